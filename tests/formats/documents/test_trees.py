"""HTML, EPUB and Word are read across their runs, and nothing but the edits is written."""

import io
import zipfile

import pytest
from given_edits import corrected, source_of, texts
from hypothesis import given
from hypothesis import strategies as st
from lxml import html

import spacy_ocrfix
from spacy_ocrfix import OcrfixError
from spacy_ocrfix.formats import format_of, read_source


def archive(parts):
    with zipfile.ZipFile(file := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as result:
        for name, text in parts.items():
            result.writestr(name, text, zipfile.ZIP_STORED if name == "mimetype" else None)
    return file.getvalue()


def parts_of(content):
    opened = zipfile.ZipFile(io.BytesIO(content))
    return {name: opened.read(name).decode() for name in opened.namelist()}


def mended(text):
    """雷 is to be corrected, and 蕾 stands where it must stay."""
    return text.replace("雷", "電").replace("蕾", "雷")


def as_given(text):
    return text.replace("蕾", "雷")


@pytest.mark.parametrize(
    ("page", "text"),
    [
        ("<P CLASS=a>朝の<B>雷</B>車<P>港<br>町", "朝の雷車\n港\n町"),
        ("<p>朝の\r\n   雷車 and\n  bus &amp; 1 < 2 &c.</p>", "朝の雷車 and bus & 1 < 2 &c."),
        ("<ruby>雷<rp>(<rt>蕾<rp>)</rp>\n <rb>車<rt>しゃ</ruby>だ", "雷車だ"),
        ('<title>蕾</title><a title="a > 蕾" href=蕾>雷</a><!-- <p>蕾 -->', "雷"),
        ("<script>if (a<b) '<p>蕾'</script><style>蕾{}</style><textarea>蕾</textarea>雷", "雷"),
        ("<del><p>蕾</p></del><ins>雷</ins><svg><text>蕾</text></svg></span>車", "雷車"),
        ("<table><tr><td>雷<td>車</table><script src='a'/>港", "雷\n車\n港"),
        ('カ\u3099スと雷<img class="gaiji" src="a.png">気', "ガスと雷〓気"),
    ],
)
def test_sloppy_html(page, text):
    assert texts(as_given(page), "a.html") == [text]
    assert corrected(as_given(page), "a.html").decode() == mended(page)


@pytest.mark.parametrize(
    ("declared", "encoding"),
    [("Shift_JIS", "cp932"), ("x-euc-jp", "euc_jis_2004"), ("ISO-2022-JP", "iso2022_jp")]
    + [("utf-16", "utf-16"), ("utf-8", "utf-8-sig"), ("iso-8859-1", "ascii")],
)
def test_a_page_keeps_its_encoding(declared, encoding):
    page = f"<html><meta charset={declared}><p>①朝の雷車は満員だ。".encode
    changes = {"雷": "電", "満": "🈵"}
    expected = page().decode().translate(str.maketrans(changes))
    written = corrected(page(encoding, "xmlcharrefreplace"), changes=changes)
    assert written == expected.encode(encoding, "xmlcharrefreplace")


def test_a_correction_stays_text_and_out_of_ruby():
    changes = {"甲": "<b>&", "丙": "丙、"}
    page = corrected("<p>甲<ruby>丙<rt>へい</rt></ruby>丁", "a.html", changes).decode()
    assert page == "<p>&lt;b&gt;&amp;<ruby>丙<rt>へい</rt></ruby>、丁"


def test_a_space_goes_with_those_that_it_stands_for():
    assert corrected("<b>朝 </b> <i>港</i>", "a.html", {" ": ""}).decode() == "<b>朝</b><i>港</i>"


def test_ruby_is_kept_beside_the_text():
    page = "<p>港<p><ruby>雷<rp>(<rt>で<b>ん</b><rp>)</rp>車<rt>しゃ</ruby>と<ruby>船<rt></ruby>"
    for content, readings in [
        (page, [[2, 3, "でん"], [3, 4, "しゃ"]]),
        (archive(WORD), [[2, 3, "蕾"]]),
    ]:
        assert next(read_source(source_of(content, "a.html"))).meta["readings"] == readings


PIECES = ["雷", "の", "刂", "&#38647;", "&lt;", "<b>", "</b>", "<!--雷-->", "<i title='雷>'>"]


@given(st.lists(st.sampled_from(PIECES), max_size=12).map("".join))
def test_another_parser_sees_the_corrected_text_in_the_same_elements(body):
    page = f"<div>港{body}</div>"
    before, after = html.fromstring(page), html.fromstring(corrected(page, "a.html").decode())
    expected = before.text_content().replace("雷", "電").replace("のの", "の").replace("刂", "リー")
    assert after.text_content() == expected
    assert [(e.tag, e.items()) for e in after.iter()] == [(e.tag, e.items()) for e in before.iter()]


def test_code_is_read_and_stays(nlp):
    page = (
        "<p>この間<em>題</em>を検討する。<code>この間題を検討する。</code>も見る。</p>"
        "<pre>この間題を\n検討する。</pre>"
    )
    (lattice,) = read_source(source_of(page, "a.html"))
    doc = nlp(spacy_ocrfix.make_doc(nlp, lattice))
    assert doc.text.count("この間題を") == 3
    assert [layout.block for layout in lattice.layouts] == [0, 1, 1]
    assert [edit.start for edit in doc._.ocr_edits if edit.before == "間"] == [2]


def test_a_page_that_speaks_of_ocr_is_no_hocr():
    assert format_of(source_of('<html><img src="ocr_1.png">港</html>')) == "html"


BOOK = {
    "mimetype": "application/epub+zip",
    "META-INF/container.xml": '<container><rootfile full-path="o/p.opf"/></container>',
    "o/p.opf": "<package><metadata>蕾車</metadata><manifest>"
    '<item id="b" href="b.xhtml" media-type="application/xhtml+xml"/>'
    '<item id="a" href="t/%E4%B8%80.xhtml" media-type="application/xhtml+xml"/>'
    '<item id="n" href="n.xhtml" media-type="application/xhtml+xml" properties="nav"/>'
    '</manifest><spine><itemref idref="a"/><itemref idref="b"/></spine></package>',
    "o/b.xhtml": "<html><head><title/></head><body><h1>夜の雷車</h1></body></html>",
    "o/t/一.xhtml": '<?xml version="1.0"?>\r\n<html><body><p>雷&nbsp;話</p></body></html>',
    "o/n.xhtml": '<nav><ol><li><a href="b.xhtml">夜の雷車</a></li><li>蕾鳴</li></ol></nav>',
}


def test_an_epub_is_read_by_its_spine_and_its_contents_follow_the_headings():
    book = archive({name: as_given(text) for name, text in BOOK.items()})
    assert texts(book) == ["雷\xa0話", "夜の雷車"]
    written = corrected(book)
    assert list(parts_of(written).items()) == [(name, mended(text)) for name, text in BOOK.items()]
    assert written[30:58] == b"mimetypeapplication/epub+zip"


def test_an_epub_that_cannot_be_read_says_why():
    locks = '<encryption><CipherReference URI="o/b.xhtml"/></encryption>'
    lacking = {name: text for name, text in BOOK.items() if name != "o/b.xhtml"}
    for book, cause in [
        (archive(BOOK | {"META-INF/encryption.xml": locks}), "DRM"),
        (archive(lacking), "o/b.xhtml is missing"),
        (archive(BOOK)[:-40], "e-book is damaged"),
    ]:
        with pytest.raises(OcrfixError, match=cause):
            texts(book)


def run(text, properties=""):
    return f"<w:r><w:rPr>{properties}</w:rPr><w:t>{text}</w:t></w:r>"


def part(body):
    main = "http://schemas.openxmlformats.org/wordprocessingml/2006/main"
    return f'<w:document xmlns:w="{main}" xmlns:mc="c" xmlns:m="m">{body}</w:document>'


def field(kind):
    return f'<w:r><w:fldChar w:fldCharType="{kind}"/></w:r>'


BOX = f"<w:txbxContent><w:p>{run('枠の雷池')}</w:p></w:txbxContent>"
WORD = {
    "word/document.xml": part(
        f"<w:p><w:pPr><w:tabs><w:tab/></w:tabs><w:rPr><w:del/></w:rPr></w:pPr>{run('朝の')}"
        f"<w:del><w:r><w:delText>蕾</w:delText></w:r></w:del><w:moveFrom>{run('蕾')}</w:moveFrom>"
        f"<w:r><w:ruby><w:rt>{run('蕾')}</w:rt><w:rubyBase>{run('雷')}</w:rubyBase></w:ruby></w:r>"
        f"{run('蕾', '<w:vanish/>')}<w:ins>{run('車')}</w:ins>"
        "<w:r><w:tab/><w:t>港</w:t></w:r></w:p>"
        f"<w:p><w:r><mc:AlternateContent><mc:Choice>{BOX}</mc:Choice>"
        f"<mc:Fallback>{BOX}</mc:Fallback></mc:AlternateContent></w:r></w:p>"
    ),
    "word/_rels/document.xml.rels": '<R><Relationship Type="a/footnotes" Target="n.xml"/></R>',
    "word/n.xml": part(f"<w:p>{run('注の雷話')}</w:p>"),
}


def test_word():
    document = archive({name: as_given(text) for name, text in WORD.items()})
    assert texts(document) == ["朝の雷車\t港\n枠の雷池", "注の雷話"]
    assert parts_of(corrected(document)) == {name: mended(text) for name, text in WORD.items()}


def test_words_fields_and_formulas_stay(command, write, tmp_path):
    wrong = "この間題を検討する。"
    bodies = [
        run(wrong[:3]) + run(wrong[3:], "<w:b/>"),
        f"{field('begin')}<w:r><w:instrText>{wrong}</w:instrText></w:r>{field('separate')}"
        f"{run(wrong)}{field('end')}",
        f"<w:fldSimple>{run(wrong)}</w:fldSimple>",
        f"<m:oMath><m:r><m:t>{wrong}</m:t></m:r></m:oMath>",
        run(wrong, '<w:rStyle w:val="VerbatimChar"/>'),
    ]
    text = part("".join(f"<w:p>{body}</w:p>" for body in bodies))
    write("in/a.docx", archive({"word/document.xml": text}))
    command("correct", tmp_path / "in", "--to", "same", "-o", tmp_path / "out")
    written = parts_of((tmp_path / "out/a.docx").read_bytes())
    assert written == {"word/document.xml": text.replace("間", "問", 1)}
