"""`--book`, `--ruby` and `--to epub`."""

import io
import json
import shutil
import subprocess
import zipfile

import pytest
from books import PARAGRAPHS, as_text, bodies, boxed, jsonl, over, paperback
from lxml import etree
from rapidfuzz.distance import Levenshtein

import spacy_ocrfix
from spacy_ocrfix.formats.binding import bind
from spacy_ocrfix.formats.source import Source
from spacy_ocrfix.layout.asides import in_sequence
from spacy_ocrfix.layout.page import Page
from spacy_ocrfix.output import epub, prose, records
from spacy_ocrfix.pipeline import make_doc
from spacy_ocrfix.text.characters import fold

BOOK = "".join(paragraph + "\n" for paragraph in PARAGRAPHS)
PAGES = ["\n".join(["海辺の家", *rows, f"{n}\n"]) for n, rows in enumerate(bodies(), 11)]
LINES = ["\u3000駅前の郵便局で切手を買ってから、古い灯", "台のある岬まで、東京市の地図を見て歩く。"]


@pytest.fixture
def written(nlp):
    """What a writer makes of pages, with no correction."""

    def run(pages, writer=prose, **options):
        docs = (make_doc(nlp, page) for page in in_sequence(pages))
        return writer.part(Source("book", b"", **options), docs)

    return run


@pytest.mark.parametrize("vertical", [True, False])
def test_paragraphs_are_found_by_their_boxes(written, vertical):
    assert written(paperback(vertical), book=True).decode() == BOOK


@pytest.mark.parametrize("options", [[], ["--each", "page"]])
def test_a_book_of_plain_text(command, write, options):
    out, err = command("correct", write("a.txt", "\f".join(PAGES)), "--book", *options)
    assert out == BOOK
    assert "6 running heads" in err and "6 page numbers" in err


def test_a_folder_of_pages_is_one_book(command, write, tmp_path):
    for number, page in enumerate(paperback(), 7):
        write(f"pages/p{number}.jsonl", jsonl([page]))
    command("correct", tmp_path / "pages", "--book", "-o", tmp_path / "out")
    assert (tmp_path / "out" / "pages.txt").read_text("utf-8") == BOOK


def test_a_folder_of_books_is_not(write):
    files = [write(name, "\f".join(PAGES)) for name in ("a.txt", "b.txt")]
    assert [leaves for *_, leaves in bind([(file, file) for file in files])] == [[], []]


def test_records_keep_what_is_left_out(written):
    lines = written(paperback(), records, book=True).splitlines()
    first, second = map(json.loads, lines[:2])
    labels = [(one["kind"], first["text"][one["start"] : one["end"]]) for one in first["asides"]]
    assert labels == [("running_head", "海辺の家"), ("page_number", "11")]
    assert (first["continues"], second["continues"]) == (False, True)
    assert (first["corrected"] + second["corrected"]).startswith("\n".join(PARAGRAPHS[:2]))


@pytest.mark.parametrize("each", ["file", "page"])
def test_a_word_is_corrected_across_the_end_of_a_page(nlp, write, each):
    pages = PAGES[:3]
    pages[0] = pages[0].replace("昔よく通った道", "駅前の店でコ一")
    pages[1] = pages[1].replace("をゆっくりと歩いていった。", "ヒーを飲むことにした。")
    docs = list(nlp.pipe(spacy_ocrfix.read(write("a.txt", "\f".join(pages)), nlp, each=each)))
    text = "\f".join(doc._.ocr_corrected for doc in docs)
    assert "コー\n11\n\f" in text and "\nヒーを飲む" in text
    for doc in docs:
        assert all(span.text.strip() for span in doc.spans["bunsetsu"])
        assert len(doc._.ocr_suspicion) == len(doc.text)


def test_a_running_head_is_corrected_too(nlp):
    text = "\f".join(PAGES).replace("海辺の家", "コンピュ一タの歴史")
    assert nlp(text)._.ocr_corrected.count("コンピュータの歴史") == 6


def test_a_footnote_follows_the_paragraph_that_it_interrupts(written):
    first, second = bodies()[:2]
    pages = [
        boxed([*first, ("注 湿った風は雨の前ぶれ。", 0, 4, 0.7)], False),
        boxed(second[:1], False),
    ]
    assert written(pages, book=True).decode() == f"{PARAGRAPHS[0]}\n注 湿った風は雨の前ぶれ。\n"


def test_ruby_with_a_loose_box_does_not_cut_the_sentence(written):
    rows = bodies(99)[0]
    page = boxed([rows[0], ("樂諾", 6, 0.6, 1), *rows[1:]])
    assert written([page], book=True).decode() == BOOK.replace("\n", "\n樂諾\n", 1)


