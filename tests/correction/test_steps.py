"""Each step by itself, on a small input."""

import numpy as np
import pytest

from spacy_ocrfix import Lattice
from spacy_ocrfix.correction.doubt import SIGNS, Doubt, find_doubts, measure_signs
from spacy_ocrfix.correction.judge import HARMFUL, HELPFUL, judge
from spacy_ocrfix.correction.judge.evidence import EDIT_EVIDENCE
from spacy_ocrfix.correction.parse import parse
from spacy_ocrfix.correction.passage.guard import Guard
from spacy_ocrfix.correction.search import search
from spacy_ocrfix.correction.steps import study
from spacy_ocrfix.correction.suspicion import flag_repeats
from spacy_ocrfix.correction.toolkit import Toolkit
from spacy_ocrfix.correction.widen import Widening, widen
from spacy_ocrfix.correction.widen.traits import TRAITS
from spacy_ocrfix.grammar.morphemes import LENGTH, THROUGH
from spacy_ocrfix.models.bundle import load_model
from spacy_ocrfix.models.network import Network
from spacy_ocrfix.text.constants import WILDCARD
from spacy_ocrfix.training.language.corpus import with_all_of_jis

SLOT = 5  # of the third character


@pytest.fixture(scope="module")
def toolkit():
    return Toolkit(load_model())


def passage_of(toolkit, text="この間題を検討する。", **facts):
    lattice = Lattice.from_text(text)
    vars(lattice).update(facts)
    (passage,) = toolkit.reader.read(lattice, Guard(lattice)).passages
    return passage


def searched(toolkit, passage, channel):
    """With 問 as the only candidate."""
    arcs = np.array([[SLOT, SLOT, *toolkit.model.errors.alphabet.encode("問\0")]], np.int32)
    traits = np.zeros((1, len(TRAITS)), "f")
    return search(passage, Widening(arcs, np.array([channel], "f"), traits, np.zeros(0)), 1.0)


def test_a_passage_leaves_out_markup_and_line_ends(toolkit):
    passage = passage_of(
        toolkit, "# 序\n新しい制度は**来年**の四月から全国の自\n治体で実施されることになっている。"
    )
    read = toolkit.model.errors.alphabet.decode(passage.read)
    assert read == "序\n新しい制度は来年の四月から全国の自治体で実施されることになっている。\n"
    assert passage.starts[:3].tolist() == [2, 3, 4]


def test_doubt_falls_on_the_misread_character(toolkit):
    (doubt,) = find_doubts([passage_of(toolkit)], toolkit.model.errors, toolkit.networks)
    assert doubt.chances.argmax() == SLOT and SLOT in doubt.slots and len(doubt.slots) < 8


def test_the_signs_count_a_word_on_the_files_other_pages(toolkit):
    column = SIGNS.index("pair_elsewhere")
    alone, among = (
        measure_signs(passage_of(toolkit, other_pages=others), toolkit.model.errors)[2, column]
        for others in ("", "間題と間題")
    )
    assert (alone, among) == (0, pytest.approx(np.log(3)))


def test_widening_tries_only_the_doubted_slots(toolkit):
    passage, networks = passage_of(toolkit), toolkit.networks
    odds = np.where(np.arange(2 * len(passage)) == SLOT, 2, -9).astype("f")
    signs = measure_signs(passage, toolkit.model.errors)
    doubt = Doubt(signs, odds, 1 / (1 + np.exp(-odds)), np.array([SLOT], np.int32))
    widener, cloze = toolkit.widener(passage.language), toolkit.model.cloze
    arcs = next(widen([passage], [doubt], [widener], cloze, networks)).arcs
    assert set(arcs[:, 0]) == {SLOT} and "問" in toolkit.model.errors.alphabet.decode(arcs[:, 2])


def test_every_kanji_of_jis_x_0213_can_be_printed(toolkit):
    errors, every = toolkit.model.errors, with_all_of_jis("")
    assert len(every) == 10_051
    assert errors.alphabet.encode(every).min() > WILDCARD
    assert errors.alphabet.encode(every).max() < len(errors.printed_vectors)


@pytest.mark.parametrize(
    "read, printed", [("細胞の枸槽酸回路が働く。", "櫞"), ("岩石は斑櫛岩である。", "糲")]
)
def test_a_kanji_beyond_the_language_model_is_proposed(toolkit, read, printed):
    (found,) = study([passage_of(toolkit, read)], toolkit)
    assert printed not in toolkit.model.language.alphabet.characters
    assert printed in toolkit.model.errors.alphabet.decode(found.search.arcs[:, 2:].ravel())


