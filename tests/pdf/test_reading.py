import subprocess
import sys

import numpy as np
import pytest
from pdf.making import READ, RIGHT, SCAN, Maker, coded, lines, looks_alike, run, texts

from spacy_ocrfix import Lattice, Layout, Line, Segment, merge
from spacy_ocrfix.formats import image
from spacy_ocrfix.formats.source import Source
from spacy_ocrfix.lattice.others import disagreements

PROSE = ["この町の図書館は来月から開館の時間を延ばす。"] * 8
TURNS = ["1 0 0 1 0 0", "0 1 -1 0 300 0", "-1 0 0 -1 400 300", "0 -1 1 0 0 400"]


def engine_that_reads(text, top):
    """One line, `top` points down a page that is 400 wide, with a second reading."""

    def ocr(picture):
        box = tuple(side * picture.width / 400 for side in (40, top, 200, top + 16))
        line = Line([Segment([(char, 0.9)]) for char in text], Layout(box))
        read = Lattice.from_lines([line], meta={"page_size": list(picture.size)})
        return merge(read, Lattice.from_text(text.replace("間", "問")))

    return ocr


def read(content, ocr=pytest.fail):
    (lattice,) = image.read(Source("a", content), ocr=ocr)
    return lattice


def farthest_move(old, new):
    """Of a character's centre, in points."""
    return np.abs((old.boxes - new.boxes).reshape(-1, 2, 2).mean(axis=1)).max()


@pytest.fixture(scope="module")
def scan(printed):
    return printed(RIGHT * 2)


@pytest.mark.parametrize(
    "picture",
    [
        "1 0 0 1 500 0 cm " + SCAN,
        "/Faint gs " + SCAN,
        "/OC /Off BDC " + SCAN + "EMC",
        "0 0 5 5 re W n " + SCAN,
        "/Multiply gs 400 0 0 300 0 0 cm /Photo Do",
        "40 0 0 30 0 0 cm /Scan Do",
    ],
)
def test_a_picture_that_shows_no_print_leaves_a_page_born_digital(nlp, scan, picture):
    content = Maker(scan).page(lines(PROSE, 0) + f"q {picture} Q").bytes()
    assert read(content).text.split() == PROSE
    assert run(nlp, content, "pdf").part == content


@pytest.mark.parametrize(
    "scanned",
    [
        "q 360 0 0 260 20 20 cm /Scan Do Q",
        "q 400 0 0 55 0 245 cm /Scan Do Q q 400 0 0 245 0 0 cm /Scan Do Q",
    ],
)
@pytest.mark.parametrize("layer", [lines(["古い層"], 0), "BT /T 9 Tf 50 99 Td (bbb) Tj ET "])
def test_text_under_a_scan_is_an_old_layer(scan, scanned, layer):
    content = Maker(scan).page(layer + scanned).bytes()
    assert read(content, engine_that_reads("新しい層", 35)).text == "新しい層"


@pytest.mark.parametrize("above", [False, True])
def test_a_scan_beside_typeset_text_is_read_in_its_place(scan, above):
    typeset, bottom = (lines(PROSE, 0, 570), 20) if above else (lines(PROSE, 0), 380)
    maker = Maker(scan).page(f"q 200 0 0 150 40 {bottom} cm /Scan Do Q {typeset}")
    maker.file.pages[0].MediaBox = [0, 0, 400, 600]
    lattice = read(maker.bytes(), engine_that_reads(READ[0], 480 - bottom))
    assert lattice.text.split() == ([*PROSE, READ[0]] if above else [READ[0], *PROSE])
    ((start, end, second),) = disagreements(lattice)
    assert (start, second.text) == (lattice.text.index("間題"), "問") and end == start + 1


def test_text_that_the_picture_repeats_comes_once(scan):
    shadowed = Maker(scan).page(SCAN + lines(RIGHT[:1], 0)).bytes()
    assert read(shadowed, engine_that_reads(READ[0], 35)).text == RIGHT[0]
    layer_is_off = Maker(scan).page(SCAN + f"/OC /Off BDC {lines(READ[:1], 0)} EMC").bytes()
    assert read(layer_is_off, engine_that_reads(RIGHT[0], 35)).text == RIGHT[0]


@pytest.mark.parametrize("font", "JV")
@pytest.mark.parametrize("turn", range(4))
@pytest.mark.parametrize("rotation", [0, 90])
def test_lines_keep_their_order_whichever_way_they_run(nlp, font, turn, rotation):
    maker = Maker().page(f"{TURNS[turn]} cm {SCAN}{lines(font=font)}", Rotate=rotation)
    maker.file.pages[0].MediaBox = [0, 0, 400, 400]
    content = maker.bytes()
    result = run(nlp, content, "pdf", "pdf-text").part
    assert texts(content) == ["\n".join(READ)] and texts(result) == ["\n".join(RIGHT)]
    assert looks_alike(content, result)
    old, new = (next(image.read_layers(Source("a", one))) for one in (content, result))
    if old.meta.get("turned") == new.meta.get("turned"):
        assert farthest_move(old, new) < 8


