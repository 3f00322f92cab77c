from configparser import ConfigParser


def test_a_wheel_holds_every_file_of_the_package(root):
    settings = ConfigParser()
    settings.read(root / "setup.cfg", "utf-8")
    patterns = ["*.py", *settings["options.package_data"]["*"].split(", ")]
    packages = [path.parent for path in root.glob("spacy_ocrfix/**/__init__.py")]
    packed = {path for one in packages for pattern in patterns for path in one.glob(pattern)}
    built = {".pyc", ".c", ".cpp", ".so", ".pyd"}
    files = (path for path in root.glob("spacy_ocrfix/**/*") if path.is_file())
    assert {path for path in files if path.suffix not in built} - packed == set()
