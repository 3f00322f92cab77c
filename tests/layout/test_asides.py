"""Running heads, page numbers and ruby without boxes; and the real text that looks like them."""

import pytest
from books import as_text, bodies, boxed, paperback, wrapped

from spacy_ocrfix.lattice import Lattice
from spacy_ocrfix.layout.asides import in_sequence, with_asides
from spacy_ocrfix.layout.numerals import numbered
from spacy_ocrfix.text.errors import OcrfixError

PAGES = bodies()
FINISHED = [wrapped("\u3000" + rows[1][:19] + rows[2][:18] + "。") for rows in PAGES[:5]]


def found(lattices):
    return [[page.text[a:b] for a, b, _ in page.asides] for page in in_sequence(lattices)]


@pytest.mark.parametrize(
    ("text", "value", "words"),
    [
        ("－ １２ －", 12, ""),
        ("一 7 一", 7, ""),
        ("p. 3", 3, ""),
        ("3/20", 3, ""),
        ("xiv", 14, ""),
        ("一〇五", 105, ""),
        ("二十三", 23, ""),
        ("12\u3000海辺の家", 12, "海辺の家"),
        ("第2章 帰郷 13", 13, "第2章帰郷"),
        ("問 4", None, "問4"),
        ("2019", None, "2019"),
    ],
)
def test_what_a_line_says(text, value, words):
    assert numbered(text)[:2] == (value, words)


@pytest.mark.parametrize(
    ("above", "below"),
    [
        (["海辺の家"] * 6, ["11", "12", "13", "14", "15", "16"]),
        (["海辺の家", "第二章 帰郷"] * 3, [""] * 6),
        (["", "海辺の家"] * 3, ["一〇", "一一", "一二", "一三", "一四", "一五"]),
        ([head for n in (8, 10, 12) for head in (f"{n} 海辺の家", f"帰郷 {n + 1}")], [""] * 6),
        ([""] * 6, [f"- {number} -" for number in range(6)]),
        (
            ["海辺の家", "海辺の家", "海辺の象", "海辺の家"] + [""] * 2,
            ["11", "12", "l3", "14", "15", "16"],
        ),
    ],
)
def test_plain_text(above, below):
    pages = [[head, *rows, foot] for head, rows, foot in zip(above, PAGES, below, strict=True)]
    expected = [list(filter(None, pair)) for pair in zip(above, below, strict=True)]
    assert found(as_text(pages)) == expected
    whole = Lattice.from_text("".join("\n".join(rows) + "\n\f" for rows in pages))
    assert found([whole]) == [sum(expected, [])]


def test_a_head_that_was_read_between_two_lines():
    pages = [[*rows[:1], "海辺の家", *rows[1:]] for rows in (PAGES[0], PAGES[2], PAGES[3])]
    assert found(as_text(pages)) == [["海辺の家"]] * 3


@pytest.mark.parametrize("head", ["第一章 帰郷", "海辺の家"])
def test_a_heading_stays_though_the_heads_repeat_it(head):
    pages = [FINISHED[0], *([head, *rows] for rows in PAGES[:4])]
    assert found(as_text(pages)) == [[], [], [head], [head], [head]]
    pages[1].insert(0, head)
    assert found(as_text(pages))[1] == [head]


@pytest.mark.parametrize(
    "pages",
    [
        [[number, *rows] for number, rows in zip("一二三四五", FINISHED, strict=True)],
        [[number, *rows] for number, rows in zip("12345", FINISHED, strict=True)],
        [[f"第{number}章", *rows] for number, rows in enumerate(FINISHED, 1)],
        [[f"問題 {number}", *rows] for number, rows in enumerate(FINISHED, 1)],
        [["拝啓", *rows, "山川商店"] for rows in FINISHED],
        [["「はい」", *rows, "「いいえ」"] for rows in FINISHED],
        [["村の老人", *rows, "村の老人", "そうですな。"] for rows in FINISHED],
        [
            [*rows, "ことができなかった"]
            for rows in [[*PAGES[0][:2], "私はしばらくのあいだそこから一歩も動く"]] * 3
        ],
        [PAGES[0], PAGES[0]],
        [[*rows[:1], rows[1][:19] + "？", "いいえ", *PAGES[0][1:]] for rows in FINISHED],
        [[*rows, PAGES[0][0], "ことを目的とする", "- 次の項目"] for rows in FINISHED],
    ],
)
def test_real_text_at_the_edges_stays(pages):
    assert found(as_text(pages)) == [[]] * len(pages)


