"""Finding each character on the scan."""

import numpy as np
import pytest

from spacy_ocrfix import Edit, Lattice, Layout, Line, Segment
from spacy_ocrfix.output.review.boxes import character_boxes

ROW = "私は、灯台へ続く坂道を、毎朝ゆっくり登った"


def lattice_of(text, box, vertical=False, boxes=None):
    segments = [
        Segment([(character, 1)], box=own)
        for character, own in zip(text, boxes or [None] * len(text), strict=True)
    ]
    return Lattice.from_lines([Line(segments, Layout(box, vertical=vertical))])


def cells_of(boxes, vertical=False):
    """Which of the printed characters each box is centred on."""
    return ((boxes[:, int(vertical) :: 2].mean(axis=1) - 64) // 32).astype(int).tolist()


@pytest.mark.parametrize("vertical", [False, True])
@pytest.mark.parametrize("mended", [False, True])
def test_lost_characters_do_not_shift_the_others(printed, vertical, mended):
    picture, end = printed([ROW], vertical), 64 + 32 * len(ROW)
    box = (picture.width - 96, 64, picture.width - 64, end) if vertical else (64, 64, end, 96)
    lattice = lattice_of(ROW.replace("、", ""), box, vertical)
    edits = [Edit(2, 2, "", "、", 1), Edit(10, 10, "", "、", 1)] * mended
    boxes = character_boxes(lattice, edits, np.asarray(picture), 1)
    assert cells_of(boxes, vertical) == [at for at, one in enumerate(ROW) if one != "、"]


def test_the_ink_outweighs_boxes_that_span_several_characters(printed):
    given = [(96 + 32 * at, 64, 128 + 32 * at + 99 * (at == 3), 96) for at in range(len(ROW))]
    lattice = lattice_of(ROW, (64, 64, 64 + 32 * len(ROW), 96), boxes=given)
    boxes = character_boxes(lattice, [], np.asarray(printed([ROW])), 1)
    assert cells_of(boxes) == list(range(len(ROW)))


@pytest.mark.parametrize("box", [None, (5000, 0, 6000, 30), (10, 10, 10, 40), (-90, -90, -9, -9)])
def test_a_line_that_is_not_on_the_picture_has_no_boxes(box):
    paper = np.full((100, 100), 255, np.uint8)
    assert np.isnan(character_boxes(lattice_of(ROW, box), [], paper, 1)).all()
