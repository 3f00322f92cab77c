"""Markup is out of every component's reach, and the prose inside it is not."""

import re

import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st
from markdown_it import MarkdownIt

import spacy_ocrfix
from spacy_ocrfix import Edit, Lattice, OcrfixError
from spacy_ocrfix.correction.passage.guard import Guard
from spacy_ocrfix.correction.passage.markup import Markup


@pytest.mark.parametrize(
    ("text", "spans"),
    [
        ("これは**大切**です", [("**", "emphasis")] * 2),
        ("2\\) 次へ", [("2\\)", "list")]),
        ("### 結論", [("### ", "heading")]),
        ("> - [x] 済み", [("> - [x] ", "list")]),
        ("[説明](docs/a_b.md)を読む", [("[", "link"), ("](docs/a_b.md)", "link")]),
        ("変数`間題`を使う", [("`間題`", "code")]),
        ("~~~\n間題\n~~~\n後", [("~~~\n間題\n~~~\n", "code")]),
        ("式 $a_1 + b$ と \\frac{1}{2}", [("$a_1 + b$", "math"), ("\\frac{1}{2}", "math")]),
        ("\\section{序論}", [("\\section{", "math"), ("}", "math")]),
        ("$5から$10まで", []),
        ("<p>甲&amp;乙</p>", [("<p>", "html"), ("&amp;", "html"), ("</p>", "html")]),
        ("https://example.org/wiki/間題 を見る", [("https://example.org/wiki/間題", "url")]),
        ("https://example.org/を見る", [("https://example.org/", "url")]),
        ("連絡はa.b@example.jpへ", [("a.b@example.jp", "email")]),
        ("C:\\資料\\間題.txt を開く", [("C:\\資料\\間題.txt", "path")]),
        ("これは/var/log/app.logです", [("/var/log/app.log", "path")]),
        ("添付の間題集.pdfを見る", [("間題集.pdf", "path")]),
        (
            "7\n00:01:02,000 --> 00:01:04,000\n声",
            [("7\n00:01:02,000 --> 00:01:04,000", "subtitle")],
        ),
        ("序章・・・・・・2", [("・・・・・・", "rule")]),
        ("+--+--+\n|甲|乙|", [("+--+--+", "table"), *[("|", "table")] * 3]),
        ("ケ|キとコ|ラ", []),
        ("---\n# 覚え\nslug: 間題\n---\n本文", [("---\n# 覚え\nslug: 間題\n---", "code")]),
        ('+++\ntitle = "間題"\n+++\n本文', [('+++\ntitle = "間題"\n+++', "code")]),
        (
            '[絵](<甲 (2).png> "笑 :) 間\n題")だ',
            [("[", "link"), ('](<甲 (2).png> "笑 :) 間\n題")', "link")],
        ),
        ('<img alt="甲 > 間題">だ', [('<img alt="甲 > 間題">', "html")]),
        ("[[間題]]を見る", [("[[間題]]", "link")]),
        (
            "WEBVTT\n\n場面\n00:01.000\t-->\t00:02.000 region:左\nNOTE 声",
            [("WEBVTT", "subtitle"), ("場面\n00:01.000\t-->\t00:02.000 region:左", "subtitle")],
        ),
        (
            "青い｜山脈《やまなみ》と霧《きり》",
            [("｜", "ruby"), ("《やまなみ》", "ruby"), ("《きり》", "ruby")],
        ),
        ("第三条《期間の計算》と《あらすじ》", []),
        ("※［＃「口＋世」、U+546D］と言う", [("※［＃「口＋世」、U+546D］", "note")]),
        ("［＃「※［＃「口＋世」］」は太字］", [("［＃「※［＃「口＋世」］」は太字］", "note")]),
        ("しかし`それは`また`別だ", []),
    ],
)
def test_what_is_protected(text, spans):
    assert [(text[one.start : one.end], one.kind) for one in Markup(text).spans] == spans


