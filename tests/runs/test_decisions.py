"""`--decisions`, with files as the review page saves them. The page's own tests save real ones."""

import json

import pytest

from spacy_ocrfix.formats import read_lattices
from spacy_ocrfix.output.review import identity_of


@pytest.fixture
def saved(write):
    def save(file, *decided, checked=(), **options):
        """Each of `decided` is the (start, end, after) of one document's decisions."""
        documents = [
            {
                **identity_of(lattice),
                "decisions": [
                    {"start": a, "end": b, "before": lattice.text[a:b], "after": after}
                    for a, b, after in own
                ],
                "checked": checked,
            }
            for lattice, own in zip(read_lattices(file, **options), decided, strict=False)
        ]
        return write("saved.json", json.dumps({"ocrfix_decisions": 1, "documents": documents}))

    return save


def test_decisions_outrank_everything_and_the_rest_is_corrected(command, write, saved):
    file = write("a.txt", "この間題を検 討する。8号館\n政府は新しい法津を制定した。\n")
    decisions = saved(file, [(2, 3, "間"), (6, 7, " "), (11, 12, "3")])
    rules = write("r.csv", "間題,課題")
    run = "correct", file.rename(file.with_name("b.txt")), "--decisions", decisions
    out, _ = command(*run, "--rules", rules, "--to", "same")
    assert out == "この間題を検 討する。3号館\n政府は新しい法律を制定した。\n"
    assert json.loads(command(*run, "--to", "jsonl")[0])["edits"][0]["component"] == "decisions"


def test_a_checked_line_stays(command, write, saved):
    file = write("a.txt", "この間題を検討する。\n")
    out, _ = command("correct", file, "--decisions", saved(file, [], checked=[(0, 10)]))
    assert out == "この間題を検討する。\n"


def test_twins_have_their_own_decisions_in_any_worker(ocrfix, write, saved):
    file = write("a.csv", "text\n山由\n山由\n")
    decisions = saved(file, [], [(1, 2, "田")])
    run = "correct", file, write("b.txt", "本文"), "--config", "detect", "-j", 2
    assert ocrfix(*run, "--decisions", decisions).stdout.decode() == "山由\n山田\n本文\n"


def test_decisions_go_into_hocr(command, assets, saved):
    decisions = saved(assets / "page.hocr", [(0, 1, "<鑽")])
    assert (
        "&lt;鑽"
        in command("correct", assets / "page.hocr", "--decisions", decisions, "--to", "same")[0]
    )


def test_another_text_is_refused(command, write, saved):
    decisions = saved(write("a.txt", "山由"), [(1, 2, "田")])
    for name, cause in (("a.txt", "its text is not what"), ("b.txt", "were not in the input")):
        assert (
            cause in command("correct", write(name, "川由"), "--decisions", decisions, status=1)[1]
        )


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("]}]}", "", "not a whole file"),
        ('decisions": 1', 'decisions": 2', "version 2"),
        ('"start": 1', '"start": "1"', "damaged"),
        ('"start": 1', '"start": 0', "does not fit"),
        ("\\u7530", "\\n", "damaged"),
    ],
)
def test_a_bad_file_is_named(command, write, saved, old, new, cause):
    file = write("a.txt", "山由")
    decisions = saved(file, [(1, 2, "田")])
    decisions.write_text(decisions.read_text().replace(old, new))
    message = command("correct", file, "--decisions", decisions, status=1)[1]
    assert cause in message and "saved.json" in message
