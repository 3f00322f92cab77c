import multiprocessing
import pickle
import subprocess
import sys

import pytest
import spacy
from hypothesis import given
from hypothesis import strategies as st
from spacy.tokens import Doc, DocBin
from spacy.training import Example

import spacy_ocrfix
from spacy_ocrfix import Lattice, Line, OcrfixError, Segment
from spacy_ocrfix.models.bundle import FILES, SHIPPED, files_in, load_model
from spacy_ocrfix.text.edits import apply_edits

READ, PRINTED = "政府は新しい法津を制定した。", "政府は新しい法律を制定した。"
TEXTS = st.text(
    "あいうのにをがつっ、。「」問間題日本一ーカ力ロ口1O2 \n\t\f\r\0〓①゛\u3099\ufe00𠮷ｶﾞ京都市-丁目",
    max_size=60,
)


def results(doc):
    spans = {key: [span.text for span in group] for key, group in doc.spans.items()}
    names = ("corrected", "edits", "offers", "nbest", "suspicion", "shortlist")
    return [doc._.get(f"ocr_{name}") for name in names], spans, doc._.ocr_lattice.proposals


def test_what_the_corrector_writes(nlp):
    doc = nlp(READ)
    assert doc.text == READ
    (edit,) = doc._.ocr_edits
    assert edit[:4] == (7, 8, "津", "律") and 0.5 < edit.confidence <= 1
    assert "".join(token._.ocr_corrected for token in doc) == PRINTED
    assert "津" in doc.spans["ocr_corrections"][0].text
    assert [span.text for span in doc.spans["bunsetsu"]] == [
        "政府は",
        "新しい",
        "法津を",
        "制定した。",
    ]
    assert (7, 8, "律") in [one[:3] for one in doc._.ocr_lattice.proposals]
    assert doc._.ocr_nbest[0] == (PRINTED, 0) and READ in dict(doc._.ocr_nbest)
    scores = [score for _, score in doc._.ocr_nbest]
    assert scores == sorted(scores, reverse=True)


def test_min_confidence_turns_edits_into_offers():
    careful = spacy_ocrfix.load(
        config={"components": {"ocrfix_corrector": {"min_confidence": 1.0}}}
    )
    doc = careful(READ)
    assert doc._.ocr_corrected == READ
    assert "律" in [offer.after for offer in doc._.ocr_offers]


@pytest.mark.parametrize(
    ("setting", "value", "cause"),
    [
        ("ocrfix_corrector.min_confidence", 1.5, "from 0 to 1"),
        ("ocrfix_corrector.nbest", 0, "at least 1"),
        ("ocrfix_detector.method", "guess", "combined or atsumi"),
        ("ocrfix_address.scope", "page", "text or field"),
    ],
)
def test_bad_settings_are_named(setting, value, cause):
    with pytest.raises(OcrfixError, match=cause):
        spacy_ocrfix.load(config={f"components.{setting}": value})


def check_consistent(doc):
    text, done = doc.text, 0
    for edit in doc._.ocr_edits:
        assert done <= edit.start <= edit.end <= len(text)
        assert text[edit.start : edit.end] == edit.before != edit.after
        done = edit.end
    assert apply_edits(text, doc._.ocr_edits) == doc._.ocr_corrected
    assert doc._.ocr_corrected.count("\n") == text.count("\n")
    assert len(doc._.ocr_suspicion) == len(text)
    assert all(0 <= score <= 1 for score in doc._.ocr_suspicion)
    assert all(1 <= len(place.candidates) <= 3 for place in doc._.ocr_shortlist)


@given(TEXTS)
def test_any_text_gives_consistent_results(nlp, text):
    doc = nlp(text)
    assert doc.text == text
    check_consistent(doc)


CANDIDATES = st.lists(
    st.tuples(st.text("のは問間題市1 ", max_size=3), st.floats(0, 1) | st.just(float("nan"))),
    min_size=1,
    max_size=4,
)


@st.composite
def lattices(draw):
    lines = []
    for _ in range(draw(st.integers(0, 3))):
        segments = [
            Segment(one, start) for start, one in enumerate(draw(st.lists(CANDIDATES, max_size=8)))
        ]
        for start in (
            draw(st.lists(st.integers(0, len(segments) - 2), max_size=3)) if segments[1:] else ()
        ):
            segments.append(Segment(draw(CANDIDATES), start, 2))
        lines.append(Line(segments))
    return Lattice.from_lines(lines, engine=draw(st.sampled_from([None, "ppocr", "tesseract"])))


@given(lattices())
def test_any_lattice_gives_consistent_results(nlp, lattice):
    check_consistent(nlp(spacy_ocrfix.make_doc(nlp, lattice)))


@pytest.fixture(scope="module")
def closed_languages(tmp_path_factory):
    path = tmp_path_factory.mktemp("terms") / "terms.txt"
    path.write_text("問題\n日本一のカロ\n間の市\n", "utf-8")
    forms = spacy_ocrfix.load("forms")
    forms.add_pipe("ocrfix_lexicon", config={"path": str(path)})
    forms.add_pipe("ocrfix_address", "whole", config={"scope": "field", "min_confidence": 0.0})
    return forms


@given(lattices() | TEXTS.map(Lattice.from_text))
def test_closed_languages_give_consistent_results(closed_languages, lattice):
    check_consistent(closed_languages(spacy_ocrfix.make_doc(closed_languages, lattice)))


def test_long_text_is_corrected_throughout(nlp):
    assert nlp(READ * 4000)._.ocr_corrected.count("法律") == 4000


