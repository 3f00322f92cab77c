"""Lays all that is known out in rows: of an edit for the judge, of a position for suspicion."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..models.alphabet import BREAK, NOTHING, WILDCARD
from ..models.bundle import Model
from ..models.network import log_odds
from .draft import Draft, slot_rows, with_arcs
from .parse import (
    COST,
    FAULT,
    FAULTED,
    LENGTH,
    NEXT_COST,
    THROUGH,
    UNITS_PER_NAT,
    UNKNOWN,
    USED,
    Parse,
    Parser,
)
from .signs import Columns, around, as_rows, nearby_mean

_DEAREST_EDGE = 3.0  # nats: the parse may still overturn what the beam search is sure of
_REACH = 4


@dataclass
class Parsed:
    """A draft's contenders in the parse, with the costs at which they entered it."""

    parse: Parse
    keep_costs: np.ndarray
    arc_costs: np.ndarray


def parse_draft(draft: Draft, model: Model, parser: Parser) -> Parsed:
    def cost(posteriors: np.ndarray) -> np.ndarray:
        return (-np.log(posteriors + 1e-9)).clip(0, _DEAREST_EDGE) * UNITS_PER_NAT

    passage, code_points = draft.passage, model.errors.alphabet.code_points
    arcs = draft.arcs[draft.contenders]
    arcs[:, 2:] = code_points[arcs[:, 2:]]
    costs = cost(draft.keeps), cost(draft.posteriors[draft.contenders])
    parse = parser.parse(passage.codes, arcs, costs, passage.read[-1] == WILDCARD)
    return Parsed(parse, *costs)


def edit_rows(draft: Draft, signs: np.ndarray, parsed: Parsed, model: Model) -> np.ndarray:
    """A row for each contender."""
    chosen, slots = draft.contenders, len(draft.doubt)
    arcs, posteriors = draft.arcs[chosen], draft.posteriors[chosen]
    firsts, lasts = arcs[:, 0], arcs[:, 1]
    unnamed = draft.unnamed()
    strongest = np.zeros(slots, np.float32)
    np.maximum.at(strongest, firsts, posteriors)
    changing = np.pad(1 - draft.keeps, 2 * _REACH)
    unsure = np.pad((1 - np.maximum(draft.keeps, strongest)).clip(0), 2 * _REACH)
    lost = np.pad(unnamed, 2 * _REACH)
    at, to = firsts + 2 * _REACH, lasts + 2 * _REACH
    columns: Columns = [
        posteriors,
        log_odds(posteriors, 1e-5),
        log_odds(draft.keeps[firsts], 1e-7),
        unnamed[firsts],
        np.log(unnamed[firsts] + 1e-6),
        strongest[firsts] - posteriors,
        draft.on_best_path[chosen],
        draft.channels[chosen].clip(-25, 25),
        *(changing[side] for step in (1, 2, 4) for side in (at - step, to + step)),
        *(values[side] for values in (unsure, lost) for side in (at - 2, to + 2)),
        *(sum(values[at + step] for step in (-8, -6, -4, 4, 6, 8)) for values in (unsure, lost)),
        np.sqrt((1 - draft.keeps).mean().clip(0)),
        *_in_context(draft, arcs, model),
        *_in_parse(parsed, firsts),
    ]
    rows = slot_rows(signs, draft.doubt, firsts), draft.traits, as_rows(columns, len(arcs))
    return np.hstack(rows)