@pytest.mark.parametrize(("channel", "taken"), [(-2, True), (-40, False)])
def test_the_search_weighs_language_against_the_ink(toolkit, channel, taken):
    found = searched(toolkit, passage_of(toolkit), channel)
    assert found.posteriors[0] + found.keeps[SLOT] == pytest.approx(1, abs=1e-3)
    assert (found.on_best_path[0], len(found.contenders.arcs)) == (taken, taken)


def test_the_parse_finds_the_word_that_a_contender_completes(toolkit):
    passage = passage_of(toolkit)
    parsed = parse(
        passage, searched(toolkit, passage, -2), toolkit.parser, toolkit.model.errors.alphabet
    )
    assert (parsed.arcs[0, THROUGH], parsed.arcs[0, LENGTH]) == (0, 2)
    assert parsed.keeps[SLOT, THROUGH] > 0


def test_the_judge_reads_its_evidence_by_name(toolkit):
    (found,) = study([passage_of(toolkit)], toolkit)
    row = found.evidence[found.search.contenders.posteriors.argmax()][None]
    for sign, verdict in ((1, HELPFUL), (-1, HARMFUL)):
        network = Network([sign * np.array([[1, 0, -1]], "f")], [np.zeros(3, "f")], ["ngram_gain"])
        assert judge([row], network.matched(EDIT_EVIDENCE))[0].argmax() == verdict


def test_every_input_has_a_name_of_its_own():
    assert len(set(EDIT_EVIDENCE)) == len(EDIT_EVIDENCE)


def test_explain_names_the_candidates_the_parse_and_the_evidence(ocrfix):
    lines = ocrfix("explain", "この間題は5OO円だ。").stdout.decode().splitlines()
    assert lines[0].startswith("この[間→問]題") and lines[2].startswith("  candidates: 問 ")
    assert "この / 問題は" in lines[4] and "from a rule" in lines[-1]
    names = [reason.split()[0] for reason in lines[5].removeprefix("  evidence: ").split(", ")]
    assert len(names) == 5 and set(names) <= {name.partition("[")[0] for name in EDIT_EVIDENCE}


def test_the_signs_of_spelling_do_not_grow_with_the_document(toolkit):
    column, page = SIGNS.index("passage_small_tsu"), "会議は昨日の午後に終わった。" * 100
    short, long = (
        measure_signs(passage_of(toolkit, other_pages=page * times), toolkit.model.errors)[
            0, column
        ]
        for times in (1, 50)
    )
    assert long == pytest.approx(short, abs=0.05)


def test_the_gains_of_other_readings_are_the_language_models(toolkit, assets):
    passage = passage_of(
        toolkit, (assets / "page.gt.txt").read_text("utf-8").replace("、", "")[:400]
    )
    signs, ids = measure_signs(passage, toolkit.model.errors), passage.modern
    score, comma = passage.language.trie.score, toolkit.model.errors.alphabet.encode("、")
    deletions, commas = signs[:, [SIGNS.index("deletion_gain"), SIGNS.index("comma_gain")]].T
    for gains, floor, size, changed in (
        (deletions, -7, 3, lambda at: np.delete(ids[: at + 3], at)),
        (commas, -8, 2, lambda at: np.insert(ids[: at + 2], at, comma)),
    ):
        places = np.flatnonzero((gains[:-3] > floor) & (gains[:-3] < 12))
        expected = [
            score(ids[: at + size])[at:].sum() - score(changed(at))[at:].sum() for at in places
        ]
        assert len(places) > 10 and gains[places] == pytest.approx(expected, abs=1e-3)


def test_the_witness_makes_room_for_a_long_and_varied_document(toolkit):
    kanji = np.array(list(toolkit.model.errors.characters[500:3000]))
    others = "".join(np.random.default_rng(0).choice(kanji, 200_000)) + "間題と間題"
    signs = measure_signs(passage_of(toolkit, other_pages=others), toolkit.model.errors)
    assert signs[2, SIGNS.index("pair_elsewhere")] == pytest.approx(np.log(3))


@pytest.mark.parametrize("unit", ["あ", "あい", "繰り返しの文字列が十二字"])
def test_the_shortest_runaway_is_flagged(unit):
    times = 8 if len(unit) == 1 else 5
    assert [kind for *_, kind in flag_repeats(f"x{unit * times}x")] == ["runaway"]
    assert not list(flag_repeats(f"x{unit * (times - 1)}x"))