@pytest.mark.parametrize("whole", [False, True], ids=["by character", "as hOCR is first read"])
def test_a_short_last_line_beside_a_thick_box_is_no_ruby(whole):
    rows = bodies(99)[0]
    rows[3] = "をゆっくりといった"
    page = Page()
    for number, row in enumerate(rows):
        box = 0, 35 * number - 12 * (number == 4), 20 * len(row), 35 * number + 20
        page.add([(row, 1)]) if whole else page.add_text(row, box)
        page.end_line(box)
    assert not any(layout.ruby for layout in page.lattice().layouts)


def test_ruby_whose_box_is_a_little_thick_is_ruby():
    page = Page()
    for text, box in ("みさき", (75, 0, 105, 15)), (LINES[1], (0, 15, 400, 35)):
        page.add_text(text, box)
        page.end_line(box)
    assert page.lattice().layouts[0].ruby


def test_a_garbled_page_number_does_not_cut_the_sentence(written):
    first, second = bodies(7)[:2]
    pages = as_text([first, ["】o", *second]])
    assert f"{PARAGRAPHS[2]}\n】o\n" in written(pages, book=True).decode()


def test_headings_and_blank_lines_are_kept(written):
    rows = [("帰郷", 3, -2, 1.5), *bodies()[0], bodies()[1][0], ("「おかえり」", 0, 5, 1)]
    assert (
        written([boxed(rows)], book=True).decode() == f"帰郷\n\n{PARAGRAPHS[0]}\n\n「おかえり」\n"
    )


def test_the_entries_of_a_list_stay_apart(written):
    entries = ["9:00研修", "12:30昼休み", "13:30研修"]
    page = boxed([*bodies()[0], bodies()[1][0], *entries], False)
    assert written([page], book=True).decode().split()[1:] == entries


@pytest.mark.parametrize(
    "pieces", [[("第二章", 3, -2, 1.3), ("帰郷", 8.5, -2, 1.3)], [("第二章帰郷", 3, -2, 1.3)]]
)
def test_a_chapters_number_and_its_title_are_one_line(written, pieces):
    rows = [*pieces, *bodies()[0]]
    assert written([boxed(rows)], book=True).decode().startswith("第二章\u3000帰郷\n")


@pytest.mark.parametrize("vertical", [True, False])
@pytest.mark.parametrize(
    ("ruby", "expected"),
    [
        ([over("ゆうびんきょく", 3.75, 0)], "の郵便局《ゆうびんきょく》で"),
        ([over("ポスト", 4.75, 0)], "の郵便局《ポスト》で"),
        ([over("みさき", 3.75, 1)], "ある岬《みさき》まで"),
        ([over("し", 10.25, 1)], "東京｜市《し》の"),
        ([over("とうだい", 19, 0)], "古い灯台《とうだい》のある"),
        ([over("とう", 19, 0), over("だい", 0, 1)], "古い灯《とう》台《だい》のある"),
        ([over("とうきょうし ちず", 8.5, 1)], "東京市《とうきょうし》の地図《ちず》を"),
        ([over("み さ き", 3.25, 1)], "ある岬《みさき》まで"),
        ([over("かわいそう", 15.5, 1)], "歩《かわいそう》く"),
        ([over("ふるい", 13, 0)], "歩く。\nふるい\n"),
    ],
)
def test_ruby_is_attached_to_its_base(written, vertical, ruby, expected):
    page = boxed([*ruby, *LINES], vertical)
    assert expected in written([page], book=True, ruby="aozora").decode()


@pytest.mark.parametrize(
    ("ruby", "expected"),
    [
        ("drop", "\n".join(LINES)),
        (
            "aozora",
            "\n".join(LINES).replace("灯\n台", "灯台《とうだい》\n").replace("岬", "岬《みさき》"),
        ),
    ],
)
def test_ruby_without_boxes(command, write, ruby, expected):
    text = "\n".join(["とうだい", LINES[0], LINES[1], "みさき", "「はい」\n"])
    out, _ = command("correct", write("a.txt", text), "--ruby", ruby, "--config", "detect")
    assert out == expected + "\n「はい」\n"


def test_records_name_the_base_of_ruby(written):
    record = json.loads(written([boxed([over("みさき", 3.75, 1), *LINES])], records))
    (label,) = record["asides"]
    assert (label["kind"], label["text"], label["base"]["text"]) == ("ruby", "みさき", "岬")
    assert record["text"][label["base"]["start"]] == "岬"


def test_the_ruby_and_paragraphs_of_html_are_kept(command, write):
    page = "<html><body><p>古い<ruby>灯台<rt>とうだい</rt></ruby>の</p><p>ある岬</p></body></html>"
    out, _ = command("correct", write("a.html", page), "--book", "--ruby", "aozora")
    assert out == "古い灯台《とうだい》の\nある岬\n"


