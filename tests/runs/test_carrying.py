"""Decisions on a page that is read otherwise than at the review."""

import json
import random
import re

import openpyxl
import pytest
from pdf.making import SCAN, Maker, lines

from spacy_ocrfix.formats.source import Source
from spacy_ocrfix.lattice import Lattice
from spacy_ocrfix.output.review import identity_of
from spacy_ocrfix.runs.carrying import carried
from spacy_ocrfix.scan import released
from spacy_ocrfix.text.edits import Edit, apply_edits


def parsed(marked):
    """`[a→b]` is a decision, and a line that ends in ✓ is ticked."""
    text, decided, checked = "", [], []
    for plain, before, after in re.findall(r"([^\[]*)(?:\[(.*?)→(.*?)\])?", marked):
        for char in plain:
            checked += [(text.rfind("\n") + 1, len(text))] * (char == "✓")
            text += char.replace("✓", "")
        if before or after:
            decided.append(Edit(len(text), len(text) + len(before), before, after, 1.0))
        text += before
    return text, decided, checked


TWINS = "品名と産地\nりんご青森\n同上\nみかん愛媛\n同上\nぶどう山梨"


@pytest.mark.parametrize(
    ("marked", "new", "wanted"),
    [
        (
            "走て帰ると山[由→田]さんがいた",
            "走って帰ると山由さんがいた",
            "走って帰ると山田さんがいた",
        ),
        ("急いで走[→っ]て帰った", "急いで走って帰った", "急いで走って帰った"),
        ("急いで[走→走っ]て帰った", "急いで走って帰った", "急いで走って帰った"),
        ("急いで[徒→走]て帰った", "急いで徒って帰った", "急いで走って帰った"),
        ("急いで[徒→走っ]て帰った", "急いで徒って帰った", "急いで走って帰った"),
        ("急いで走[→っ]て帰った", "急いで走つて帰った", "急いで走って帰った"),
        ("急いで[・→]家に帰った", "急いで、家に帰った", "急いで家に帰った"),
        ("急いで[家→家]に帰った", "急いで冢に帰った", "急いで家に帰った"),
        ("そこで[→あ]ああと言った", "そこであああと言った", "そこであああと言った"),
        ("急いで家に帰った[→。]", "急いで家に帰った。", "急いで家に帰った。"),
        ("急いで[ →]家に帰った", "「急いで 家に帰った", "「急いで家に帰った"),
        ("[息→急]いで家に帰[つ→っ][だ→た]", "忽いで家に帰つだ。", "急いで家に帰った。"),
        (
            "左の表の[台→合]計です\n売上の台計は右です",
            "売上の台計は右です\n左の表の台計です",
            "売上の台計は右です\n左の表の合計です",
        ),
        (
            "朝から雨が降り[統→続]いていた",
            "朝から雨が\n降り統いていた",
            "朝から雨が\n降り続いていた",
        ),
        (
            TWINS.replace("媛\n同上", "媛\n同[上→左]"),
            "表\n" + TWINS,
            "表\n" + TWINS.replace("媛\n同上", "媛\n同左"),
        ),
        (
            "山[由→田]さんは家に帰った✓\n次の行",
            "山由さんは冢に帰った。\n次の行",
            "山田さんは家に帰った。\n次の行",
        ),
        ("山[由→田]さんは家に帰った✓", "山由さんは\n家に帰った", "山田さんは\n家に帰った"),
        # These have no sure place.
        ("左の表の[台→合]計です\n右の表の台計です", "右の表の台計です\n左の表の台計です", None),
        ("急いで家に帰った\n山[由→田]さんの話", "急いで家に帰った", None),
        ("品名と産地\n同上\n同[上→左]\n同上\n以上です", "品名と産地\n同上\n同上\n以上です", None),
        ("急いで家に帰った\n山田さんの話✓", "急いで家に帰った", None),
        ("急いで家に帰った山[由→田]", "まるで別の文の川由", None),
    ],
)
def test_a_decision_finds_its_place_or_says_so(marked, new, wanted):
    decided, _, lost = carried(*parsed(marked), new)
    assert (apply_edits(new, decided), len(lost)) == (wanted or new, wanted is None)


def test_no_decision_lands_on_another_line_of_a_table():
    chance, placed = random.Random(1), 0
    for _ in range(150):
        rows = [
            chance.choice(["同上", "同上", "100円", "200円", f"第{n}号の議案"]) for n in range(12)
        ]
        row, kept = chance.randrange(12), sorted(chance.sample(range(12), 11))
        marked = [*rows[:row], f"{rows[row][:-1]}[{rows[row][-1]}→★]", *rows[row + 1 :]]
        new = "\n".join(rows[n] for n in kept)
        if decided := carried(*parsed("\n".join(marked)), new).decided:
            assert kept[new.count("\n", 0, decided[0].start)] == row
            placed += 1
    assert placed > 50


