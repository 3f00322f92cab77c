import numpy as np
import pytest
from PIL import Image, ImageDraw

from spacy_ocrfix.formats import image, read_source
from spacy_ocrfix.formats.source import Source

ROWS = ["朝の列車は、海の近くを走る。", "窓の外には、白い船が見えた。"]


def read(content):
    source = Source("scan", content)
    return list(read_source(source)), source.warnings


@pytest.mark.parametrize(
    ("vertical", "angle"),
    [(False, 90), (False, 180), (False, 270), (True, 0), (True, 90), (True, 180), (True, 270)],
)
def test_a_page_is_righted_and_keeps_its_stops(printed, saved, vertical, angle):
    page = printed(ROWS, vertical)
    (lattice,), warnings = read(saved(page.rotate(-angle, expand=True), "PNG"))
    assert lattice.text.split() == ROWS and not warnings
    assert lattice.meta.get("turned", 0) == angle and lattice.meta["page_size"] == list(page.size)
    assert [layout.vertical for layout in lattice.layouts] == [vertical] * 2


def test_stops_are_found_by_their_ink(printed):
    from spacy_ocrfix.lattice.ctc import Peak
    from spacy_ocrfix.scan.stops import with_stops
    from spacy_ocrfix.scan.strips import Strip

    pixels = np.asarray(printed(ROWS[:1], vertical=True).convert("RGB"))
    right = pixels.shape[1] - 56
    quad = np.array([[right - 48, 64], [right, 64], [right, 520], [right - 48, 520]], float)
    letters = [Peak([(c, 1.0)], 32 * n + 16) for n, c in enumerate(ROWS[0]) if c not in "、。"]
    assert "".join(peak.text for peak in with_stops(Strip.of(pixels, quad), letters)) == ROWS[0]


def test_lines_are_split_at_a_gutter(printed, saved):
    story = (
        "駅前の商店街では毎年夏になると大きな祭が開かれて近くの町からも多くの人が集まるが"
        "今年は雨が続いたために準備が遅れており委員会は開催の日を先に延ばすことを決めました"
    )
    lines = [story[at : at + 8] for at in range(0, 80, 8)]
    page = printed(
        [f"{upper}　{lower}" for upper, lower in zip(lines[:5], lines[5:], strict=True)], True
    )
    levels = np.delete(np.asarray(page), range(326, 336), axis=0)  # narrower than a character
    assert read(saved(Image.fromarray(levels), "PNG"))[0][0].text.split() == lines


def test_previews_and_thumbnails_are_no_pages(saved):
    page, small = Image.new("RGB", (90, 60)), Image.new("RGB", (9, 6))
    small.encoderinfo = {"tiffinfo": {254: 1}}
    for kind, more, count in (("MPO", [small.copy()], 1), ("TIFF", [small, page.copy()], 2)):
        content = saved(page, kind, save_all=True, append_images=more)
        assert [picture.size for picture in image.pictures(content)] == [page.size] * count


@pytest.mark.parametrize(("kind", "white"), [("i4", 255), ("i4", 2**30), ("u2", 4095), ("f4", 1)])
def test_deep_samples_fill_the_range(saved, kind, white):
    (picture,) = image.pictures(saved(Image.fromarray(np.array([[0, white]], kind)), "TIFF"))
    assert np.asarray(picture)[0, :, 0].tolist() == [0, 255]


@pytest.mark.parametrize("dpi", [72, 600])
def test_a_pdf_is_read_at_its_pictures_own_resolution(printed, saved, dpi):
    page = printed(ROWS).convert("1")
    (picture,) = image.pictures(saved(page, "PDF", resolution=dpi))
    assert np.array_equal(picture.convert("1"), page)


def test_ink_that_gives_no_text_gets_a_warning(saved):
    page = Image.new("L", (400, 400), "white")
    assert "ink" not in read(saved(page, "PNG"))[1][0]
    ImageDraw.Draw(page).polygon([(50, 50), (350, 90), (120, 330)], "black")
    assert read(saved(page, "PNG"))[1] == [
        "scan: page 1 has ink on it, but next to no text was read"
    ]