def test_a_line_that_runs_against_the_others_keeps_its_place(nlp):
    side = f"BT 3 Tr /J 16 Tf 0 1 -1 0 350 50 Tm {coded('売上高の推移')} Tj ET"
    content = Maker().page(SCAN + lines() + side).bytes()
    result = run(nlp, content, "pdf", "pdf-text").part
    old, new = (next(image.read_layers(Source("a", one))) for one in (content, result))
    assert new.text.split() == [*RIGHT, "売上高の推移"] and farthest_move(old, new) < 1


def test_short_columns_and_the_pieces_of_a_level_line():
    columns = ["一", "二", "春の海。", "三"]
    pieces = f"BT /J 16 Tf 72 250 Td {coded('の海')} Tj -32 0 Td {coded('早春')} Tj ET"
    content = Maker().page(lines(columns, 0, font="V")).page(pieces).bytes()
    assert [text.split() for text in texts(content)] == [columns, ["早春の海"]]


def test_digits_in_one_square_and_justified_lines():
    digits = "BT /H 14 Tf 292 205 Td (1) Tj 8.2 0 Td (2) Tj ET "
    column = lines(["昭和"], 0, font="V") + digits + lines(["年の春"], 0, 202, "V")
    parts = f"{coded('春')} -350 {coded('の')} -350 {coded('海')} -1000 {coded('山')}"
    content = Maker().page(column).page(f"BT /J 16 Tf 40 250 Td [{parts}] TJ ET").bytes()
    assert texts(content) == ["昭和12年の春", "春の海 山"]


def test_a_line_of_one_letter_is_no_head_of_a_column():
    rows = ["一", "春の海を見た。", "1", "2", "3", "夏の山に登る。"]
    content = Maker().page(lines(rows, 0)).bytes()
    assert texts(content)[0].split() == ["一", rows[1], "123", rows[-1]]


def test_a_page_number_does_not_hide_text_in_outlines(printed):
    ink = np.asarray(printed(PROSE)) < 128
    rows, edges = np.nonzero(np.diff(ink))
    strokes = zip(rows[::2], edges[::2], edges[1::2], strict=True)
    outlines = " ".join(f"{a / 2.2} {290 - y / 2.2} {(b - a) / 2.2} 0.46 re" for y, a, b in strokes)
    number, table = lines(["12"], 0, 20), "9 9 m 9 99 l 9 9 300 200 re S "
    content = Maker().page(f"{outlines} f {number}").bytes()
    assert read(content, engine_that_reads(READ[0], 35)).text.split() == [READ[0], "12"]
    assert read(Maker().page(table + number).bytes()).text == "12"


def test_a_compact_scan_is_drawn_as_finely_as_its_mask(scan):
    maker = Maker()
    mask = maker.picture(255 - np.asarray(scan))
    maker.resources.XObject.Ink = maker.picture(np.zeros((30, 40), np.uint8), SMask=mask)
    (picture,) = image.pictures(maker.page("400 0 0 300 0 0 cm /Photo Do /Ink Do").bytes())
    assert picture.width >= scan.width


def test_a_header_may_stand_before_a_pdf_but_a_text_may_quote_its_mark():
    content = b"Content-Type: application/pdf\r\n\r\n" + Maker().page(lines(mode=0)).bytes()
    assert read(content).text.split() == READ
    assert not image.recognise(Source("a", "冒頭は%PDF-1.7で、末尾は%%EOF".encode()))


_THREADS = """
import sys
from concurrent.futures import ThreadPoolExecutor
from spacy_ocrfix.pdf.pages import pages
from spacy_ocrfix.pdf.text import text_of

def work(_):
    left_open = [pages(content)]
    next(left_open[0])
    left_open.append(left_open)  # only the collector frees it, in whichever thread
    return [len(text_of(sheet).hidden) for sheet in pages(content)]

content = sys.stdin.buffer.read()
sys.setswitchinterval(1e-5)
with ThreadPoolExecutor(6) as pool:
    assert list(pool.map(work, range(12))) == [[2, 2]] * 12
open_at_exit = pages(content)
next(open_at_exit)
"""


def test_many_threads_read_at_once():
    content = Maker().page(lines(mode=0) + SCAN).page(lines(font="V")).bytes()
    done = subprocess.run([sys.executable, "-c", _THREADS], input=content, capture_output=True)
    assert (done.returncode, done.stderr) == (0, b"")