def saved_for(write, text, decided, file, name, /, **more):
    saved = identity_of(Lattice.from_text(text, meta={"source": str(file), "id": name}))
    saved |= {"decisions": [edit._asdict() for edit in decided], "checked": [], **more}
    return write("saved.json", json.dumps({"ocrfix_decisions": 1, "documents": [saved]}))


OLD = ["表紙の題名です", "走て帰ると山[由→田]さんがいた\n消えた行の[一→二]文字"]
NEW = ["表紙の題名です", "走って帰ると山由さんがいた\n消えた行の一文字"]


@pytest.fixture(params=["with its text", "as version 1 read it"])
def review(request, write, scanner, monkeypatch):
    """A scan, and decisions on its second page, which has been read otherwise since."""
    scan, (text, decided, _) = write("a.tif", scanner.scan(*NEW)), parsed(OLD[1])
    proof = {"text": text, "file": Source.of_file(scan).digest}
    proof = proof if request.param == "with its text" else {}

    def as_released(picture):
        own = scanner.text_of(picture)
        return ["別の順", text] if own == scanner.texts[1] else [own]

    monkeypatch.setattr(released, "released_texts", as_released)
    decisions = saved_for(write, text, decided, scan, "a#2", **proof)
    return scan, ("--decisions", decisions, "--config", "detect")


def test_a_scan_keeps_its_decisions_even_if_renamed(command, review, scanner):
    scan, options = review
    wanted = "表紙の題名です\n走って帰ると山田さんがいた\n消えた行の二文字\n"
    assert command("correct", scan, *options)[0] == wanted
    scanner.readers()
    assert command("correct", scan.rename(scan.with_name("b.tif")), *options)[0] == wanted
    assert not scanner.readers()


def test_a_decision_with_no_place_is_named_and_the_rest_applied(command, review, scanner):
    scan, options = review
    scanner.texts[1] = NEW[1].split()[0]
    out, err = command("correct", scan, *options, status=1)
    assert "山田" in out and "page 2" in err and "消えた行の[一→二]文字" in err


def test_a_scan_that_is_only_alike_gets_none(command, review, scanner):
    scan, options = review
    scan.write_bytes(scanner.scan(NEW[0], NEW[1] + "。"))
    out, err = command("correct", scan, *options, status=1)
    assert "山由" in out and "page 2's text is not what" in err


def test_a_text_layer_whose_rows_were_joined_otherwise(command, write):
    layer = write("a.pdf", Maker().page(SCAN + lines(["一", "山由さんが来た。"])).bytes())
    text, decided, _ = parsed("一山[由→田]\nさんが来た。")
    decisions = saved_for(write, text, decided, layer, "a")
    options = "--from", "pdf-text", "--decisions", decisions, "--config", "detect"
    assert command("correct", layer, *options)[0] == "一\n山田さんが来た。\n"


def test_a_cell_whose_line_end_was_shown_as_excel_spells_it(command, write, tmp_path):
    text, decided, _ = parsed("会議の資料を配った。_x000D_\n昨日は山[由→田]さんが来た。")
    (book := openpyxl.Workbook()).active.append(["text"])
    book.active.append([text])
    book.save(file := tmp_path / "a.xlsx")
    options = "--decisions", saved_for(write, text, decided, file, "1"), "--config", "detect"
    assert command("correct", file, *options)[0].split()[1] == "昨日は山田さんが来た。"


def test_an_engines_file_whose_lines_were_put_in_another_order(command, write):
    cells = ["ア．駅前の商店街にある広場", "イ．山由図書館の学習室"]
    cells += ["ウ．総合体育館の武道場の二階", "エ．北町公民館の大会議室"]
    found = []
    for number, cell in enumerate(cells):
        left, top = 340 * (number % 2), 32 * (number // 2)
        right, bottom = left + 20 * len(cell), top + 20
        found.append([[[left, top], [right, top], [right, bottom], [left, bottom]], [cell, 0.99]])
    file = write("a.json", json.dumps([found]))
    text, decided, _ = parsed("\n".join(cells[::2] + cells[1::2]).replace("由", "[由→田]"))
    options = "--decisions", saved_for(write, text, decided, file, "a"), "--config", "detect"
    assert (
        command("correct", file, *options)[0].split() == " ".join(cells).replace("由", "田").split()
    )
