"""The parsers against brute force, on small grammars with empty rules and left recursion."""

import math
import re
from collections import Counter
from functools import cache
from itertools import product

import pytest
from hypothesis import assume, given
from hypothesis import strategies as st
from rapidfuzz.distance import Levenshtein

from spacy_ocrfix import Lattice, Line, OcrfixError, Segment
from spacy_ocrfix.grammar import (
    Channel,
    Grammar,
    classify,
    distance,
    near_minimal,
    parse,
    to_chomsky_normal_form,
)

LONGEST = 7
DOSHITA = Grammar.from_text('S -> "a" S "b" @0.6 | "b" @0.4')
CHANNEL = Channel(
    {
        ("a", "a"): 0.7,
        ("b", "a"): 0.2,
        ("", "a"): 0.1,
        ("a", ""): 0.1,
        ("a", "b"): 0.1,
        ("b", "b"): 0.7,
        ("", "b"): 0.2,
        ("b", ""): 0.1,
    }
)
BODIES = st.lists(
    st.lists(st.sampled_from(["S", "A", '"a"', '"b"']), max_size=3).map(" ".join),
    min_size=1,
    max_size=3,
)
GRAMMARS = st.tuples(BODIES, BODIES).map(
    lambda both: Grammar.from_text("S -> {}\nA -> {}".format(*map(" | ".join, both)))
)
INPUTS = st.text("abc", max_size=3)


def language(grammar, combine=max, weigh=lambda rule: rule.probability):
    """Each string up to LONGEST with its value; None if the values never settle."""
    table = {head: {} for head in grammar.by_head}
    for _ in range(40):
        new = {head: {} for head in table}
        for rule in grammar.rules:
            partial = {"": weigh(rule)}
            for symbol in rule.body:
                options = table[symbol] if isinstance(symbol, str) else {symbol.members: 1}
                longer = {}
                for (one, p), (other, q) in product(partial.items(), options.items()):
                    if len(one + other) <= LONGEST:
                        longer[one + other] = combine((longer.get(one + other, 0), p * q))
                partial = longer
            for text, value in partial.items():
                new[rule.head][text] = combine((new[rule.head].get(text, 0), value))
        if new == table:
            return table[grammar.start]
        if any(value > 1e12 for own in new.values() for value in own.values()):
            break
        table = new
    return None


@cache
def likelihood(read, printed):
    steps = [(read[:a], printed[:b]) for a, b in ((1, 1), (1, 0), (0, 1))]
    values = [
        CHANNEL.probability(*step) * likelihood(read[len(step[0]) :], printed[len(step[1]) :])
        for step in steps
        if any(step)
    ]
    return max(values, default=1)


@cache
def alignments(read, printed):
    """How many there are with each number of edits."""
    counts = Counter() if read or printed else Counter({0: 1})
    for a, b in ((1, 1), (1, 0), (0, 1)):
        if a <= len(read) and b <= len(printed):
            for edits, number in alignments(read[a:], printed[b:]).items():
                counts[edits + (read[:a] != printed[:b])] += number
    return counts


def test_doshitas_example():
    best = parse(DOSHITA, "ba", CHANNEL, n=2)[0]
    assert best.text == "b" and best.probability == pytest.approx(0.4 * 0.7 * 0.1)
    assert best.tree.symbol == "S" and best.tree.errors == [(1, 2, "a", "")]


@given(GRAMMARS, INPUTS)
def test_n_best_agrees_with_brute_force(grammar, read):
    readings = parse(grammar, read, CHANNEL, n=3)
    assume(all(len(reading.text) <= LONGEST for reading in readings))
    scores = {text: p * likelihood(read, text) for text, p in language(grammar).items()}
    assert [one.probability for one in readings] == pytest.approx(sorted(scores.values())[::-1][:3])
    for reading in readings:
        assert reading.probability == pytest.approx(scores[reading.text])
        assert "".join(leaf.read for leaf in reading.tree.leaves()) == read


def test_the_threshold_prunes():
    exact, pruned = (parse(DOSHITA, "aabbb", CHANNEL, n=6, threshold=t) for t in (0, 0.3))
    assert pruned[0].text == exact[0].text == "aabbb"
    assert sum(one.probability for one in pruned) < sum(one.probability for one in exact)


