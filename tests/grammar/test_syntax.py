"""The syntax model, and what the parser says with it."""

import shutil

import numpy as np
import pytest

from spacy_ocrfix import OcrfixError
from spacy_ocrfix.grammar.automaton import compile_bunsetsu
from spacy_ocrfix.grammar.bunsetsu import Parser
from spacy_ocrfix.grammar.morphemes import BEGINS, DETOUR, NEXT_ROLE_COST, ROLE_COST, WORD_COST
from spacy_ocrfix.lattice import code_points
from spacy_ocrfix.models.bundle import SHIPPED, load_model
from spacy_ocrfix.models.syntax import SyntaxModel
from spacy_ocrfix.training.language.corpus import as_part
from spacy_ocrfix.training.language.syntax import build_syntax_model


def parser_of(syntax):
    return Parser(compile_bunsetsu(None, True), syntax)


def cost(parser, text):
    rows = parser.analyse(code_points(text + "\0"))
    words = rows[rows[:, BEGINS] > 0]
    return words[:, [ROLE_COST, WORD_COST]].sum() + words[-1, NEXT_ROLE_COST]


@pytest.mark.parametrize(
    "right, wrong",
    [
        ("鞘翅を燻蒸する。", "鞘翅も燻蒸すら。"),
        ("檜皮で葺いている。", "檜皮で葺いでいる。"),
        ("静謐な伽藍である。", "静謐に伽藍である。"),
    ],
)
def test_it_knows_the_grammar_around_rare_words(right, wrong):
    parser = parser_of(load_model().syntax)
    assert cost(parser, right) + 3 < cost(parser, wrong)


@pytest.mark.parametrize("at, new", [(2, "に"), (9, "が"), (20, "た")])
def test_a_detour_is_the_difference_between_whole_analyses(at, new):
    parser, text = parser_of(load_model().syntax), "委員は昨日の会議でも新しい計画を説明している。"
    arcs = np.array([[2 * at + 1, 2 * at + 1, ord(new), 0]], np.int32)
    parse = parser.parse(code_points(text + "\0"), arcs, beam=(1000, 10**6))
    expected = cost(parser, text[:at] + new + text[at + 1 :]) - cost(parser, text)
    assert parse.arcs[0, DETOUR] - parse.keeps[2 * at + 1, DETOUR] == pytest.approx(
        expected, abs=0.01
    )
    assert abs(expected) > 0.5


def test_one_is_built_from_plain_text(assets, tmp_path):
    lines = (assets / "text.txt").read_text("utf-8").split()
    build_syntax_model([as_part(lines)]).save(tmp_path / "syntax.bin")
    parser = parser_of(SyntaxModel.load(tmp_path / "syntax.bin"))
    assert cost(parser, "鯨が海を泳いでいる。") < cost(parser, "鯨がを海泳いでいる。")


def test_networks_that_were_trained_with_one_need_it(tmp_path):
    shutil.copytree(SHIPPED, tmp_path / "model", ignore=shutil.ignore_patterns("syntax.bin"))
    with pytest.raises(OcrfixError, match="syntax.bin is missing"):
        load_model(tmp_path / "model")
