import json
import pickle
from random import Random

import pytest

from spacy_ocrfix import Lattice, Layout, Line, OcrfixError, Segment, merge
from spacy_ocrfix.formats import read_lattices
from spacy_ocrfix.formats.documents.jsonl import to_record
from spacy_ocrfix.lattice import disagreements, names_of, others_at
from spacy_ocrfix.lattice.cutting import part_of
from spacy_ocrfix.lattice.merging import Book, with_opinion
from spacy_ocrfix.lattice.pairing import pair_up

LINES = [
    "駅前の図書館は来月から開館時間を延ばす。",
    "利用者の多くが仕事帰りに立ち寄るためだ。",
    "児童室には新しい絵本を三百冊そろえた。",
    "返却ポストも東口の広場に設けられる予定で、",
    "館長は気軽に使ってほしいと話している。",
]
PAGE = "\n".join(LINES)
MISREAD = PAGE.replace("図書", "図害").replace("絵本", "給本")


def text(content, **meta):
    return Lattice.from_text(content, meta=meta)


def differences(lattice):
    return [(lattice.text[start:end], said.text) for start, end, said in disagreements(lattice)]


def boxed(cells, scale=1):
    """A lattice of (text, column, row)."""
    lines = []
    for content, x, y in cells:
        box = tuple(scale * side for side in (300 * x, 40 * y, 300 * x + 250, 40 * y + 30))
        lines.append(Line([Segment([(char, 0.9)]) for char in content], Layout(box)))
    return Lattice.from_lines(lines)


def invented_pages(count):
    rng = Random(0)
    letters = sorted(set(PAGE) - {"\n"})
    return [
        "\n".join(["町の広報", *("".join(rng.choices(letters, k=30)) for _ in range(6))])
        for _ in range(count)
    ]


@pytest.mark.parametrize(
    "other",
    [
        PAGE,
        PAGE.replace("\n", ""),
        " ".join(PAGE),
        "\n".join(PAGE.replace("\n", "")[at : at + 13] for at in range(0, len(PAGE), 13)),
        "\n".join(LINES[3:] + LINES[:3]),
        "\n".join(reversed(LINES)),
        "\n".join(LINES[::2]),
    ],
    ids=["same", "one line", "spaced", "other breaks", "blocks", "reversed", "lines missing"],
)
def test_the_differences_are_found_however_the_other_is_laid_out(other):
    assert differences(merge(text(MISREAD), text(other))) == [("害", "書"), ("給", "絵")]


def test_the_first_reading_is_kept_and_not_changed():
    first = boxed([(line, 0, row) for row, line in enumerate(MISREAD.split("\n"))])
    merged = merge(first, text(PAGE), text(PAGE))
    assert not first.others and len(merged.others) == 2
    assert merged.text == first.text and list(merged.layouts) == first.layouts


def test_a_reading_is_silent_on_a_line_that_it_lacks():
    merged = merge(text(PAGE), text("\n".join(LINES[:1] + LINES[2:])))
    start = PAGE.index("利用者")
    assert others_at(merged, start, start + 3) == [] and differences(merged) == []
    assert others_at(merged, 0, 2)[0].text == "駅前"


def test_a_lost_line_goes_after_the_line_before_it():
    merged = merge(text("\n".join(LINES[:1] + LINES[2:])), text(PAGE))
    ((start, end, said),) = disagreements(merged)
    assert (start, end, said.text) == (len(LINES[0]), len(LINES[0]), LINES[1])


@pytest.mark.parametrize("scale", [1, 0.001, 7.5])
def test_boxes_tell_like_cells_apart(scale):
    rows = [
        ("四月の入館者", "有", "無"),
        ("五月の貸出数", "無", "有"),
        ("六月の予約分", "有", "有"),
    ]
    cells = [(cell, x, y) for y, row in enumerate(rows) for x, cell in enumerate(row)]
    other = sorted(cells, key=lambda cell: cell[1])  # column by column
    cells[4] = ("撫", 1, 1)
    assert differences(merge(boxed(cells), boxed(other, scale))) == [("撫", "無")]


