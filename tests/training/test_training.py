import shutil
import subprocess

import numpy as np
import pytest
from spacy.training import Example

import spacy_ocrfix
from spacy_ocrfix.models.bundle import FILES, SHIPPED, load_model
from spacy_ocrfix.models.language import LanguageModel
from spacy_ocrfix.training.language.corpus import as_part, choose_alphabet
from spacy_ocrfix.training.language.ngrams import build_language_model, mix_language_models

SENTENCES = [
    "会議の資料を配る。",
    "資料を読んで意見を述べる。",
    "新しい資料が届いた。",
    "図書館で資料を探した。",
]


def model_of(folder):
    return spacy_ocrfix.load(folder).get_pipe("ocrfix_corrector").ocr_model


@pytest.mark.parametrize("max_bytes", [10**6, 43_000])
def test_language_models_are_distributions(assets, tmp_path, max_bytes):
    text = (assets / "text.txt").read_text("utf-8").split()
    characters = choose_alphabet([as_part(text)])
    one, other = (
        build_language_model([as_part(part)], characters, max_bytes)
        for part in (text[:11], text[11:])
    )
    mix_language_models(one, other, 0.3).save(tmp_path / "mixed.bin")
    labels = np.setdiff1d(np.arange(len(characters)), [0, 3])
    for model in (one, LanguageModel.load(tmp_path / "mixed.bin")):
        for context in ("藍染めは", "ことができ", "鰐鰐"):
            rows = np.column_stack(
                [np.tile(model.alphabet.encode(context), (len(labels), 1)), labels]
            )
            assert np.exp(
                -model.trie.score_rows(rows.astype(np.uint16))[:, -1]
            ).sum() == pytest.approx(1, abs=0.06)
    assert one.cost(text[0]) < other.cost(text[0])


def test_initialize_learns_an_engines_habit():
    nlp, read = spacy_ocrfix.load(), "その資鰐は三年前に作られた。"
    proposed = nlp(read)._.ocr_edits + nlp(read)._.ocr_offers
    before = max((one.confidence for one in proposed if one.after == "料"), default=0)
    nlp.initialize(
        lambda: [Example(nlp.make_doc(s.replace("料", "鰐")), nlp.make_doc(s)) for s in SENTENCES]
    )
    (edit,) = nlp(read)._.ocr_edits
    assert edit.after == "料" and edit.confidence > before
    assert nlp.get_pipe("ocrfix_detector").ocr_model is nlp.get_pipe("ocrfix_corrector").ocr_model
    assert nlp.get_pipe("ocrfix_detector").ocr_model is not load_model()


def test_train_adapts_to_pairs_and_text(ocrfix, assets, write, tmp_path):
    text = write(
        "field.txt",
        "".join(
            p.read_text("utf-8").replace("\n", "") + "\n"
            for p in sorted(assets.glob("train/*.gt.txt"))
        ),
    )
    ocrfix("train", "--pages", assets / "train", "--text", text, "-o", tmp_path / "own")
    adapted, shipped = model_of(tmp_path / "own"), load_model()
    unseen = (assets / "test/19.gt.txt").read_text("utf-8")
    assert adapted.language.cost(unseen) < shipped.language.cost(unseen)
    assert adapted.errors.pair_counts.sum() > shipped.errors.pair_counts.sum()
    assert not np.array_equal(adapted.networks.judge.weights[0], shipped.networks.judge.weights[0])


def test_adapt_learns_words_with_no_true_text(ocrfix, assets, tmp_path):
    ocrfix("adapt", assets / "train", "-o", tmp_path / "own")
    assert (
        model_of(tmp_path / "own").language.cost("藍建て")
        < load_model().language.cost("藍建て") - 2
    )


def test_a_folder_of_other_things_is_not_replaced(ocrfix, assets, write):
    notes = write("mine/notes.txt", "大事")
    assert (
        "exists" in ocrfix("adapt", assets / "train", "-o", notes.parent, status=1).stderr
        and notes.exists()
    )


def has_japanese_font():
    return (
        shutil.which("fc-list")
        and subprocess.run(["fc-list", ":lang=ja"], capture_output=True).stdout
    )


@pytest.mark.skipif(not has_japanese_font(), reason="no Japanese font is installed")
def test_every_part_is_built_anew(ocrfix, assets, tmp_path):
    options = "--corpus", assets / "text.txt", "--pages", assets / "train", "--effort", "0.2"
    ocrfix("train", *options, "-o", tmp_path / "new")
    folder = model_of(tmp_path / "new").folder
    assert all((folder / name).read_bytes() != (SHIPPED / name).read_bytes() for name in FILES)
    assert len(spacy_ocrfix.load(tmp_path / "new")("布を染める。")._.ocr_suspicion) == 6
