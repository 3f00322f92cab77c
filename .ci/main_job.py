"""Tries an installation as a new user would, with no test extra. Give it the clone's path."""

import doctest
import gzip
import os
import re
import shlex
import subprocess
import sys
import tempfile
from pathlib import Path

import spacy_ocrfix

WRONG, RIGHT = "この間題を検討する。\n", "この問題を検討する。\n"


def expect(wanted: str, *command: object) -> None:
    done = subprocess.run(list(map(str, command)), stdout=subprocess.PIPE, check=True)
    if wanted not in (printed := done.stdout.decode()):
        sys.exit(f"{command} printed {printed!r}, without {wanted!r}")


os.chdir(sys.argv[1])
readme = Path("README.md").read_text("utf-8")
examples = doctest.DocTestParser().get_doctest(readme.replace("```", "\n"), {}, "README", None, 0)
failed, tried = doctest.DocTestRunner().run(examples)
if failed or not tried:
    sys.exit("the README's Python example does not work")
for line, shown in re.findall(r"^\$ (.*)\n(.*)", readme, re.M):
    expect(shown, *shlex.split(line))
expect("--jobs", "ocrfix", "correct", "--help")

form = spacy_ocrfix.load("forms")("東京都干代田区丸の内1-1-1\n¥1,2OO")._.ocr_corrected
if form != "東京都千代田区丸の内1-1-1\n¥1,200":
    sys.exit(f"the form was corrected to {form!r}")

with tempfile.TemporaryDirectory() as scratch:
    table, markdown = Path(scratch, "a.csv.gz"), Path(scratch, "b.md")
    table.write_bytes(gzip.compress(f"text\n{WRONG * 300}".encode("cp932")))
    markdown.write_bytes(f"# {WRONG}".encode())
    expect(f"{RIGHT * 300}# {RIGHT}", "ocrfix", "correct", table, markdown, "-j", 2)
print(f"The main job works with {spacy_ocrfix.__path__[0]}")
