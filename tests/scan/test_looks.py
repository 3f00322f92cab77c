"""Pages are set with a font's own vertical forms, and read with the real networks."""

import os
import subprocess
import sys

import numpy as np
import pytest
from PIL import Image, ImageDraw, ImageFont, features

from spacy_ocrfix.formats.image import lattice_of
from spacy_ocrfix.lattice.ctc import Peak
from spacy_ocrfix.scan import engine, released
from spacy_ocrfix.scan.pooling import pooled
from spacy_ocrfix.text.characters import fold

SIZE = 32
PROSE = [
    "朝の列車は海の近くをゆっくりと走っていく。",
    "窓の外には白い船がいくつも並んで見えた。",
] * 2


@pytest.fixture(scope="module")
def typeset():
    """Each piece is its text, its upper left corner and its size in characters, and a direction."""
    if not features.check("raqm"):
        pytest.skip("this Pillow cannot set vertical type")
    listed = subprocess.run(["fc-list", ":lang=ja", "file"], capture_output=True, text=True).stdout
    files = sorted(line.strip(": ") for line in listed.splitlines())
    file = next((one for one in files if "ipag" in one), files[0])

    def page(pieces):
        picture = Image.new("RGB", (30 * SIZE, 30 * SIZE), "white")
        pen = ImageDraw.Draw(picture)
        for text, x, y, size, direction in pieces:
            font = ImageFont.truetype(file, round(size * SIZE))
            pen.text((x * SIZE, y * SIZE), text, "black", font, "lt", direction=direction)
        return picture

    return page


def columns(lines):
    return [(line, 20 - 2 * number, 4, 1, "ttb") for number, line in enumerate(lines)]


def lines_of(lattice):
    return [fold(line) for line in lattice.text.splitlines()]


def test_small_kana_brackets_and_bars_in_vertical_lines(typeset):
    lines = [
        "「ちょっと待って、コーヒーを一つ」と言った。",
        "キャベツ（春のものに限る。）を買ってきた。",
        "それは――つまり、この町のことだった……。",
    ]
    assert lines_of(lattice_of(typeset(columns(lines)))) == list(map(fold, lines))


def test_digits_that_stand_upright_in_one_square(typeset):
    pieces = [*columns(["工事は昭和　年の春に始まり、", *PROSE[:2]]), ("32", 20, 9.1, 1, "ltr")]
    assert lines_of(lattice_of(typeset(pieces)))[0] == "工事は昭和32年の春に始まり、"


def test_a_heading_keeps_its_space(typeset):
    lattice = lattice_of(typeset(columns(["第一章　坂の上の家", *PROSE[:2]])))
    assert lattice.text.splitlines()[0] == "第一章　坂の上の家"


def test_ruby_comes_before_its_line_and_is_marked(typeset):
    ruby = [("れっしゃ", 21, 6, 0.5, "ttb"), ("まど", 19, 4, 0.5, "ttb")]
    lattice = lattice_of(typeset(columns(PROSE[:2]) + ruby))
    assert lines_of(lattice) == ["れっしゃ", PROSE[0], "まど", PROSE[1]]
    assert [layout.ruby for layout in lattice.layouts] == [True, False, True, False]


def test_a_page_number_is_no_part_of_the_line_under_it(typeset):
    lattice = lattice_of(typeset([*columns(PROSE), ("15", 14.1, 2, 0.8, "ltr")]))
    assert sorted(lines_of(lattice)) == sorted([*PROSE, "15"])


def test_squeezing_loses_no_digit_and_no_note_mark(typeset):
    lines = ["売上は1,100,011円、利益は119,214円でした。", "※金額には消費税を含みません。"]
    pieces = [(line, 2, 4 + 2 * number, 1, "ltr") for number, line in enumerate(lines)]
    assert lines_of(lattice_of(typeset(pieces))) == lines


def peaks(text, first=0):
    return [Peak([(c, 1.0)], 10.0 * (first + n)) for n, c in enumerate(text) if c != "_"]


@pytest.mark.parametrize(
    ("first", "second", "start", "expected"),
    [
        ("待_ていた", "待っていた", 0, "待っていた"),
        ("待っていた", "待_ていた", 0, "待っていた"),
        ("負担を者の負担に帰す", "の負担に", 4, "負担を者の負担に帰す"),  # a word that repeats
    ],
)
def test_two_looks_give_each_character_once(first, second, start, expected):
    sound = 10 * start, 10 * (start + len(second) - 1)
    both = pooled(peaks(first), peaks(second, start), 10, sound)
    assert "".join(peak.text for peak in both) == expected


def test_a_line_that_reads_surely_gets_no_second_look(printed, monkeypatch):
    from spacy_ocrfix.scan.finding import find_lines
    from spacy_ocrfix.scan.looks import read_lines
    from spacy_ocrfix.scan.marks import Marks

    pixels = np.asarray(printed(["東京都内の図書館で資料を調査する"], vertical=True).convert("RGB"))
    strips, calls, peaks_in = find_lines(pixels, Marks.of(pixels)), [], engine.peaks_in
    monkeypatch.setattr(engine, "peaks_in", lambda *line: calls.append(1) or peaks_in(*line))
    assert len(read_lines(strips)[0]) >= 16 and len(calls) == 1


def test_the_earlier_reading_offers_each_order_that_a_language_model_could_choose():
    texts = [
        "駅前の商店街では毎年",
        "夏になると大きな祭り",
        "が開かれて近くの町か",
        "らも人が集まってくる",
    ]
    boxes = [(x, y, x + 10, y + 1) for x in (0, 12) for y in (0, 1.5)]
    orders = [[line[0] for line in order] for order in released.released_orders(boxes, texts)]
    assert orders[0] == [0, 1, 2, 3] and [0, 2, 1, 3] in orders


def test_onnx_runtime_is_told_not_to_report_before_it_is_imported():
    script = (
        "import os, sys; from spacy_ocrfix.scan import engine;"
        "assert 'onnxruntime' not in sys.modules;"
        "sys.modules['onnxruntime'] = type('Runtime', (), {'disable_telemetry_events':"
        " lambda: print(os.environ['ORT_DISABLE_TELEMETRY'])}); engine.runtime()"
    )
    clean = {name: value for name, value in os.environ.items() if "TELEMETRY" not in name}
    done = subprocess.run([sys.executable, "-c", script], env=clean, capture_output=True, text=True)
    assert done.stdout == "1\n", done.stderr
