"""spaCy's own commands on our configs, and the examples in the docs."""

import doctest
import json
import re
import shlex
import shutil
import subprocess
import sysconfig
import venv
from pathlib import Path

import pytest
import typer
from forking import run_module

from spacy_ocrfix.cli import app
from spacy_ocrfix.pipeline import CONFIGS

ROOT = Path(__file__).parents[1]
PAGES = sorted([*ROOT.glob("README*.md"), *ROOT.glob("docs/*.md")])


def spacy(*arguments):
    done = run_module("spacy", arguments)
    assert done.returncode == 0, (done.stdout + done.stderr).decode()
    return done.stdout.decode()


@pytest.mark.parametrize("name", CONFIGS)
def test_debug_config(name):
    assert "Config is valid" in spacy("debug", "config", CONFIGS[name])


def test_assemble_evaluate_package_and_install(ocrfix, assets, tmp_path):
    spacy("assemble", CONFIGS["forms"], tmp_path / "pipeline")
    ocrfix("convert", assets / "test", "-o", tmp_path / "test.spacy")
    printed = spacy(
        "evaluate", tmp_path / "pipeline", tmp_path / "test.spacy", "-o", tmp_path / "scores.json"
    )
    scores = json.loads((tmp_path / "scores.json").read_bytes())
    assert scores["ocr_cer_after"] < scores["ocr_cer_before"]
    assert re.search(rf"ocr_corrections +\S+ +{100 * scores['ocr_errors_removed']:.2f}", printed)

    spacy(
        "package",
        tmp_path / "pipeline",
        tmp_path,
        "--name",
        "forms",
        "--version",
        "1.0",
        "--build",
        "none",
    )
    package = tmp_path / "ja_forms-1.0"
    assert re.search("spacy.ocrfix", (package / "meta.json").read_text())
    # The new venv borrows this one's libraries, so that the test needs no network.
    venv.create(tmp_path / "venv")
    python = tmp_path / "venv/bin/python"
    site = next((tmp_path / "venv/lib").glob("*/site-packages"))
    (site / "outer.pth").write_text(
        f"import site; site.addsitedir({sysconfig.get_path('purelib')!r})\n"
    )
    subprocess.run(
        [
            python,
            "-m",
            "pip",
            "install",
            "--no-index",
            "--no-deps",
            "--no-build-isolation",
            package,
        ],
        check=True,
    )
    script = "import spacy; assert spacy.load('ja_forms')('¥1,2OO')._.ocr_corrected == '¥1,200'"
    subprocess.run([python, "-c", script], check=True, cwd=site)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_the_docs(page, tmp_path, monkeypatch, command):
    """Links lead somewhere, `>>>` examples give what they show, and so do `$` commands."""
    text = page.read_text("utf-8")
    for link in re.findall(r"\]\((?!https?:|#)([^)#]+)", text):
        assert (page.parent / link).exists(), link
    shutil.copytree(ROOT / "assets", tmp_path / "assets")
    monkeypatch.chdir(tmp_path)
    examples = doctest.DocTestParser().get_doctest(
        text.replace("```", "\n"), {}, page.name, str(page), 0
    )
    assert doctest.DocTestRunner(optionflags=doctest.ELLIPSIS).run(examples).failed == 0
    for line, shown in re.findall(r"^\$ (.*)\n((?:(?!\$ |```).*\n)*)", text, re.M):
        printed = printed_by(line, command)
        pieces = [piece for row in shown.splitlines() for piece in row.split("…")]
        assert all(piece in printed for piece in pieces), printed
    # These name files that only the reader has, so they are parsed and not run.
    for line in re.findall(r"^ocrfix .*", text, re.M):
        _, name, *arguments = shlex.split(line.partition(" > ")[0], comments=True)
        typer.main.get_command(app).commands[name].make_context(name, arguments)


def printed_by(line, command):
    """The plainest commands run in this process, which saves loading spaCy for each."""
    if not re.match("ocrfix (correct|explain) (?!.* -j )", line):
        return subprocess.run(line, shell=True, check=True, capture_output=True).stdout.decode()
    line, _, file = line.partition(" > ")
    printed = command(*shlex.split(line)[1:])[0]
    if file:
        Path(file).write_bytes(printed.encode(errors="surrogateescape"))
    return printed


def test_both_readmes_have_the_same_examples_and_sections():
    def outline(name):
        text = (ROOT / name).read_text("utf-8")
        code = re.sub(" +#.*", "", "".join(re.findall("```.*?```", text, re.S)))
        return code, text.count("\n## "), set(re.findall(r"\]\((docs/[^)#]+)", text))

    assert outline("README.md") == outline("README.ja.md")