def chapters(vertical=True):
    first = [("第一章 <帰郷> & 雨", 2, -2, 1), over("みさき", 3.75, 1), *LINES]
    second = [("第二章 朝", 2, -2, 1), "\u3000朝の12時に\x01目が覚《さ》めた。"]
    return [boxed(first, vertical), boxed(second, vertical)]


@pytest.mark.parametrize("vertical", [True, False])
def test_epub(written, vertical):
    archive = zipfile.ZipFile(io.BytesIO(written(chapters(vertical), epub, book=True)))

    def find(name, path):
        return etree.fromstring(archive.read(f"book/{name}")).xpath(path)

    links = find("contents.xhtml", "//*[local-name()='a']")
    assert [link.text for link in links] == ["第一章 <帰郷> & 雨", "第二章 朝"]
    rubies = [find(link.get("href"), "//*[local-name()='ruby']//text()") for link in links]
    assert rubies == [["岬", "みさき"], ["覚", "さ"]]
    assert find("package.opf", "//@page-progression-direction") == ["rtl" if vertical else "ltr"]
    assert (b"vertical-rl" in archive.read("book/style.css")) == vertical


def as_html(blocks):
    tags = ((("p", "h2")[is_heading], text) for text, is_heading in blocks)
    return "<html><h1></h1>" + "".join(f"<{tag}>{text}</{tag}>" for tag, text in tags)


def as_docling(blocks):
    items = [{"label": ("text", "section_header")[own], "text": text} for text, own in blocks]
    return json.dumps({"schema_name": "DoclingDocument", "texts": items})


def as_mineru(blocks):
    return json.dumps(
        [{"type": "text", "text": text, "text_level": +own, "page_idx": 0} for text, own in blocks]
    )


def as_word(blocks):
    """With the ids that a Japanese Word gives its styles, and a running head."""
    main = 'xmlns:w="http://schemas.openxmlformats.org/wordprocessingml/2006/main"'
    paragraph = '<w:p><w:pPr><w:pStyle w:val="{1:d}"/></w:pPr><w:r><w:t>{0}</w:t></w:r></w:p>'
    parts = {
        "document.xml": "".join(paragraph.format(*block) for block in blocks),
        "header1.xml": paragraph.format("海辺の家", False),
        "styles.xml": '<w:style w:styleId="1"><w:name w:val="heading 1"/></w:style>',
        "_rels/document.xml.rels": '<Relationship Type="a/header" Target="header1.xml"/>',
    }
    with zipfile.ZipFile(file := io.BytesIO(), "w") as archive:
        for name, content in parts.items():
            archive.writestr(f"word/{name}", f"<w:root {main}>{content}</w:root>")
    return file.getvalue()


@pytest.mark.parametrize("spelled", [as_html, as_docling, as_mineru, as_word])
def test_what_a_file_calls_a_heading_starts_a_chapter(command, write, tmp_path, spelled):
    texts = ["この間題を検討する。", "帰郷", "駅を出た。", "朝", "目が覚めた。"]
    path = write("book", spelled([(text, bool(n % 2)) for n, text in enumerate(texts)]))
    command("correct", path, "--to", "epub", "-o", tmp_path / "out")
    contents = zipfile.ZipFile(tmp_path / "out/book.epub").read("book/contents.xhtml")
    assert etree.fromstring(contents).xpath("//*[@href]/text()")[1:] == ["帰郷", "朝"]
    assert command("correct", path, "--book")[0].split() == ["この問題を検討する。", *texts[1:]]


@pytest.mark.skipif(not shutil.which("epubcheck"), reason="epubcheck is not installed")
def test_epubcheck_passes_it(command, write, tmp_path):
    book = write("book.jsonl", jsonl(chapters() + paperback()))
    command("correct", book, "--to", "epub", "-o", tmp_path / "out")
    jar = shutil.which("epubcheck")  # Debian's is the JAR itself
    run = ["java", "-XX:TieredStopAtLevel=1", "-jar", jar] if zipfile.is_zipfile(jar) else [jar]
    done = subprocess.run(
        [*run, "--failonwarnings", tmp_path / "out/book.epub"], capture_output=True
    )
    assert done.returncode == 0, done.stderr.decode()


def test_the_sample_book_from_its_pictures(command, assets):
    out, err = command("correct", assets / "book.pdf", "--book", "--ruby", "aozora")
    story = (assets / "story.txt").read_text("utf-8")
    assert "4 page numbers, 2 running heads" in err
    assert "石垣《いしがき》の間には" in out and "一｜隻《せき》" in out
    assert Levenshtein.distance(fold(out), fold(story)) < 0.02 * len(story)


def test_an_empty_book_is_refused(command, write, tmp_path):
    arguments = write("a.txt", "\n"), "--to", "epub", "-o", tmp_path / "out"
    assert "no text" in command("correct", *arguments, status=1)[1]