@pytest.mark.parametrize(
    "text",
    [
        "この**間題**を検討する。",
        "この間<b>題</b>を検討する。",
        "この｜間題《もんだい》を検討する。",
        "この間［＃割り注］題を検討する。",
        "[^注]: この間題を検討する。",
        "[この間題を検討する](https://example.org/間題)",
        "| 議題 | 担当 |\n|---|---|\n| この間題を検討する | 総務 |\n",
        "1\n00:00:01,000 --> 00:00:02,000\nこの間題を検討する\n",
    ],
)
def test_the_prose_inside_is_mended(nlp, text):
    assert nlp(text)._.ocr_corrected == text.replace("間", "問", 1)


@pytest.mark.parametrize(
    "text",
    [
        "この問題［＃「問題」は底本では「間題」］を検討する。",
        "この間題《もんだい》［＃「間題」はママ］を検討する。",
        "いよ／＼春が来て、しみ／″＼と思ふ。",
        "ます/\\暑くなつた",
        '{{< figure src="この間題を検討する.png" >}}\n{% include この間題を検討する %}',
        "あれから十年ーー夏",
        "「やめてーー」と叫んだ。ロンドンーーそれは霧の都だ。",
        "第I部　総論",
        "第 I 期の工事と、Ｉ型の糖尿病",
        "第I条と第II条を読む。",
        "[詳細][この間題を検討する]\n\n[この間題を検討する]: この間題を検討する\n",
        "[上](#1-この間題を検討する)\n\n## 1. この間題を検討する\n",
    ],
)
def test_notation_and_what_it_refers_to_stay(nlp, text):
    assert nlp(text)._.ocr_corrected == text


@pytest.mark.parametrize(
    ("text", "kept"),
    [
        ("第II相とIV型、クラスIIの", ["II", "IV", "II"]),
        ("段階I、段階II", ["I", "II"]),
        ("第I章\n第2章", []),
        ("第I0章、第I条、4月I日、II個、¥II,000、サIビス、API型", []),
        ("ユーザーー覧、コーーヒー、第ーー章、平成ーー年、3月 ーー 日、胸部X線", []),
    ],
)
def test_roman_numerals_and_dashes_are_told_from_misreadings(text, kept):
    assert [text[one.start : one.end] for one in Guard(Lattice.from_text(text)).spans] == kept


def test_a_users_rule_may_respell_a_dash_or_a_numeral():
    guard = Guard(Lattice.from_text("第I章ーー春"))
    edits = Edit(1, 2, "I", "1", 1), Edit(3, 5, "ーー", "――", 1)
    assert all(map(guard.keeps_markup, edits))
    assert not guard.permitted(edits)


def test_a_cell_does_not_run_on_into_the_next(nlp):
    assert nlp("| 甲 | 乙 |\n|---|---|\n| この間 | 題を検討する |\n")._.ocr_edits == []


def test_a_bar_for_a_long_vowel_is_mended_in_a_table(nlp):
    table = "| 品 | 数 |\n|---|---|\n| 新しいコンピュ{}タを買う | 1 |\n"
    assert nlp(table.format("|"))._.ocr_corrected == table.format("ー")


@pytest.mark.parametrize(
    ("text", "start", "end", "after"),
    [
        ("**大切**です", 4, 4, "、"),
        ("**大切な**話", 4, 5, "。"),
        ("強い力《ちから》だ", 2, 3, "カ"),
        ("強い力《ちから》だ", 3, 3, "、"),
        ("# 題\n\nー 項目", 5, 6, "-"),
        ("# 題\n\nl. 項目", 5, 6, "1"),
        ("# 題\n\n甲ー乙", 6, 7, "|"),
        ("1\n00:00:01,000 --> 00:00:02,000\nあ\n", 32, 33, ""),
    ],
)
def test_an_edit_that_would_make_or_unmake_markup_is_refused(text, start, end, after):
    assert not Guard(Lattice.from_text(text)).permits(Edit(start, end, text[start:end], after, 1))


def test_the_spans_are_on_the_doc_and_hold_no_suspicion(nlp):
    doc = nlp("詳しくは https://example.org/間題 を見る。")
    assert [(span.label_, span.text[-2:]) for span in doc.spans["ocr_protected"]] == [
        ("url", "間題")
    ]
    assert max(doc._.ocr_suspicion[5:27]) == 0