def test_results_survive_docbin_and_pickle(nlp, assets):
    (doc,) = nlp.pipe(spacy_ocrfix.read(assets / "page.hocr", nlp))
    assert doc._.ocr_edits
    packed = DocBin(store_user_data=True, docs=[doc]).to_bytes()
    (unpacked,) = DocBin().from_bytes(packed).get_docs(nlp.vocab)
    assert results(unpacked) == results(doc)
    assert unpacked._.ocr_lattice.to_dict() == doc._.ocr_lattice.to_dict()
    assert results(pickle.loads(pickle.dumps(nlp))(READ)) == results(nlp(READ))


@pytest.mark.parametrize(
    "method", sorted({"fork", "spawn"} & {*multiprocessing.get_all_start_methods()})
)
def test_two_processes_with_contexts(write, assets, method):
    script = f"""
import multiprocessing, spacy_ocrfix
if __name__ == "__main__":
    multiprocessing.set_start_method({method!r})
    nlp = spacy_ocrfix.load()
    nlp.add_pipe("ocrfix_rewrite")
    def run(count):
        docs = [*spacy_ocrfix.read({str(assets / "test")!r}, nlp), {READ!r}]
        pairs = nlp.pipe(zip(docs, range(99)), as_tuples=True, n_process=count, batch_size=2)
        return [(doc.text, doc._.ocr_suspicion, context) for doc, context in pairs]
    both = run(2)
    assert both == run(1) and both[-1][::2] == ({PRINTED!r}, len(both) - 1)
"""
    subprocess.run([sys.executable, write("run.py", script)], check=True, timeout=120)


def test_any_tokenizer_will_do(nlp):
    letters = spacy.blank("xx")
    letters.add_pipe("ocrfix_corrector")
    doc = letters(Doc(letters.vocab, list(READ), [False] * len(READ)))
    assert doc._.ocr_edits == nlp(READ)._.ocr_edits
    assert doc[7]._.ocr_corrected == "律"


def test_under_sudachi():
    pytest.importorskip("sudachidict_core")
    japanese = spacy.blank("ja")
    for name in ("ocrfix_candidates", "ocrfix_corrector", "ocrfix_rewrite"):
        japanese.add_pipe(name)
    assert "法律" in [token.text for token in japanese(READ)]


def test_rewrite_points_back_and_keeps_user_data():
    rewriting = spacy_ocrfix.load()
    rewriting.add_pipe("ocrfix_rewrite")
    old = rewriting.make_doc("政府 は 新しい 法津 を 制定 し た 。")
    old.user_data["page"] = 3
    new = rewriting(old)
    assert (new.text, new._.ocr_original, new.user_data["page"]) == (PRINTED, old.text, 3)
    sources = {token.text: old.text[slice(*token._.ocr_source)] for token in new}
    assert sources["法律"] == "法津" and sources["制定"] == "制定"
    assert len(new._.ocr_suspicion) == len(PRINTED)
    assert rewriting("").text == ""


def test_the_scorer_counts_characters(nlp):
    def example(read, printed):
        return Example(nlp.make_doc(read), nlp.make_doc(printed))

    scores = nlp.evaluate([example(READ, PRINTED), example("猫が好きだ。", "犬が好きだ。")])
    assert scores["ocr_errors_removed"] == 0.5 and scores["ocr_cer_before"] == 2 / 20
    assert (scores["ocr_helpful"], scores["ocr_harmful"]) == (1, 0)


def test_a_saved_pipeline_needs_none_of_the_files_it_was_made_from(tmp_path, write):
    for name in files_in(SHIPPED):
        write(f"model/{name}", (SHIPPED / name).read_bytes())
    terms = write("terms.txt", "法律\n")
    settings = {
        f"components.ocrfix_{name}.model": str(tmp_path / "model")
        for name in ("candidates", "corrector")
    }
    own = spacy_ocrfix.load(config=settings)
    own.add_pipe("ocrfix_lexicon", config={"path": str(terms)})
    expected, packed = results(own(READ)), own.to_bytes()
    own.to_disk(tmp_path / "saved")
    terms.unlink()
    (tmp_path / "model").rename(tmp_path / "gone")
    assert len(list((tmp_path / "saved").rglob("language.bin"))) == 1
    assert results(spacy.load(tmp_path / "saved")(READ)) == expected
    blank = spacy.util.load_model_from_config(own.config)
    assert results(blank.from_bytes(packed)(READ)) == expected


@pytest.mark.parametrize("name", FILES)
@pytest.mark.parametrize(
    "spoil", [lambda b: b[:-9], lambda b: b[:900] + b"?!" + b[902:], lambda b: b""]
)
def test_a_damaged_model_is_refused(tmp_path, name, spoil):
    for other in set(FILES) - {name}:
        (tmp_path / other).symlink_to(SHIPPED / other)
    (tmp_path / name).write_bytes(spoil((SHIPPED / name).read_bytes()))
    with pytest.raises(OcrfixError, match=f"{name}: the file is (damaged|cut short)"):
        load_model(tmp_path)


def test_the_model_is_within_its_size():
    sizes = [(SHIPPED / name).stat().st_size for name in files_in(SHIPPED)]
    assert len(sizes) == 8 and max(sizes) <= 50_000_000 and sum(sizes) <= 110_000_000


def test_a_model_that_has_lost_its_word_list_says_so(write, tmp_path):
    for name in FILES:
        write(name, (SHIPPED / name).read_bytes())
    with pytest.raises(OcrfixError, match="words.bin is missing"):
        load_model(tmp_path)


def test_a_lattice_belongs_to_its_own_text(nlp):
    with pytest.raises(OcrfixError, match="not the Doc's"):
        nlp.make_doc("猫")._.ocr_lattice = Lattice.from_text("犬")
