from dataclasses import replace

import spacy_ocrfix
from spacy_ocrfix.models.bundle import Comparers, load_model
from spacy_ocrfix.training.comparing import examples_of, fit_comparers
from spacy_ocrfix.training.comparing.pages import page_files, read_page


def test_the_networks_learn_to_trust_the_reading_that_is_right(assets, tmp_path, write):
    for file in page_files(assets / "train")[:5]:
        name = file.name.partition(".")[0]
        write(f"pages/{file.name}", file.read_bytes())
        write(f"pages/{name}.good.txt", file.read_bytes())
        write(f"pages/{name}.poor.hocr", file.with_name(f"{name}.hocr").read_bytes())
    folder, model = tmp_path / "pages", load_model()
    pages = [read_page(file, folder) for file in page_files(folder)]
    assert sorted(pages[0].readings) == ["good", "poor"]
    fit_comparers(list(examples_of(model, pages)), effort=0.3).save(tmp_path / "comparing.bin")
    nlp = spacy_ocrfix.load()
    corrector = nlp.get_pipe("ocrfix_corrector")
    corrector.ocr_model = replace(
        model, comparers=Comparers.load(tmp_path / "comparing.bin"), folder=None
    )
    (poor,) = spacy_ocrfix.read(assets / "test/17.hocr", nlp)
    truth = spacy_ocrfix.Lattice.from_text((assets / "test/17.gt.txt").read_text("utf-8"))
    good_first = spacy_ocrfix.merge(truth, poor._.ocr_lattice)
    assert not corrector(spacy_ocrfix.make_doc(nlp, good_first))._.ocr_edits
    poor._.ocr_lattice = spacy_ocrfix.merge(poor._.ocr_lattice, truth)
    assert any(not edit.before.isspace() for edit in corrector(poor)._.ocr_edits)