@pytest.mark.parametrize("vertical", [True, False])
def test_boxes(vertical):
    assert found(paperback(vertical)) == [["海辺の家", str(n)] for n in range(11, 17)]


def test_boxes_vouch_for_what_was_misread_or_stands_once():
    margins = [("海辺の家", "3"), ("海辺の家", "4"), ("短い章", "S"), ("海辺の家", "6")]
    pages = [
        boxed([(head, 0, -1.6, 0.7), *rows, (number, 9, 4, 0.7)], vertical=False)
        for (head, number), rows in zip(margins, PAGES, strict=False)
    ]
    assert found(pages) == list(map(list, margins))


def test_a_heading_where_other_pages_have_text_stays():
    opening = [("練習問題", 0, 0, 1), (PAGES[2][0], 0, 2, 1), (PAGES[2][1], 0, 3, 1)]
    pages = [opening, FINISHED[0], opening, FINISHED[1], FINISHED[2]]
    pages[0] = pages[2] = [*opening, ("以上である。", 0, 4, 1)]
    assert found([boxed(rows, vertical=False) for rows in pages]) == [[]] * 5


def test_one_page_alone():
    rows = [("海辺の家", -2.5, 0, 0.7), *PAGES[0], *PAGES[1], ("48", 22, 1, 0.7)]
    assert found([boxed(rows)]) == [["海辺の家", "48"]]
    assert found(as_text([["海辺の家", *PAGES[0], "48"]])) == [[]]


@pytest.mark.parametrize(("numbers", "linked"), [((7, 8), True), ((7, 9), False)])
def test_pages_lend_their_ends_unless_one_is_missing(numbers, linked):
    one, other = in_sequence(
        as_text([*rows, str(n)] for rows, n in zip(PAGES, numbers, strict=False))
    )
    assert (one.after, other.before) == ((PAGES[1][0], PAGES[0][-1]) if linked else ("", ""))


def test_few_pages_are_held_and_an_error_follows_the_sound_ones():
    read = []

    def pages():
        for number in range(60):
            read.append(number)
            yield Lattice.from_text("本文です。")
        raise OcrfixError("cut short")

    ahead = []
    with pytest.raises(OcrfixError, match="cut short"):
        for number, _ in enumerate(in_sequence(pages())):
            ahead.append(len(read) - number)
    assert len(ahead) == 60 and max(ahead) <= 20


@pytest.mark.parametrize(
    ("rows", "ruby"),
    [
        (["ぼうし", "私は帽子を取って頭を下げ、父が去年の冬に"], ["ぼうし"]),
        (["私は帽子を取って頭を下げ、父が去年の冬に", "ぼうし きょねん"], ["ぼうし きょねん"]),
        (
            ["だいどころ", "台所の窓を開けると、庭の柿の木が屋根に届", "かき"],
            ["だいどころ", "かき"],
        ),
        (["台所の窓を開けると、庭の木が屋根に届いて", "くりや", "いるのが見えた。"], ["くりや"]),
        (["老人は灰を払いながら、行くかと尋ねた。", "はい", "私はそう答えて立ち上がった。"], []),
        (["老人は鞄を受け取り、少し考えてから小声で", "ありがとう", "と言って頭を下げた。"], []),
        (["父が去年の冬に亡くなったことを手短に話し", "ておいた", "\u3000老人は黙っていた。"], []),
        (["「もう帰るのか」と老人が聞いた。", "まだいるよ", "私は庭のほうを見た。"], []),
        (
            ["だい どこ ろ に わ", "台所 の 窓 を 開け る と 、 庭 の 柿 の 木 が"],
            ["だい どこ ろ に わ"],
        ),
        (["ヤマカワ タロウ", "山川 太郎"], []),
    ],
)
def test_ruby_without_boxes(rows, ruby):
    page = with_asides(*as_text([rows]))
    assert [page.text[start:end] for start, end, _ in page.asides] == ruby
