"""Faults come from the glyphs, and each made-up engine has habits of its own."""

from collections import Counter
from dataclasses import replace
from random import Random

import pytest
from rapidfuzz.distance import Levenshtein

from spacy_ocrfix import OcrfixError
from spacy_ocrfix.models.alphabet import RESERVED, Alphabet
from spacy_ocrfix.models.bundle import load_model
from spacy_ocrfix.training.errors.glyphs import draw, installed_fonts
from spacy_ocrfix.training.errors.misreading import counts_of
from spacy_ocrfix.training.errors.shapes import look_alikes, split_glyphs
from spacy_ocrfix.training.language.cloze import renumbered
from spacy_ocrfix.training.networks.made_up import MadeUpEngine, Shapes, with_kana_fault
from spacy_ocrfix.training.networks.tuning import blended
from spacy_ocrfix.training.pairs import read_scans


@pytest.fixture(scope="module")
def shapes():
    return Shapes(load_model().errors)


def test_pieces_and_look_alikes_are_found_in_the_glyphs():
    characters = (
        RESERVED + "".join(map(chr, range(0x30A1, 0x30F4))) + "言十計加力口山川木いし。oxAH1J)"
    )
    drawings = [draw(characters, installed_fonts()[0])]
    splits = {"".join(characters[n] for n in key) for key in split_glyphs(characters, drawings)}
    assert {"ノレル", "言十計", "Jレル", "し)い"} <= splits
    assert not any(split[2] == "十" for split in splits)
    alike = {"".join(characters[n] for n in key) for key in look_alikes(characters, drawings)}
    assert {"o。", "カ力", "ロ口"} <= alike and "x。" not in alike


def test_each_engine_repeats_its_own_faults(shapes, assets):
    text, commonest = (assets / "text.txt").read_text("utf-8")[:1000], []
    for seed in range(30):
        read = MadeUpEngine(shapes, text, Random(seed)).read(text)
        faults = Counter(pair for pair in zip(text, read, strict=True) if pair[0] != pair[1])
        assert faults.total() < len(text) / 5
        commonest += [fault for fault, count in faults.most_common(1) if count > 1]
    assert len(commonest) > 20 and len(set(commonest)) > 10


@pytest.mark.parametrize("lost", [False, True])
def test_a_kana_fault_is_one_edit(shapes, lost):
    text = "雨が降ったので試合は中止になった。"
    for seed in range(20):
        read = with_kana_fault(text, shapes, Random(seed), lost)
        assert Levenshtein.distance(read, text) == 1 and len(read) == len(text) - lost


def test_a_starting_model_is_carried_to_another_alphabet():
    model = load_model()
    old, new = model.language.alphabet, Alphabet(RESERVED + "間問")
    cloze = renumbered(model.cloze, old, new)
    assert (cloze.outputs[4:] == model.cloze.outputs[old.encode("間問")]).all()
    (pair,) = (model.errors.pair_ids == old.encode("間問")).all(axis=1).nonzero()[0]
    counts = counts_of(model.errors, new, model.errors.engines[::-1]).pairs
    assert [counts[1, 4, 5], counts[0, 4, 5]] == model.errors.pair_counts[pair].tolist()


def test_real_scans_are_read_by_engine_and_work(write):
    folder = write("scans/book/tale-01.gt.txt", "昔々ある所に翁がいた。").parents[1]
    with pytest.raises(OcrfixError, match="no KIND/NAME.ENGINE.txt"):
        read_scans(folder)
    write("scans/book/tale-01.fair.txt", "昔々ある所に翁がいだ。")
    write("scans/book/tale-01.poor.txt", "昔女あゐ斤仁")
    (pair,) = read_scans(folder)
    assert (pair.lattice.text[-2], pair.lattice.meta["work"]) == ("だ", "tale")


def test_only_a_part_of_tuning_is_kept():
    before = load_model().networks
    judge = replace(before.judge, biases=[bias + 10 for bias in before.judge.biases])
    kept = blended(before, replace(before, judge=judge, sharpness=before.sharpness + 10))
    assert kept.judge.biases[0] == pytest.approx(before.judge.biases[0] + 2, abs=1e-4)
    assert kept.sharpness == pytest.approx(before.sharpness + 2)
    assert (kept.doubt.weights[0] == before.doubt.weights[0]).all()