def _in_context(draft: Draft, arcs: np.ndarray, model: Model) -> Columns:
    """Both language models on the edit and on what was read, between the best path's neighbours."""
    passage, best = draft.passage, draft.arcs[draft.on_best_path]
    held = with_arcs(passage.modern, best)
    ids = held[held != NOTHING]
    offsets = np.concatenate([[0], (held != NOTHING).sum(axis=1).cumsum()])
    starts, ends = offsets[arcs[:, 0]], offsets[arcs[:, 1] + 1]

    padded = np.concatenate([[NOTHING] * (_REACH - 1), [BREAK], ids, [WILDCARD] * _REACH])
    steps = np.arange(_REACH)
    rows = np.empty((2, len(arcs), 2 * _REACH + 2), np.uint16)
    rows[:, :, :_REACH] = padded[starts[:, None] + steps]
    rows[:, :, -_REACH:] = padded[ends[:, None] + _REACH + steps]
    rows[0, :, _REACH : _REACH + 2] = arcs[:, 2:]
    rows[1, :, _REACH] = passage.modern[arcs[:, 0] // 2] * (arcs[:, 0] % 2)
    rows[1, :, _REACH + 1] = passage.modern[arcs[:, 1] // 2] * (arcs[:, 1] > arcs[:, 0])
    costs = model.language.trie.score_rows(rows.reshape(-1, rows.shape[2])).reshape(rows.shape)
    own, after = costs[:, :, _REACH : _REACH + 2].sum(axis=2), costs[:, :, -_REACH:]

    _, holes, same = np.unique(starts * (len(ids) + 1) + ends, True, True)
    queries = model.cloze.queries(ids, starts[holes], ends[holes])[same]
    labels = rows[:, :, _REACH]
    new, old = (model.cloze.affinity(queries, row) * (row != NOTHING) for row in labels)
    rarity = model.language.frequency_costs.take(labels, mode="clip") * (labels != NOTHING)
    both = (labels != NOTHING).all(axis=0)
    # Where one side has no character, the other's is weighed against the one that would follow.
    following = model.cloze.affinity(queries, rows[0, :, -_REACH].copy()) * ~both
    gain = (new - rarity[0] - old + rarity[1]) * both
    return [
        *own,
        *after[:, :, 0],
        *after[:, :, 1:].sum(axis=2),
        (costs[1] - costs[0])[:, _REACH:].sum(axis=1),
        new,
        old,
        following,
        gain,
        _against_rivals(arcs[:, 0], np.where(labels[0] != NOTHING, new - rarity[0], -30)),
    ]


def _against_rivals(slots: np.ndarray, values: np.ndarray) -> np.ndarray:
    """By how much each value beats the next best at its slot; 0 where it is alone."""
    order = np.lexsort((-values, slots))
    sorted_slots, sorted_values = slots[order], values[order]
    leaders = np.searchsorted(sorted_slots, sorted_slots)
    rivals = np.where(leaders == np.arange(len(slots)), leaders + 1, leaders).clip(
        0, len(slots) - 1
    )
    margins = np.empty(len(slots), np.float32)
    margins[order] = (sorted_values - sorted_values[rivals]) * (
        sorted_slots[rivals] == sorted_slots
    )
    return margins.clip(-10, 10)


def _nats(units: np.ndarray, most: float) -> np.ndarray:
    return (units / UNITS_PER_NAT).clip(-most, most)


def _in_parse(parsed: Parsed, firsts: np.ndarray) -> Columns:
    new, old = parsed.parse.arcs, parsed.parse.keeps[firsts]
    ours, theirs = _nats(new[:, THROUGH], 14), _nats(old[:, THROUGH], 14)
    return [
        ours,
        theirs,
        theirs - ours + _nats(parsed.arc_costs - parsed.keep_costs[firsts], 14),
        _against_rivals(firsts, -ours),
        *(side[:, column] for side in (new, old) for column in (USED, FAULTED, UNKNOWN, FAULT)),
        *(side[:, LENGTH].clip(0, 5) for side in (new, old)),
        *(_nats(side[:, column], 30) for side in (new, old) for column in (COST, NEXT_COST)),
    ]


def position_rows(
    draft: Draft, signs: np.ndarray, parse: Parse, verdicts: np.ndarray
) -> np.ndarray:
    """A row for each position. `verdicts` are the judge's three probabilities."""
    slots = len(draft.doubt)
    firsts = draft.arcs[draft.contenders, 0]
    unnamed = draft.unnamed()
    helpful, misread = np.zeros((2, slots), np.float32)
    np.maximum.at(helpful, firsts, verdicts[:, 0])
    np.maximum.at(misread, firsts, 1 - verdicts[:, 2])
    changing, kept = 1 - draft.keeps, parse.keeps[1::2]
    columns: Columns = [
        *around(draft.doubt[1::2].clip(-12, 12), -1, 1),
        *around(changing[1::2], -2, 2),
        *around(changing[::2], 0, 1),
        *around(log_odds(changing[1::2].clip(0), 1e-4), -1, 1),
        nearby_mean(changing[1::2]),
        np.sqrt(changing.mean().clip(0)),
        *around(unnamed[1::2], -1, 1),
        *around(helpful[1::2], -1, 1),
        *around(helpful[::2], 0, 1),
        *around(misread[1::2], -1, 1),
        (misread[1::2] > 0) * log_odds(misread[1::2], 1e-4),
        misread[1::2] > 0,
        *around(parse.blame(), -1, 1),
        *around(kept[:, LENGTH].clip(0, 4), -1, 1),
        *around(kept[:, FAULT], 0, 1),
        kept[:, UNKNOWN],
        _nats(kept[:, THROUGH], 14),
        _nats(kept[:, COST], 30),
        _nats(kept[:, NEXT_COST], 30),
    ]
    return np.hstack([signs, as_rows(columns, len(signs))])
