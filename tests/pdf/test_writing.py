import io
import re

import numpy as np
import pikepdf
import pytest
from hypothesis import given, note, settings
from hypothesis import strategies as st
from pdf.making import READ, RIGHT, SCAN, Maker, coded, lines, looks_alike, poppler, run, texts
from pikepdf import Dictionary, Name
from PIL import Image

from spacy_ocrfix import OcrfixError
from spacy_ocrfix.formats.source import Source
from spacy_ocrfix.output import searchable
from spacy_ocrfix.pdf import writing
from spacy_ocrfix.pdf.removal import Removal
from spacy_ocrfix.pdf.wrapping import wrapped

PHOTO = "q 400 0 0 300 0 0 cm /Photo Do Q "
OLD = coded("古い文字")
# Each is laid out at the origin, and has the word "seen" or draws something.
SEEN = [
    "BT /H 12 Tf (seen) Tj ET",
    f"BT /J 12 Tf 3 Tr {OLD} Tj 0 Tr /H 9 Tf (seen) Tj ET",
    f"BT /J 12 Tf 70 Tz 2 Tc 3 Tr [120 {OLD} -300 {OLD}] TJ [50] TJ () Tj {OLD} Tj "
    "0 Tr /H 20 Tf [-200 (seen)] TJ ET",
    f"BT /V 6 Tf 3 Tr {OLD} Tj 0 Tr {coded('見える')} Tj ET",
    f"BT /J 9 Tf 11 TL 3 Tr {OLD} ' 1 2 {OLD} \" 0 Tr /H 9 Tf (seen) Tj (seen too) ' ET",
    "BT /T 12 Tf 3 Tr (aa) Tj 0 Tr (aba) Tj ET",
    "BT /H 30 Tf 7 Tr (seen) Tj ET 90 0 0 30 0 0 cm /Photo Do",
    "BT /H 30 Tf 5 Tr (seen) Tj ET 1 0 0 rg 0 0 90 9 re f",
    "/OC /Off BDC BT /H 12 Tf (seen) Tj ET EMC",
    "/Faint gs BT /H 12 Tf (seen) Tj ET",
    "BT /H 12 Tf -900 0 Td (seen) Tj ET",
    "BI /W 1 /H 1 /BPC 8 /CS /G ID a EI 0 0 m 50 9 l S",
]
VEILS = [
    "",
    "1 0 0 1 900 0 cm " + PHOTO,
    "/Faint gs " + PHOTO,
    "/Multiply gs " + PHOTO,
    "/Veiled gs " + PHOTO,
    "/OC /Off BDC " + PHOTO + "EMC",
    "0 0 9 9 re W n " + PHOTO,
    "400 0 0 300 0 0 cm /Masked Do",
]
LAYERS = [
    SCAN + lines(),
    SCAN + "q /Clear gs " + lines(mode=0) + "Q ",
    lines(mode=0) + SCAN,
    "q 1 g " + lines(mode=0) + "Q q /Multiply gs " + SCAN + "Q ",
    lines(mode=0) + "q 400 0 0 55 0 245 cm /Scan Do Q q 400 0 0 45 0 200 cm /Scan Do Q ",
]
BOXES = [
    {},
    {"Rotate": 90},
    {"Rotate": -180, "UserUnit": 2},
    {"Rotate": 270, "CropBox": [20, 10, 390, 280]},
    {"MediaBox": [410, 320, -30, -20]},
    {"CropBox": [0, 0, 0, 0]},
]


@st.composite
def documents(draw):
    maker = Maker()

    def nested(content):
        for group in draw(st.lists(st.booleans(), max_size=2)):
            inner = maker.form(content, group, Matrix=[2, 0, 0, 2, 10, 0])
            content = f"q 0.5 0 0 0.5 -5 0 cm {inner}Q "
        return content

    content = nested(draw(st.sampled_from(LAYERS)))
    for number, seen in enumerate(draw(st.lists(st.sampled_from(SEEN), min_size=1, max_size=3))):
        content += nested(f"q 1 0 0 1 50 {170 - 55 * number} cm {seen} Q ")
    maker.page(content + nested(f"q {draw(st.sampled_from(VEILS))} Q "))
    page = maker.file.pages[0].obj
    holder = maker.file.Root.Pages if draw(st.booleans()) else page
    del page.MediaBox
    for key, value in ({"MediaBox": [0, 0, 400, 300]} | draw(st.sampled_from(BOXES))).items():
        holder["/" + key] = value
    if draw(st.booleans()):
        look = maker.resources.XObject[maker.form("BT /H 300 Tf (note) Tj ET").split()[0]]
        stamp = Dictionary(Subtype=Name.Stamp, Rect=[300, 20, 380, 90], AP=Dictionary(N=look))
        page.Annots = [stamp]
    note(content)
    return maker.bytes()


