import pytest
from hypothesis import given
from hypothesis import strategies as st

from spacy_ocrfix.grammar import Channel, Grammar
from spacy_ocrfix.grammar.pattern import Pattern

CHANNEL = Channel({("O", "0"): 0.2}, 1.0, 0.004, 0.005, 0.006)


def pattern_of(grammar):
    return Pattern(Grammar.from_text(grammar), CHANNEL, outside=3, window=1000)


def cells_of(text):
    return [((char, 1.0),) for char in text]


CODES = pattern_of('S -> "#"? [01]+ ("-" [0-2]{2})* | "0x"')


@given(st.text("#012-Ox", min_size=1, max_size=7))
def test_the_automaton_finds_what_the_chart_does(text):
    fast, slow = (best(cells_of(text), 5, 3) for best in (CODES.best, CODES.best_by_chart))
    assert [cost for cost, _ in fast] == pytest.approx([cost for cost, _ in slow], abs=1e-6)
    for _, leaves in fast:
        assert all(leaf.read == text[leaf.start - 5 : leaf.end - 5] for leaf in leaves)


@pytest.mark.parametrize("grammar", ['S -> "(" S ")" | "0"', 'S -> S ")" | "((0"'])
def test_a_grammar_that_nests_is_matched_too(grammar):
    ((_, leaves),) = pattern_of(grammar).best(cells_of("a((O))"), 0, 1)
    assert "".join(leaf.printed for leaf in leaves) == "((0))"
