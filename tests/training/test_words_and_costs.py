import json
from random import Random

import numpy as np
import pytest

from spacy_ocrfix import OcrfixError
from spacy_ocrfix.models.bundle import load_model
from spacy_ocrfix.models.words import WordModel
from spacy_ocrfix.training.costs import fit_addresses, fit_choice, fit_names
from spacy_ocrfix.training.language.respelling import in_katakana, old_kanji_table
from spacy_ocrfix.training.language.words import build_word_model
from spacy_ocrfix.training.pages.compose import compose


def test_word_lists_of_each_kind(write, tmp_path):
    lists = [
        write("costs.tsv", "会議\t3000\nユーザー\t5000\n"),
        write("frequencies.tsv", "会議\t-2\nLinux\t-5\n"),
        write(
            "edict", "会議室 [かいぎしつ] /(n) room/\n林 [はやし] /(s) Hayashi/\n".encode("euc_jp")
        ),
    ]
    characters = load_model().language.alphabet.characters
    build_word_model(characters, lists, write("pairs.tsv", "議室\t-9\n")).save(
        tmp_path / "words.bin"
    )
    words = WordModel.load(tmp_path / "words.bin")
    expected = {"会議": 4.6, "ユーザー": 12, "ユーザ": 14, "linux": 11.5, "会議室": 17, "林": 21}
    assert {word: words.cost(word) for word in expected} == pytest.approx(expected, abs=0.13)
    assert [words.cost(word) for word in ("会", "議室", "会議場")] == [None] * 3
    with pytest.raises(OcrfixError, match="line 2"):
        build_word_model(characters, [write("bad.tsv", "会議\t1\n資料\n")], None)


def test_a_choice_is_fitted_to_its_odds():
    tables = [np.array([[0.0], [1.0]])] * 400
    assert fit_choice(tables, [1, 1, 1, 0] * 100, 1e-3) == [pytest.approx(np.log(3), abs=0.01)]


def test_name_costs_learn_that_a_listed_name_is_usually_meant(write):
    rows = [
        {"src": read, "tgt": "山田製作所"}
        for read in ["山田製作所", "山田裂作所", "山由製作所"] * 10
    ]
    model = load_model()
    path = write("names.jsonl", "".join(json.dumps(row) + "\n" for row in rows))
    assert fit_names(model, [path])["field_terms"]["kept"] > 0


def test_address_costs_are_fitted_or_the_missing_key_is_named(write):
    gold = {"prefecture": "神奈川県", "city": "横浜市中区", "town": "山下町"}
    rows = [{"text": text, "gold": gold} for text in ("横浜巿中区山下町1-2", "横浜市中区山下町3-4")]
    path = write("addresses.jsonl", "".join(json.dumps(row) + "\n" for row in rows))
    assert fit_addresses(load_model(), path)["address_confidence"]["log_odds"] > 0
    with pytest.raises(OcrfixError, match="gold"):
        fit_addresses(load_model(), write("bare.jsonl", '{"text": "横浜市"}\n'))


def test_text_is_respelled_as_before_the_war():
    assert in_katakana("これに依らざれば、許さず。", bare=True) == "コレニ依ラサレハ許サス"
    assert "国の学校".translate(old_kanji_table(["國學の學者", "国と学と国"])) == "國の學校"


def test_pages_come_in_many_layouts(assets):
    text = (assets / "text.txt").read_text("utf-8")
    sheets = [compose(text, Random(seed)) for seed in range(40)]
    lines = [line for sheet in sheets for line in sheet.lines]
    assert 0 < sum(sheet.vertical for sheet in sheets) < 20
    assert all(
        any(map(test, lines)) for test in (str.isascii, lambda x: x[0] == "イ", lambda x: "，" in x)
    )
