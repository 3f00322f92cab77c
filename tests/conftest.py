import os
import subprocess
import sys
import warnings
from pathlib import Path

import pytest
from forking import run_module
from hypothesis import HealthCheck, Phase, settings

import spacy_ocrfix
from spacy_ocrfix.cli import main

pytest_plugins = ["pictures"]
ROOT = Path(__file__).parents[1]
settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    phases=[Phase.generate],  # shrinking through a whole pipeline takes many minutes
    database=None,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")


@pytest.fixture(scope="session", autouse=True)
def own_cache(tmp_path_factory):
    os.environ["OCRFIX_CACHE"] = str(tmp_path_factory.mktemp("cache"))
    os.environ["PATH"] = str(Path(sys.executable).parent) + os.pathsep + os.environ["PATH"]


@pytest.fixture(scope="session")
def root():
    return ROOT


@pytest.fixture(scope="session")
def assets():
    return ROOT / "assets"


@pytest.fixture(scope="session")
def nlp():
    return spacy_ocrfix.load()


@pytest.fixture(scope="session")
def ocrfix():
    """Runs the command, and checks its exit status and that it shows no traceback."""

    def run(*arguments, stdin=b"", status=0, cwd=None, **options):
        if options:  # these act on a process as it starts
            command = [sys.executable, "-m", "spacy_ocrfix", *map(str, arguments)]
            done = subprocess.run(command, input=stdin, capture_output=True, cwd=cwd, **options)
        else:
            done = run_module("spacy_ocrfix", arguments, stdin, cwd)
        done.stderr = done.stderr.decode()
        assert done.returncode == status, done.stderr
        assert "Traceback" not in done.stderr
        return done

    return run


@pytest.fixture
def command(monkeypatch, capfdbinary):
    """As `ocrfix`, but in this process, which is much faster. It gives the output and messages."""

    def run(*arguments, status=0):
        monkeypatch.setattr(sys, "argv", ["ocrfix", *map(str, arguments)])
        monkeypatch.setattr(warnings, "showwarning", warnings.showwarning)
        with pytest.raises(SystemExit) as ended:
            main()
        out, err = (stream.decode(errors="surrogateescape") for stream in capfdbinary.readouterr())
        assert ended.value.code == status, err
        return out, err

    return run


@pytest.fixture
def write(tmp_path):
    def write(name, content):
        path = tmp_path / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return path

    return write


@pytest.fixture(scope="session", params=["default", "detect", "forms", "address", "names"])
def any_config(request, tmp_path_factory):
    if request.param != "names":
        return spacy_ocrfix.load(request.param)
    terms = tmp_path_factory.mktemp("terms") / "terms.txt"
    terms.write_text("この問題を検討する。\n法律\nコーヒーを飲む\n価格は100円です。\n", "utf-8")
    return spacy_ocrfix.load("names", config={"components.ocrfix_lexicon.path": str(terms)})
