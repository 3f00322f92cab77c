from spacy_ocrfix.training import stages
from spacy_ocrfix.training.stages import Work


def test_a_stage_is_built_again_only_when_what_it_rests_on_changes(tmp_path, monkeypatch):
    monkeypatch.setattr(stages, "_PACKAGE", tmp_path)
    text, code = tmp_path / "text", tmp_path / "code.py"

    def built(content, source):
        text.write_text(content), code.write_text(source)
        work = Work(tmp_path / "work", (said := []).append)
        size = work.stage("size", lambda path: len(path.read_text()), text, code=[])
        double = work.stage("double", lambda size: 2 * size, size, code=["code.py"])
        assert double.result == 2 * len(content)
        return [line.split()[1] for line in said if line.startswith("Building")]

    assert built("ab", "x = 1") == ["size", "double"]
    assert built("ab", '"""Said."""\nimport os\nx = 1  # why') == []
    assert built("ab", "x = 2") == ["double"]
    assert built("cd", "x = 2") == ["size"]
    assert built("cde", "x = 2") == ["size", "double"]
    assert len(list((tmp_path / "work").iterdir())) == 2
