"""What an earlier release stored must open whole. The files in stored/ are never made anew."""

import shutil

import numpy as np
import pytest
import srsly
from spacy.tokens import DocBin

import spacy_ocrfix
from spacy_ocrfix import Lattice, OcrfixError
from spacy_ocrfix.models import storage
from spacy_ocrfix.models.bundle import load_model


def test_a_docbin_of_version_1(nlp, root):
    (doc,) = DocBin().from_disk(root / "tests/stored/docs-1.spacy").get_docs(nlp.vocab)
    assert doc._.ocr_corrected == "問題の法津。横浜市中区山下町1-2、¥1,200"
    lattice = doc._.ocr_lattice
    assert (lattice.engine, lattice.meta, lattice.segment(0).box) == (
        "ppocr",
        {"id": "p1"},
        (0, 0, 9, 9),
    )
    assert (0, 1, "問") in [proposal[:3] for proposal in lattice.proposals]
    assert doc._.ocr_suspicion[0] > 0.5 and doc._.ocr_shortlist[0].candidates[0] == "問"
    assert doc._.ocr_nbest[0].text == doc._.ocr_corrected
    assert doc.spans["ocr_addresses"][0]._.ocr_address["town"] == "山下町"
    assert doc.spans["ocr_fields"][0]._.ocr_field["value"] == "¥1,200"
    assert doc.spans["ocr_terms"][0]._.ocr_term["term"] == "法津"


def test_a_component_of_version_1(root):
    nlp = spacy_ocrfix.load()
    lexicon = nlp.add_pipe("ocrfix_lexicon", config={"path": "terms.txt"})
    lexicon.from_bytes((root / "tests/stored/lexicon-1.msgpack").read_bytes())
    assert nlp("政府は新しい法津を制定した。")._.ocr_edits == []


@pytest.mark.parametrize("version", ["1", "2"])
def test_an_earlier_model_gives_what_it_gave(root, tmp_path, version):
    """The results are those of the release that wrote version 2, whose search was a little wider.

    The language model is a toy.
    """
    for name in ("model-1", f"model-{version}"):
        shutil.copytree(root / "tests/stored" / name, old := tmp_path / "old", dirs_exist_ok=True)
    load_model(old).save(tmp_path / "new")
    for folder in (old, tmp_path / "new"):
        nlp = spacy_ocrfix.load()
        for _, component in nlp.pipeline:
            component.ocr_model = load_model(folder)
        for then in srsly.read_json(root / "tests/stored/model-results.json")[version]:
            doc = nlp(then["text"])
            assert list(map(list, doc._.ocr_edits)) == [
                [*edit[:4], pytest.approx(edit[4], abs=2e-3)] for edit in then["edits"]
            ]
            assert doc._.ocr_suspicion == pytest.approx(then["suspicion"], abs=1e-2)


def test_a_later_version_is_refused_by_name(nlp):
    with pytest.raises(OcrfixError, match="format version 99"):
        Lattice.from_dict(Lattice.from_text("猫").to_dict() | {"version": 99})
    with pytest.raises(OcrfixError, match="format version 2"):
        nlp.get_pipe("ocrfix_corrector").from_bytes(
            srsly.msgpack_dumps({"version": 2, "texts": {}, "model": {}})
        )


def test_where_mapping_locks_a_file_it_is_read(tmp_path, monkeypatch):
    storage.save_arrays(tmp_path / "a.bin", "test", 1, {"values": np.arange(3)})
    monkeypatch.setattr(storage, "MAPPING_LOCKS", True)
    monkeypatch.delattr(storage.mmap, "mmap")
    assert storage.load_arrays(tmp_path / "a.bin", "test", 1)[0]["values"].tolist() == [0, 1, 2]