@settings(max_examples=20)
@given(content=documents())
def test_a_written_page_looks_as_it_did(nlp, content):
    outcome = run(nlp, content, "pdf", "pdf-text")
    assert not [one for one in outcome.summary.warnings if "left as it was" in one]
    before, after = texts(content)[0], texts(outcome.part)[0]
    assert RIGHT[0] in after and READ[0] not in after
    assert after.count("seen") == before.count("seen")
    assert looks_alike(content, outcome.part)
    drawings = [poppler("pdftoppm", one, "-r", "47.3", "-gray") for one in (content, outcome.part)]
    assert drawings[0] and drawings[0] == drawings[1]


@pytest.mark.parametrize(
    ("seen", "cause"),
    [("BT /H 12 Tf 50 50 Td (seen) Tj ET", "look different"), ("BT /T 9 Tf (b) Tj ET", "disturb")],
)
def test_a_page_that_would_change_is_left_and_named(nlp, monkeypatch, seen, cause):
    """A fault is put into the removal, which the check must catch."""
    monkeypatch.setattr(writing, "Removal", lambda a, b, every, _: Removal(a, b, every, every))
    content = Maker().page(SCAN + lines() + seen).page(SCAN + lines()).bytes()
    outcome = run(nlp, content, "pdf", "pdf-text")
    (warning,) = outcome.summary.warnings
    assert "page 1 is left as it was" in warning and cause in warning
    assert texts(outcome.part) == [texts(content)[0], "\n".join(RIGHT)]


def test_text_that_clips_nothing_is_a_layer(nlp):
    content = Maker().page(SCAN + lines(mode=7)).bytes()
    assert texts(run(nlp, content, "pdf", "pdf-text").part) == ["\n".join(RIGHT)]


def test_text_that_was_not_read_stays(nlp):
    """Two pages show the halves of one spread, and a layer that is off can be turned on."""
    maker = Maker()
    halves = lines(READ[:1]) + lines(["右の間題は難しい。"], top=50)
    spread = maker.form(f"/OC /Off BDC {lines(['訳文'], 0, 200)} EMC q /Faint gs {SCAN} Q {halves}")
    maker.page(spread, CropBox=[0, 150, 400, 300]).page("0 0 9 9 re f")
    with pikepdf.open(io.BytesIO(run(nlp, maker.bytes(), "pdf", "pdf-text").part)) as file:
        del file.pages[0].CropBox
        file.save(whole := io.BytesIO())
    assert texts(whole.getvalue())[0].split() == [RIGHT[0], "右の間題は難しい。", "訳文"]


@pytest.mark.parametrize("crop", [[0, 0, 0, 0], [50, 50, 50, 90], [900, 900, 950, 950]])
def test_a_crop_box_that_leaves_nothing_is_ignored(nlp, crop):
    content = Maker().page(SCAN + lines(), CropBox=crop).bytes()
    assert texts(run(nlp, content, "pdf", "pdf-text").part) == ["\n".join(RIGHT)]


@pytest.mark.parametrize(("revision", "aes"), [(2, 0), (3, 0), (4, 0), (4, 1), (5, 1), (6, 1)])
@pytest.mark.filterwarnings("ignore:.*R=5")
def test_an_owners_password_and_permissions_are_kept(nlp, revision, aes):
    allowed = pikepdf.Permissions(modify_other=False, print_highres=False, extract=False)
    lock = pikepdf.Encryption("key", "", revision, allowed, bool(aes), bool(aes))
    content = Maker().page(SCAN + lines()).bytes(encryption=lock)
    result = run(nlp, content, "pdf", "pdf-text").part
    assert texts(result) == ["\n".join(RIGHT)]
    old, new = (pikepdf.open(io.BytesIO(one), password="key") for one in (content, result))
    assert new.owner_password_matched and (new.allow, new.encryption.R) == (old.allow, revision)


