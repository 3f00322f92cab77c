import io
import json
import subprocess
from types import SimpleNamespace

import numpy as np
import pikepdf
import pypdfium2
import pytest
from pdf.making import READ, RIGHT, looks_alike, run
from PIL import Image

import spacy_ocrfix
from spacy_ocrfix import Lattice, OcrfixError
from spacy_ocrfix.formats import image, read_source
from spacy_ocrfix.formats.source import Source
from spacy_ocrfix.output.review import identity_of
from spacy_ocrfix.pdf.blank_font import descriptor
from spacy_ocrfix.pdf.geometry import Frame
from spacy_ocrfix.pdf.placing import Run
from spacy_ocrfix.pdf.text_layer import add_text
from spacy_ocrfix.scan import engine


def stored(file):
    file.save(written := io.BytesIO())
    return written.getvalue()


def with_text(file, rows, visible=False, vertical=False):
    """On the last page, which is taken to be 400 by 400."""
    runs = [
        Run(
            row,
            [20 * n + 40 for n in range(len(row) + 1)],
            300 - 30 * y if vertical else 50 + 30 * y,
            20,
            vertical,
        )
        for y, row in enumerate(rows)
    ]
    frame = Frame(*map(float, file.pages[-1].mediabox))
    add_text(file, file.pages[-1], descriptor(file), runs, frame, (400, 400))
    if visible:
        layer = file.pages[-1].Contents[0]
        layer.write(layer.read_bytes().replace(b"3 Tr", b"0 Tr"))
    return file


def born_digital(rows, vertical=False):
    file = pikepdf.new()
    file.add_blank_page(page_size=(400, 400))
    return with_text(file, rows, True, vertical)


def test_a_readers_decisions_go_into_the_pdf(command, write, extracted):
    file = pikepdf.new()
    file.add_blank_page(page_size=(400, 400))
    old = write("old.pdf", stored(with_text(file, ["山由商事の案内です。"], False, False)))
    (lattice,) = read_source(Source.of_file(old, "pdf-text"))
    decided = [{"start": 1, "end": 2, "before": "由", "after": "口"}]
    documents = [identity_of(lattice) | {"decisions": decided, "checked": []}]
    saved = write("saved.json", json.dumps({"ocrfix_decisions": 1, "documents": documents}))
    out, _ = command("correct", old, "--from", "pdf-text", "--decisions", saved, "--to", "pdf")
    assert extracted(out.encode(errors="surrogateescape")) == ["山口商事の案内です。"]


def picture_data(content):
    with pikepdf.open(io.BytesIO(content)) as file:
        return [
            o.read_raw_bytes()
            for o in file.objects
            if isinstance(o, pikepdf.Stream) and o.get("/Subtype") == "/Image"
        ]


@pytest.mark.parametrize("vertical", [False, True])
def test_a_born_digital_page_gives_its_own_text_without_the_engine(nlp, monkeypatch, vertical):
    monkeypatch.setattr(engine, "is_installed", lambda: False)
    rows = ["髙﨑さんと𠮷川さん Room 12", READ[0]]
    content = stored(born_digital(rows, vertical))
    assert run(nlp, content, "text").part.decode().splitlines() == rows
    assert run(nlp, content, "pdf").part == content


def test_filled_fields_are_text():
    file, widgets = born_digital(["氏名", "暗証番号"]), []
    for top, value, flags in ((360, "青木 春", 0), (330, "1234", 1 << 13)):
        field = {"FT": pikepdf.Name.Tx, "T": f"f{top}", "V": value, "Ff": flags}
        place = [150, top - 20, 300, top]
        widgets.append(
            file.make_indirect(pikepdf.Dictionary(Subtype=pikepdf.Name.Widget, Rect=place, **field))
        )
    file.pages[0].Annots, file.Root.AcroForm = widgets, pikepdf.Dictionary(Fields=widgets)
    assert next(read_source(Source("a", stored(file)))).text == "氏名 青木 春\n暗証番号"


@pytest.mark.parametrize(
    ("kind", "vertical", "angle"),
    [("JPEG", False, 0), ("PNG", True, 0), ("TIFF", False, 90), ("PDF", True, 180)],
)
def test_a_scan_becomes_searchable(nlp, printed, saved, extracted, kind, vertical, angle):
    page = printed(READ, vertical)
    content = saved(page.rotate(angle, expand=True), kind, dpi=(144, 144))
    result = run(nlp, content, "pdf").part
    assert extracted(result) == RIGHT
    (shown,) = image.pictures(result)
    before = next(image.pictures(content)).rotate(-angle, expand=True)
    assert np.abs(np.asarray(shown, int) - np.asarray(before)).max() <= 2 * (kind == "JPEG")
    if kind != "TIFF":  # which is stored uncompressed here
        assert picture_data(result)[0] in content
    text = pypdfium2.PdfDocument(result)[0].get_textpage()
    (lattice,) = read_source(Source("a", result, "pdf-text"))
    assert text.get_text_range(2, 1) == lattice.text[2] == "問"
    left, top, right, bottom = lattice.boxes[2] * 2
    centre = (page.width - 80, 144) if vertical else (144, 80)
    assert ((left + right) / 2, (top + bottom) / 2) == pytest.approx(centre, abs=8)