@given(GRAMMARS, INPUTS, st.integers(0, 1))
def test_counting_agrees_with_brute_force(grammar, read, d):
    derivations = language(grammar, sum, lambda rule: 1)
    assume(derivations)
    least = min(Levenshtein.distance(read, text) for text in derivations)
    assume(len(read) + least + d <= LONGEST)
    analyses = near_minimal(grammar, read, d)
    assert analyses.by_edits == {
        edits: sum(number * alignments(read, text)[edits] for text, number in derivations.items())
        for edits in range(least, least + d + 1)
    }
    if analyses.count < 500:
        errors = [tree.errors for tree in analyses]
        assert Counter(map(len, errors)) == +Counter(analyses.by_edits)
        blamed = Counter(leaf.start for own in errors for leaf in own if leaf.read)
        assert analyses.suspicion() == pytest.approx(
            [blamed[at] / len(errors) for at in range(len(read))]
        )


def test_counting_does_not_list():
    catalan = near_minimal(Grammar.from_text('S -> S S | "a"'), "a" * 30)
    assert catalan.count == math.comb(58, 29) // 30


def test_endless_analyses_are_refused():
    with pytest.raises(OcrfixError, match="derive itself"):
        near_minimal(Grammar.from_text('S -> S | "a"'), "a")


def test_terminals_can_be_dictionary_words():
    grammar = Grammar.from_text('S -> <noun> <pos=助詞> "行く"\n<noun> = pos=名詞')
    tree = next(iter(near_minimal(grammar, "学校へ行く")))
    assert [leaf.printed for leaf in tree.leaves()] == ["学校", "へ", "行", "く"]
    assert near_minimal(grammar, "学校へ衍く").suspicion() == [0, 0, 0, 1, 0]


def test_a_lattice_with_overlapping_segments():
    segments = [
        Segment([("言", 0.9)], 0),
        Segment([("十", 0.9)], 1),
        Segment([("討", 0.5), ("計", 0.3)], 0, 2),
    ]
    lattice = Lattice.from_lines([Line([*segments, Segment([("画", 1.0)], 2)])])
    grammar = Grammar.from_text('S -> "計画" | "図画"')
    assert parse(grammar, lattice)[0].text == "計画"
    assert near_minimal(grammar, lattice).least == distance(grammar, lattice) == 0


def test_okamuras_example():
    assert distance(Grammar.from_text('S -> A A | A S | "b"\nA -> S A | A S | "a"'), "ddab") == 2


@given(GRAMMARS, st.text("abc", max_size=5))
def test_cyk_agrees_with_brute_force(grammar, read):
    texts = language(grammar)
    assume(texts)
    costs = [Levenshtein.distance(read, text, weights=(99, 1, 1)) for text in texts]
    assert distance(grammar, read) == (min(costs) if min(costs) < 99 else math.inf)


@given(GRAMMARS)
def test_the_normal_form_keeps_the_language(grammar):
    assume(language(grammar))
    normal = to_chomsky_normal_form(grammar)
    assert language(normal).keys() == language(grammar).keys()
    for head, body, _ in normal.rules:
        kinds = [isinstance(symbol, str) for symbol in body]
        assert kinds in ([True, True], [False]) or (not body and head == normal.start)


def test_classification_reports_ties():
    grammars = {name: Grammar.from_text(f'S -> "{name}"{{2,9}}') for name in "ab"}
    assert classify(grammars, "aab")[:2] == (["a"], 1)
    assert classify(grammars, "ab").names == ["a", "b"]
    assert classify(grammars, "a").names == []


@given(st.text("ab1-", max_size=6))
def test_the_notation_means_what_a_regular_expression_does(text):
    grammar = Grammar.from_text('S -> ("a" | "b-")+ [0-9]{0,2} "-"? "a"*  # comment')
    assert (distance(grammar, text) == 0) == bool(re.fullmatch("(a|b-)+[0-9]{0,2}-?a*", text))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ('S -> "a"\n\nT -> U', "line 3: U has no rule"),
        ('S -> "a"\n  | "b', 'line 2: " is not closed'),
        ('S -> ("a"', r"line 1: \( is not closed"),
        ('# one\nS = "a"', "line 2: expected"),
        ('S -> "a" @0.7 | "b" @0.7', "line 1: .* more than 1"),
        ('S -> "a" @2', "not a probability"),
        ("S -> <noun>", "<noun> is not defined"),
        ("S -> <colour=red>", "no condition"),
        ("S -> [z-a]", "backwards"),
        ('S -> * "a"', "follows nothing"),
        ("", "no rules"),
    ],
)
def test_a_bad_grammar_gets_its_line_and_cause(write, text, message):
    with pytest.raises(OcrfixError, match=f"bad.grammar: .*{message}"):
        Grammar.from_file(write("bad.grammar", text))