def test_what_cannot_be_written_is_refused_before_a_page_is_read():
    whole = Maker().page(SCAN).page(SCAN).bytes()
    locked = Maker().page(SCAN).bytes(encryption=pikepdf.Encryption(user="a", owner="b"))
    causes = {whole.replace(b"/Count 2", b"/Count 3"): "claims 3 pages", locked: "password"}
    for content, cause in causes.items():
        with pytest.raises(OcrfixError, match=cause):
            searchable.part(Source("a", content), iter(pytest.fail, None))


@pytest.mark.parametrize("where", ["page", "form", "around a form", "with the picture"])
def test_new_text_takes_the_tags_of_the_old(nlp, where):
    maker, marked = Maker(), ""
    for number, row in enumerate(READ):
        text = lines([row], top=250 - 30 * number)
        text = maker.form(text) if where == "around a form" else text
        picture = SCAN * (where == "with the picture" and not number)
        marked += f"/P <</MCID {number}>> BDC {picture}{text}EMC "
    drawn = maker.form(marked, StructParents=0) if where == "form" else marked
    file = maker.page(f"/Artifact BMC {SCAN} EMC {drawn}").file
    page, root = file.pages[0].obj, file.make_indirect(Dictionary(Type=Name.StructTreeRoot))
    root.K = file.make_indirect(Dictionary(S=Name.Document, P=root))
    entries = [0, 1]
    if where == "form":
        form = maker.resources.XObject[drawn.split()[0]]
        entries = [Dictionary(Type=Name.MCR, MCID=number, Stm=form) for number in entries]
    else:
        page.StructParents = 0
    root.K.K = [file.make_indirect(Dictionary(S=Name.P, P=root.K, Pg=page, K=k)) for k in entries]
    root.ParentTree = Dictionary(Nums=[0, list(root.K.K)])
    file.Root.StructTreeRoot, file.Root.MarkInfo = root, Dictionary(Marked=True)
    result = run(nlp, maker.bytes(), "pdf", "pdf-text").part
    tree = poppler("pdfinfo", result, "-struct-text").decode()
    assert ["".join(re.findall('"(.*)"', one)) for one in tree.split("P (block)")[1:]] == RIGHT
    with pikepdf.open(io.BytesIO(result)) as new:
        tree = new.Root.StructTreeRoot
        parents = pikepdf.NumberTree(tree.ParentTree)[new.pages[0].StructParents]
        assert all(parents[one.K[-1].MCID].objgen == one.objgen for one in tree.K.K)
        assert len(tree.K.K[0].K) == 1 + (where == "with the picture")


@pytest.mark.parametrize(("suffix", "channels"), [(".tif", 1), (".tif", 3), (".png", 4)])
def test_16_bits_are_stored_without_loss(suffix, channels):
    cv2 = pytest.importorskip("cv2")
    samples = np.random.default_rng(0).integers(0, 2**16, (20, 30, channels), np.uint16)
    stored = samples[..., [2, 1, 0, 3][:channels]] if channels > 1 else samples
    content = wrapped(cv2.imencode(suffix, stored)[1].tobytes(), pytest.fail)
    with pikepdf.open(io.BytesIO(content)) as file:
        ((_, picture),) = file.pages[0].Resources.XObject.items()
        parts = [picture, picture.SMask] if channels == 4 else [picture]
        found = [np.frombuffer(one.read_bytes(), ">u2").reshape(20, 30, -1) for one in parts]
    assert np.array_equal(np.dstack(found), samples)


def test_samples_that_no_pdf_can_hold_are_named(saved):
    warnings = []
    wrapped(saved(Image.fromarray(np.eye(9, dtype=np.int32) << 20), "TIFF"), warnings.append)
    assert warnings == ["page 1 is stored with 8 bits a sample, which is fewer than it has"]