@pytest.mark.parametrize("layer", ["invisible", "in a form", "under the scan"])
def test_an_old_layer_is_corrected_and_replaced(nlp, printed, saved, extracted, monkeypatch, layer):
    monkeypatch.setattr(engine, "is_installed", lambda: False)
    file = pikepdf.open(io.BytesIO(saved(printed(READ), "PDF")))
    spaced = ["この 間題 を 検討 する。", READ[1]]
    if layer == "in a form":
        other = pikepdf.new()
        other.add_blank_page(page_size=(400, 400))
        file.pages[0].add_overlay(with_text(other, spaced).pages[0])
    else:
        with_text(file, spaced, visible=layer == "under the scan")
    typeset = born_digital(["付録"])
    file.pages.append(typeset.pages[0])
    content = stored(file)
    result = run(nlp, content, "pdf", "pdf-text").part
    assert extracted(result) == [*RIGHT, "付録"] and picture_data(result) == picture_data(content)
    assert looks_alike(result, content)
    assert "page 1: its picture was not read" in run(nlp, content, "text").summary.warnings[0]
    del file.pages[1]
    with pytest.raises(OcrfixError, match=r"\[image\].*--from pdf-text"):
        list(read_source(Source("a", stored(file))))


def test_tesseracts_own_layer_is_corrected(nlp, printed, saved, extracted):
    command = ["tesseract", "-", "-", "-l", "jpn", "--psm", "6", "--dpi", "200", "pdf"]
    made = subprocess.run(command, input=saved(printed(READ), "PNG"), capture_output=True)
    assert extracted(run(nlp, made.stdout, "pdf", "pdf-text").part) == RIGHT


def test_each_page_is_read_in_its_own_way(ocrfix, write, printed, saved, extracted):
    file = with_text(pikepdf.open(io.BytesIO(saved(printed(READ), "PDF"))), ["古い層"])
    typeset = born_digital(["髙橋"])
    file.pages.append(typeset.pages[0])
    done = ocrfix("correct", write("a.pdf", stored(file)), "--to", "pdf")
    assert extracted(done.stdout) == [*RIGHT, "髙橋"]
    assert done.stderr.endswith("PDF pages: 1 were read by OCR, 1 gave their own text\n")
    assert "warning" not in done.stderr


def test_a_stamp_does_not_hide_the_scan_under_it(printed, saved):
    file = with_text(
        pikepdf.open(io.BytesIO(saved(printed(RIGHT), "PDF"))), ["", "", "", "", "写し"], True
    )
    file.pages[0].Contents = pikepdf.Array(list(file.pages[0].Contents)[::-1])
    assert next(read_source(Source("a", stored(file)))).text.split() == [*RIGHT, "写し"]


def test_a_locked_or_damaged_pdf_says_so(nlp, write):
    born_digital(["秘"]).save(
        locked := io.BytesIO(), encryption=pikepdf.Encryption(user="a", owner="b")
    )
    for content, cause in ((locked.getvalue(), "needs a password"), (b"%PDF-1.7\n", "damaged")):
        with pytest.raises(OcrfixError, match=cause):
            list(spacy_ocrfix.read(write("a.pdf", content), nlp))


@pytest.mark.parametrize("vertical", [False, True])
def test_the_ocrmypdf_plugin(printed, saved, extracted, write, tmp_path, vertical):
    pytest.importorskip("ocrmypdf", reason="it needs Python 3.11")
    page = printed(READ, vertical)
    back = {"save_all": True, "append_images": [Image.new("L", page.size, "white")]}
    scan = write("in.pdf", saved(page, "PDF", resolution=200, quality=95, **back))
    language = ["-l", "jpn_vert", "--tesseract-pagesegmode", "5"] if vertical else ["-l", "jpn"]
    command = ["ocrmypdf", "--plugin", "spacy_ocrfix.ocrmypdf", *language, "--sidecar", "out.txt"]
    command += ["--ocrfix-second-reading"] * vertical
    subprocess.run([*command, scan, "out.pdf"], cwd=tmp_path, check=True)
    assert extracted((tmp_path / "out.pdf").read_bytes()) == RIGHT
    assert (tmp_path / "out.txt").read_text("utf-8").split() == RIGHT


def test_the_plugins_second_reading(printed, saved, write, monkeypatch):
    errors = pytest.importorskip("ocrmypdf.exceptions", reason="it needs Python 3.11")
    from spacy_ocrfix import ocrmypdf as plugin

    picture = write("page.png", saved(printed(RIGHT), "PNG"))
    merged = plugin._with_second_reading(Lattice.from_text("\n".join(READ)), picture)
    assert merged.others[0].lattice.text.split() == RIGHT
    monkeypatch.setattr(engine, "is_installed", lambda: False)
    options = SimpleNamespace(languages=["jpn"], ocr_engine="auto", ocrfix_second_reading=True)
    with pytest.raises(errors.BadArgsError, match=r"\[image\]"):
        plugin.check_options(options)


@pytest.mark.parametrize("kind", ["TIFF", "PDF"])
def test_any_page_can_be_read_alone(kind):
    first, *others = (Image.new("L", (width, 50), 0) for width in (100, 200, 300))
    first.save(file := io.BytesIO(), kind, save_all=True, append_images=others)
    source = Source("a", file.getvalue())
    read = image.read(source, range(2, 4), lambda picture: Lattice.from_text(str(picture.width)))
    assert image.page_count(source) == 3 and [page.text for page in read] == ["200", "300"]
