from concurrent.futures import ThreadPoolExecutor

import spacy_ocrfix
from spacy_ocrfix.components import workspace
from spacy_ocrfix.correction import steps


def results(nlp, texts):
    return [(doc._.ocr_edits, doc._.ocr_suspicion) for doc in map(nlp, texts)]


def test_the_components_of_a_pipeline_examine_a_doc_once(monkeypatch):
    nlp, calls, examine = spacy_ocrfix.load(), [], workspace.examine_all
    monkeypatch.setattr(
        workspace, "examine_all", lambda *given: calls.extend(given[0]) or examine(*given)
    )
    nlp.add_pipe("ocrfix_lexicon")
    assert nlp("この間題を検討する。")._.ocr_corrected == "この問題を検討する。"
    assert len(list(nlp.pipe(["法津を守る。"] * 150))) == 150
    assert len(calls) == 151


def test_a_batch_gives_what_one_doc_at_a_time_gives(nlp, assets):
    texts = [
        "",
        *(line for doc in spacy_ocrfix.read(assets / "train", nlp) for line in doc.text.split()),
    ]
    assert [(doc._.ocr_edits, doc._.ocr_suspicion) for doc in nlp.pipe(texts)] == results(
        nlp, texts
    )


def test_a_long_document_keeps_less_and_gives_the_same(nlp, assets, monkeypatch):
    text = "\n".join(doc.text for doc in spacy_ocrfix.read(assets / "train", nlp))
    whole = nlp(text)
    monkeypatch.setattr(steps, "_LONGEST_IN_FULL", 100)
    slim = nlp(text)
    assert (slim._.ocr_edits, slim._.ocr_suspicion) == (whole._.ocr_edits, whole._.ocr_suspicion)
    assert list(map(str, slim.spans["bunsetsu"])) == list(map(str, whole.spans["bunsetsu"]))


def test_threads_do_not_disturb_each_other(nlp, assets):
    texts = [doc.text for doc in spacy_ocrfix.read(assets / "train", nlp)]
    jobs = [(nlp, texts), (spacy_ocrfix.load(), texts[::-1]), (nlp, texts[5:])]
    with ThreadPoolExecutor(3) as pool:
        together = list(pool.map(lambda job: results(*job), jobs))
    assert together == [results(*job) for job in jobs]


def test_a_fault_in_a_batch_costs_only_its_own_doc():
    nlp, faulty = spacy_ocrfix.load(), []
    nlp.set_error_handler(lambda name, component, docs, error: faulty.extend(map(str, docs)))
    docs = [nlp.make_doc(text) for text in ("この間題を検討する。", "壊れた文書", "法津を守る。")]
    docs[1].user_data["ocrfix.version"] = 99
    assert [doc._.ocr_corrected for doc in nlp.pipe(docs)] == [
        "この問題を検討する。",
        "法律を守る。",
    ]
    assert faulty == ["壊れた文書"]
