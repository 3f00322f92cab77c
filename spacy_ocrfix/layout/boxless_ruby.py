"""Ruby that no box gives away: short rows of kana that read the kanji beside them."""

from __future__ import annotations

import re

from ..models.dictionary import known_words
from ..text.characters import fold
from .language import shipped_language
from .readings import KANJI_RUN
from .ruby import by_reading
from .sheets import Row, Sheet

KANA_LINE = re.compile(
    r"(?<![^\n\f])[ \u3000]*[ぁ-ゖァ-ヺ][ぁ-ゖァ-ヺーゝゞ \u3000]{0,80}(?![^\n\f])"
)
_HIRAGANA = re.compile("[ぁ-ゖ]")
_CONVINCING = 4  # nats


def mark_boxless(sheet: Sheet, has_ruby: bool) -> bool:
    """Gives whether the work is known to have such ruby, as `has_ruby` says of the pages before."""
    rows = sheet.body
    kana = {row for row in rows if not row.layout.box and KANA_LINE.fullmatch(row.text)}
    body = [row for row in rows if row not in kana]
    doubtful, index = [], 0
    for row in rows if kana else ():
        index += row not in kana
        around = body[max(index - 1, 0) : index + 1]
        if row not in kana or not any(KANJI_RUN.search(one.text) for one in around):
            continue
        read = by_reading(row, body, index, set())
        lengths = [len(fold(row.text[a - row.start : b - row.start])) for a, b, *_ in read]
        is_read = sum(lengths) > 0.7 * row.width
        # A short word matches by chance, and a name in a form has its reading as real text.
        is_long = max(lengths, default=0) > 2 or lengths.count(2) > 1
        if is_read and is_long and any(one.is_prose for one in around) and not _is_speech(row):
            row.kind, has_ruby = "ruby", True
        elif not _is_speech(row):
            doubtful.append((row, is_read, around))
    for row, is_read, around in doubtful:
        margin = _CONVINCING * (1 - has_ruby - is_read)
        interrupts = len(around) == 2 and _interrupts(row, around[0], around[1], margin)
        if interrupts or (is_read and has_ruby):
            row.kind = "ruby"
    return has_ruby


def _is_speech(row: Row) -> bool:
    """Such as はい or おはようございます, whatever kanji stand beside it."""
    words = known_words(fold(row.text))
    return bool(words) and words[0][2] == "感動詞" and words[0][1] >= min(row.width, 4)


def _interrupts(row: Row, before: Row, after: Row, margin: float) -> bool:
    """Whether a wrapped sentence reads better without the row, by so many nats."""
    is_full = before.width >= max(12, 0.85 * after.width, 1.5 * row.width)
    if not (is_full and before.is_prose and _HIRAGANA.search(row.text)):
        return False
    if before.is_finished or before.text.rstrip().endswith(("、", "「")):
        return False
    if after.text.startswith(("\u3000", "「")):
        return False
    cost = shipped_language().cost
    tail, own, head = fold(before.text)[-6:], fold(row.text), fold(after.text)[:3]
    within = cost(tail + own + head), cost(tail + own) + cost(head), cost(tail) + cost(own + head)
    return cost(tail + head) + cost(own) + margin < min(within)
