import fugashi
import pytest
from hypothesis import given
from hypothesis import strategies as st

import spacy_ocrfix
from spacy_ocrfix import OcrfixError
from spacy_ocrfix.grammar import Grammar, near_minimal
from spacy_ocrfix.grammar.automaton import BUNSETSU_GRAMMAR, compile_bunsetsu
from spacy_ocrfix.grammar.bunsetsu import Parser
from spacy_ocrfix.grammar.morphemes import BEGINS, FAULT
from spacy_ocrfix.lattice import code_points

GRAMMAR = Grammar.from_file(BUNSETSU_GRAMMAR)
UNPRUNED = (10_000, 10**6)
WORDS = ["場所", "山", "が", "を", "に", "ある", "走り", "高い", "た", "ます", "この", "。", "、"]


def fewest_edits(text, sentence_final=True, joins=True):
    parser = Parser(compile_bunsetsu(None, sentence_final, joins))
    return parser.parse(code_points(text + "\0"), beam=UNPRUNED).totals[:, 0].sum()


@pytest.mark.parametrize(
    "expected",
    [
        "変化を|している|場所が|ある。",
        "新しい|制度について、|市の|担当者が|説明した。",
        "彼は|「明日は|休む」と|言っていた。",
        "東京都立図書館では|3冊まで|借りることができる。",
    ],
)
def test_boundaries(nlp, expected):
    doc = nlp(expected.replace("|", ""))
    assert "|".join(span.text for span in doc.spans["bunsetsu"]) == expected


@given(st.lists(st.sampled_from(WORDS), min_size=1, max_size=5).map("".join), st.booleans())
def test_the_compiled_search_accepts_what_earley_accepts(text, sentence_final):
    grammar = GRAMMAR if sentence_final else GRAMMAR.starting_at("Unconstrained")
    accepted = fewest_edits(text, sentence_final, joins=False) == 0
    assert accepted == (near_minimal(grammar, text).least == 0)


def test_the_sentence_final_constraint():
    assert fewest_edits("書類を。") > 0 == fewest_edits("書類を。", sentence_final=False)
    for text in ("変化をしている場所がある。", "第一章の概要", "申込書の書き方。"):
        assert fewest_edits(text) == 0


def test_forbidden_joins():
    assert fewest_edits("書類をを届ける") > 0 == fewest_edits("書類からは届く")


def is_refused(text):
    return Parser(compile_bunsetsu(None, True)).analyse(code_points(text + "\0"))[:, FAULT].any()


@pytest.mark.parametrize(
    "wrong, right",
    [
        ("小さた犬が走る。", "小さな犬が走る。"),
        ("誰も知らたかった。", "誰も知らなかった。"),
        ("本を読んた。", "本を読んだ。"),
        ("駅まで走っだ。", "駅まで走った。"),
        ("来月から実施され。", "来月から実施される。"),
        ("意見を一つにまとめ。", "意見を一つにまとめる。"),
        ("資料を配りまし、帰る。", "資料を配りまして、帰る。"),
    ],
)
def test_an_inflected_form_binds_what_follows(wrong, right):
    assert is_refused(wrong) and not is_refused(right)


@pytest.mark.parametrize(
    "kind, refused", [("after", "猫に"), ("before", "走るが"), ("never", "猫が")]
)
def test_joins_of_a_users_own(kind, refused):
    pair = "<ga> <pos=名詞>" if kind == "before" else "<pos=名詞> <ga>"
    rules = f"Text -> <pos!=何>*\n%{kind} {pair}  # a comment\n<ga> = word=が script=hiragana"
    parser = Parser(compile_bunsetsu(rules, True))
    for text in ("猫に", "走るが", "猫が"):
        least = parser.parse(code_points(text + "\0"), beam=UNPRUNED).keeps[:, FAULT].any()
        assert least == (text == refused)


def test_a_join_names_its_categories():
    with pytest.raises(OcrfixError, match="line 2: the category <ga> is not defined"):
        Grammar.from_text("Text -> <pos=名詞>\n%never <pos=名詞> <ga>")


def test_with_no_grammar_the_search_cuts_words_as_mecab_does():
    text = "遠く離れた町で新しいスマートフォンを買った。"
    free = Parser(compile_bunsetsu("Text -> <pos!=何>*", True))
    begins = free.parse(code_points(text + "\0"), beam=UNPRUNED).keeps[1::2, BEGINS]
    words = "".join(
        " " * bool(mark) + char for mark, char in zip(begins, text, strict=False)
    ).split()
    assert words == [word.surface for word in fugashi.Tagger()(text)]


def test_a_users_own_grammar(write):
    def load(rules):
        path = str(write("own.grammar", rules))
        return spacy_ocrfix.load(config={"components.ocrfix_corrector.grammar": path})

    doc = load("%unit Word\nText -> Word*\nWord -> <pos!=何>")("猫が走る")
    assert [span.text for span in doc.spans["bunsetsu"]] == ["猫", "が", "走る"]
    with pytest.raises(OcrfixError, match="own.grammar: Text may use itself only at the end"):
        load("Text -> Text <pos=名詞> |")("猫")