def test_a_pattern_of_the_users_binds_every_component():
    text = "《この間題》を検討する。住所：神奈川県横浜巿中区山下町1-2"
    nlp = spacy_ocrfix.load(config={"components.ocrfix_corrector.protect": ["《.*?》", "横浜."]})
    doc = nlp(text)
    assert doc._.ocr_corrected == text
    assert not {offer.before for offer in doc._.ocr_offers} & {"間", "巿"}
    assert [span.label_ for span in doc.spans["ocr_protected"]] == ["custom", "custom"]
    assert "横浜市" in spacy_ocrfix.load()(text)._.ocr_corrected
    with pytest.raises(OcrfixError, match="no regular expression"):
        spacy_ocrfix.load(config={"components.ocrfix_corrector.protect": ["("]})


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp932", "iso2022_jp"])
def test_files_come_back_with_every_other_byte(ocrfix, write, tmp_path, encoding):
    texts = {
        "a.md": "# 会議\r\n\r\n    この間題\n\nこの間題を検討する。  \r\n",
        "b.srt": "1\r\n00:00:01,000 --> 00:00:02,000\r\nこの間題を検討する。\r\n\r\n",
        "c.vtt": "WEBVTT\n\nNOTE この間題\n\n00:01.000 --> 00:02.000\n<v 林>この間題を検討する。",
    }
    for name, text in texts.items():
        write(f"in/{name}", text.encode(encoding))
    ocrfix("correct", tmp_path / "in", "--to", "same", "-o", tmp_path / "out")
    for name, text in texts.items():
        assert (tmp_path / "out" / name).read_bytes() == text.replace("間題を", "問題を").encode(
            encoding
        )


PROSE = st.sampled_from(
    [
        "この間題を検討する。", "法津", "コ一ヒ一を飲む", "一",
        "ー", "、", "口", "努カを続ける", "会 議の資料",
        "「はいJと答えた", "5OO円", "l",
        "使われれている", "横浜巿中区山下町1-2", "ことがきる", "エ",
    ]
)  # fmt: skip
INLINE = st.lists(
    st.tuples(
        st.sampled_from(
            [
                "{}",
                "{}",
                "**{}**",
                "*{}*",
                "`{}`",
                "[{}](a.html)",
                "![{}](b.png)",
                " _{}_ ",
                "<b>{}</b>",
            ]
        ),
        PROSE,
    ).map(lambda both: both[0].format(both[1])),
    min_size=1,
    max_size=3,
).map("".join)
BLOCKS = st.tuples(
    st.sampled_from(
        [
            "{}{}", "## {}\n{}", "- {}\n- {}", "1. {}\n   - {}", "> {}\n> {}", "```\n{}\n{}\n```",
            "| {} | 数 |\n|---|:-:|\n| 計 | {} |", "{}\n\n---\n{}", "{}\n===\n{}",
        ]
    ),
    INLINE,
    INLINE,
).map(lambda three: three[0].format(*three[1:]))  # fmt: skip


def tree(tokens):
    return [
        (
            one.type,
            one.markup,
            one.attrs,
            one.type not in ("text", "inline", "image") and one.content,
        )
        + (tree(one.children or []),)
        for one in tokens
    ]


@settings(max_examples=60)
@example(text="> ー`ー`\n> この間題を検討する。")
@example(text="> `「はいJと答えた`\n> この間題を検討する。\n\n、、")
@given(st.lists(BLOCKS, min_size=1, max_size=4).map("\n\n".join))
def test_markdown_parses_to_the_same_tree(any_config, text):
    parser = MarkdownIt("commonmark").enable("table")
    assert tree(parser.parse(any_config(text)._.ocr_corrected)) == tree(parser.parse(text))


@settings(max_examples=25)
@given(st.lists(st.tuples(st.integers(0, 59), st.integers(0, 999), PROSE), min_size=1, max_size=6))
def test_subtitles_keep_their_cues_and_times(any_config, cues):
    text = "".join(
        f"{number}\n00:{a:02}:01,{b:03} --> 00:{a:02}:04,{b:03}\n{line}\n\n"
        for number, (a, b, line) in enumerate(cues, 1)
    )
    heads = re.compile(r"(\d+\n.* --> .*)\n.+\n\n")
    assert heads.findall(any_config(text)._.ocr_corrected) == heads.findall(text)
