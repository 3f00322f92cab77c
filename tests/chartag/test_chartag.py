from functools import cache

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from spacy_ocrfix import Lattice, Line, Segment
from spacy_ocrfix.chartag.costs import Costs
from spacy_ocrfix.chartag.matcher import Matcher
from spacy_ocrfix.chartag.strip import Strips
from spacy_ocrfix.chartag.table import Word, WordTable, same_forms
from spacy_ocrfix.chartag.tags import TagSearch
from spacy_ocrfix.models.bundle import load_model
from spacy_ocrfix.text.constants import NEVER


def test_the_papers_figure_4():
    """Figure 3 lists only some of the segments; the text gives the places of the other tags."""
    towns = ["梶ヶ谷", "宮崎", "宮前平", "馬絹", "野川", "有馬"]
    words = [Word("川崎市", 0, 1), Word("宮前区", 1, 1, 0)]
    words += [Word(town, group, 2, 1) for group, town in enumerate(towns, 2)]
    cuts = [
        (1, 1, "1"),
        (1, 3, "川小"),
        (2, 1, "1"),
        (3, 1, "1"),
        (3, 2, "仙"),
        (4, 1, "山小"),
        (4, 2, "崎"),
    ]
    cuts += [
        (5, 1, "奇"),
        (6, 1, "市"),
        (7, 1, "宮"),
        (8, 2, "〓"),
        (10, 1, "区"),
        (11, 1, "宮"),
        (12, 2, "崎"),
    ]
    cuts += [(14, 2, "〓"), (16, 3, "川")]
    segments = [
        Segment([(char, np.nan) for char in text], top - 1, width) for top, width, text in cuts
    ]
    strip = Strips(Lattice.from_lines([Line(segments)])).between(0, 99)
    strip.ruler = np.array(
        [*sorted({top for top, _, _ in cuts}), 19], "f4"
    )  # in the finest segments
    matcher = Matcher(
        WordTable.of_words(words, same_forms()), Costs.of_paper(), same_forms(), load_model()
    )
    best = matcher.chains(strip, matcher.sight_as_paper(strip))[0]
    assert "".join(map(matcher.table.text, matcher.words(best))) == "川崎市宮前区宮崎"
    assert [position for _, _, position in best.steps] == [0, 1, 2, 0, 2, 0, 1]
    assert best.cost == 7 * -500 + 110 * 2 + 300 + 1


@st.composite
def tables(draw):
    words, cost = [], st.integers(0, 6)
    for group in range(draw(st.integers(1, 5))):
        for _ in range(draw(st.integers(1, 2))):
            text, parent = (
                draw(st.text("abc", min_size=1, max_size=3)),
                draw(st.integers(-1, group - 1)),
            )
            words.append(
                Word(text, group, draw(st.integers(0, 2)), parent, *(draw(cost) for _ in range(3)))
            )
    return words


SIGHTINGS = st.lists(
    st.tuples(st.integers(0, 5), st.integers(1, 2), st.sampled_from("abc"), st.integers(-9, 2)),
    max_size=7,
)


def best_by_group(words, sightings, costs, openings, closings):
    """Tries every chain."""
    tags = [
        (top, top + width, cost, word, position)
        for top, width, char, cost in sightings
        for word in words
        for position in range(len(word.text))
        if word.text[position] == char
    ]

    @cache
    def chains_to(tag):
        top, _, cost, word, position = tag
        heads = (
            openings[cut] + costs.ends[word.level, position, top - cut] for cut in range(top + 1)
        )
        totals = [word.start_cost + head for head in heads]
        for other in (other for other in tags if other[1] <= top):
            link = costs.links[word.level, :, top - other[1]]
            if other[3] is word and other[4] < position:
                totals += [total + link[position - other[4] - 1] for total in chains_to(other)]
            if other[3].group == word.parent:
                step = word.parent_cost + link[len(other[3].text) - other[4] - 1 + position]
                totals += [total + step for total in chains_to(other)]
        return {total + cost for total in totals}

    best = {}
    for tag in tags:
        _, end, _, word, position = tag
        rest = costs.ends[word.level, len(word.text) - position - 1]
        tail = min(closings[cut] + rest[cut - end] for cut in range(end, len(closings)))
        best[word.group] = min(
            best.get(word.group, NEVER), min(chains_to(tag)) + tail + word.end_cost
        )
    return best


@given(
    tables(),
    SIGHTINGS,
    st.lists(st.integers(0, 3), min_size=16, max_size=16),
    st.sampled_from([0, 2, 99]),
)
def test_the_best_chains_agree_with_brute_force(words, sightings, ends, margin):
    table, costs = WordTable.of_words(words, same_forms()), Costs.of_channel(1, 2, 1.5)
    labels = {chr(code): label for label, code in enumerate(table.alphabet)}
    sightings = [one for one in sightings if one[2] in labels]
    rows = np.array([(top, top + width, labels[char]) for top, width, char, _ in sightings], "i4")
    openings, closings = np.array(ends, "f4").reshape(2, 8)
    scores, ruler = np.array([one[3] for one in sightings], "f4"), np.arange(8, dtype="f4")
    chains = TagSearch(table, costs).search(
        rows.reshape(-1, 3), scores, ruler, openings, closings, 500, margin, False
    )
    expected = best_by_group(words, sightings, costs, openings, closings)
    expected = {
        group: cost for group, cost in expected.items() if cost <= min(expected.values()) + margin
    }
    assert {table.group(chain[3][-1][1]): chain[0] for chain in chains} == pytest.approx(expected)