@pytest.mark.parametrize("joint", ["\f", "\n", "", None])
def test_each_page_is_found_in_a_book(joint):
    pages = invented_pages(30)
    book = Book(map(text, pages) if joint is None else [text(joint.join(pages))])
    for page in pages[::7]:
        merged = merge(text(page[:20] + "〆" + page[21:]), pickle.loads(pickle.dumps(book)))
        assert differences(merged) == [("〆", page[20])]
        assert len(merged.others[0].lattice.text) < 1.2 * len(page)


def test_a_book_is_merged_with_its_pages():
    pages = invented_pages(30)
    whole = "\f".join(pages)
    merged = merge(text(whole[:3000] + "〆" + whole[3001:]), Book(map(text, pages)))
    assert differences(merged) == [("〆", whole[3000])]


def test_a_text_that_repeats_itself_is_aligned_in_order():
    whole = "\n".join([PAGE] * 40)
    at = whole.index("絵", len(whole) // 2)
    merged = merge(text(whole[:at] + "給" + whole[at + 1 :]), text(whole.replace("\n", "")))
    assert [place[:2] for place in disagreements(merged)] == [(at, at + 1)]


@pytest.mark.parametrize(
    "others", [["明日の天気は晴れのち曇りで、夕方から強い風が吹くでしょう。"], invented_pages(9)]
)
def test_a_reading_of_another_page_is_refused_by_name(others):
    book = Book(text(other, source="weather.txt") for other in others)
    with pytest.raises(OcrfixError, match="weather.txt is not a reading of library"):
        merge(text(PAGE, id="library"), book)


def test_short_and_blank_readings_are_not_refused():
    assert differences(merge(text("束亰"), text("東京"))) == [("束亰", "東京")]
    assert not merge(text(PAGE), text(" \n")).others and not merge(text(""), text(PAGE)).others


def test_only_lattices_are_merged():
    with pytest.raises(OcrfixError, match="takes lattices, not str"):
        merge(text(PAGE), PAGE)


def test_readings_that_were_merged_before_come_along():
    inner = merge(text(PAGE, source="a/p.txt"), text(MISREAD, source="b/p.txt"))
    assert names_of(merge(text(PAGE), inner).others) == ["a/p.txt", "b/p.txt"]


def test_an_opinion_is_silent_outside_its_scope():
    assert differences(with_opinion(text(MISREAD), PAGE, [(0, 20)])) == [("害", "書")]


def test_a_part_keeps_what_the_others_say_of_it():
    start = MISREAD.index("児童")
    part = part_of(merge(text(MISREAD), text(PAGE)), start, start + 12)
    assert differences(part) == [("給", "絵")] and part.others[0].lattice.text == PAGE[start:][:12]


def test_a_merged_lattice_is_stored_under_a_new_version(write):
    other = boxed([(line, 0, row) for row, line in enumerate(LINES)])
    merged = with_opinion(merge(text(MISREAD), other), PAGE.replace("館長", "所長"))
    file = write("page.jsonl", json.dumps(to_record(merged)))
    copies = Lattice.from_dict(merged.to_dict()), pickle.loads(pickle.dumps(merged))
    for copy in (*copies, *read_lattices(file)):
        assert differences(copy) == differences(merged) and len(differences(copy)) == 5
        assert [one.is_opinion for one in copy.others] == [False, True]
        assert copy.others[0].lattice.layouts[0].box == other.layouts[0].box
    assert (merged.to_dict()["version"], to_record(merged)["ocrfix_version"]) == (2, 2)
    assert (other.to_dict()["version"], to_record(other)["ocrfix_version"]) == (1, 1)
    assert b"spacy_ocrfix.lattice." not in pickle.dumps(other)


@pytest.mark.parametrize(
    "links", [[[0, 9, 0, 9]], [[0, 2, 0, 1]], [[1, 2, 0, 1], [0, 1, 0, 1]], [[0]], 3]
)
def test_links_that_do_not_fit_are_refused(write, links):
    others = [{"reading": {"text": "東京"}, "links": links}]
    record = {"ocrfix_version": 2, "text": "東京", "ocrfix_others": others}
    with pytest.raises(OcrfixError, match="other reading 1: .*link"):
        list(read_lattices(write("page.jsonl", json.dumps(record))))


def test_like_characters_pair_first():
    assert pair_up("行、つた", "行った") == [(0, 0), (1, -1), (2, 1), (3, 2)]
    assert pair_up(["山"], ["川", "海"], ([1], [0, 1])) == [(-1, 0), (0, 1)]
