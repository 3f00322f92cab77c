from concurrent.futures import ThreadPoolExecutor

import spacy_ocrfix
from spacy_ocrfix.components import workspace


def results(nlp, texts):
    return [(doc._.ocr_edits, doc._.ocr_suspicion) for doc in map(nlp, texts)]


def test_the_components_of_a_pipeline_examine_a_doc_once(monkeypatch):
    nlp, calls, examine = spacy_ocrfix.load(), [], workspace.examine
    monkeypatch.setattr(workspace, "examine", lambda *given: calls.append(1) or examine(*given))
    nlp.add_pipe("ocrfix_lexicon")
    assert nlp("この間題を検討する。")._.ocr_corrected == "この問題を検討する。"
    assert len(calls) == 1


def test_threads_do_not_disturb_each_other(nlp, assets):
    texts = [doc.text for doc in spacy_ocrfix.read(assets / "train", nlp)]
    jobs = [(nlp, texts), (spacy_ocrfix.load(), texts[::-1]), (nlp, texts[5:])]
    with ThreadPoolExecutor(3) as pool:
        together = list(pool.map(lambda job: results(*job), jobs))
    assert together == [results(*job) for job in jobs]
