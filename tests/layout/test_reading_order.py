"""Pages are drawn as rows of text, in which a full-width space is blank paper."""

import re

import numpy as np
import pytest

from spacy_ocrfix.layout.order import lines_in_order

STORY = (
    "駅前の商店街では毎年夏になると大きな祭りが開かれて近くの町からもたくさんの人が集まってくる"
    "が今年は雨が続いたために準備が遅れており実行委員会は開催の日を一週間ほど先に延ばすことを決め"
    "たと発表したので楽しみにしていた子どもたちは残念そうだった"
)
LINES = [STORY[at : at + 10] for at in range(0, 120, 10)]


def order_of(rows, vertical=False):
    found = [(y, one) for y, row in enumerate(rows) for one in re.finditer("[^　]+", row)][::-1]
    boxes = [(one.start(), 1.5 * y, one.end(), 1.5 * y + 1) for y, one in found]
    if vertical:
        boxes = [(-bottom, left, -top, right) for left, top, right, bottom in boxes]
    texts = [one[0] for _, one in found]
    return [texts[index] for line in lines_in_order(boxes, texts) for index in line]


def beside(*columns):
    return ["　".join(cells) for cells in zip(*columns, strict=True)]


@pytest.mark.parametrize("vertical", [False, True])
def test_a_headline_and_then_each_tier(vertical):
    headline = "夏祭りの開催は一週間の延期に"
    rows = [headline, *beside(LINES[:4], LINES[4:8], LINES[8:])]
    assert order_of(rows, vertical) == [headline, *LINES]


def test_the_first_page_of_a_spread_ends_before_the_second_begins():
    rows = [*beside(LINES[:3], LINES[3:6]), "", "", "", *beside(LINES[6:9], LINES[9:])]
    assert order_of(rows, vertical=True) == LINES


@pytest.mark.parametrize("vertical", [False, True])
def test_the_language_model_tells_a_picture_across_the_columns_from_a_fold(vertical):
    around = [*beside(LINES[:3], LINES[6:9]), "", "", "", *beside(LINES[3:6], LINES[9:])]
    apart = [*beside(LINES[:3], LINES[3:6]), "", "", "", *beside(LINES[6:9], LINES[9:])]
    assert order_of(around, vertical) == order_of(apart, vertical) == LINES


def test_a_tables_rows_stay_rows():
    rows = [
        "北町公民館の大会議室　　毎週月曜日と祝日　　五百円",
        "市立図書館の学習室　　　年末年始　　　　　　無料",
        "総合体育館の武道場　　　毎月第二火曜日のみ　八百円",
    ]
    assert order_of(rows) == " ".join(rows).split()


BALANCE = [
    "科目　　　　金額　　　　科目　　　　金額",
    "現金預金　　１２００　　買掛金　　　８００",
    "売掛金　　　３４０　　　短期借入金　５００",
    "建物　　　　９０００　　資本金　　　３０００",
    "土地　　　　７５００",
]


def test_two_tables_side_by_side_are_read_one_after_the_other():
    left, right = (" ".join(row[half] for row in BALANCE).split() for half in np.s_[:11, 11:])
    assert order_of(BALANCE) == left + right


def test_a_table_whose_headings_repeat_is_still_one_table():
    rows = [
        "地区　　男性　女性　男性　女性",
        "北町　　１２　１４　１１　１５",
        "南町　　２０　２２　１９　２１",
        "東町　　３１　３０　３３　２９",
    ]
    assert order_of(rows) == " ".join(rows).split()


def test_choices_in_two_columns_come_in_the_order_of_their_labels():
    rows = [
        "ア．駅前の商店街にある広場　　　イ．市立図書館の学習室",
        "ウ．総合体育館の武道場の二階　　エ．北町公民館の大会議室",
    ]
    assert order_of(rows) == " ".join(rows).split()


def test_a_side_note_does_not_cut_a_list():
    note = ["雨の日は体育館で行う", "ことになっています。"]
    head = ["次の点を守ってください。", "ご協力をお願いいたします"]
    items = ["一、ごみは持ち帰ること。", "二、火は使わないこと。", "三、" + STORY[:24]]
    assert order_of([*beside(head, note), *items]) == head + note + items


def test_a_label_that_is_spaced_out_is_one_line():
    boxes = [(x, 0, x + 1, 1) for x in (0, 3, 6)] + [(9, 0, 12, 1)]
    assert lines_in_order(boxes, ["売", "掛", "金", "1,200"]) == [[0, 1, 2], [3]]


def test_a_cell_that_wraps_is_read_to_its_end():
    rows = [
        "会場　駅前の商店街にある大き　無料",
        "　　　な広場",
        "日時　八月の第一土曜日　　　雨天中止",
    ]
    assert order_of(rows)[:5] == ["会場", "駅前の商店街にある大き", "な広場", "無料", "日時"]
