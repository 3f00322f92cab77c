"""What a notebook shows: `render`, displaCy's spans, and a span's corrected text."""

import pytest
from lxml import html
from spacy import displacy

import spacy_ocrfix
from spacy_ocrfix import Edit
from spacy_ocrfix.annotations.extensions import DECISIONS, set_edits

TEXT = "政府は新しい法津を制定した。"
TAG = "<img src=x>"


@pytest.fixture
def edited(nlp):
    """An insertion at each end, a removed space, and an edit across two tokens."""
    doc = nlp.make_doc("山の 上に犬猫がいる")
    edits = [(0, 0, "", "「"), (2, 3, " ", ""), (4, 6, "に犬", TAG), (10, 10, "", "」")]
    set_edits(doc, DECISIONS, [Edit(*edit, 1.0) for edit in edits])
    return doc


def test_render_shows_edits_and_suspicion(nlp):
    doc = nlp(f"{TEXT}\n{TAG}の〓〓")
    page = html.fromstring(spacy_ocrfix.render(doc)._repr_html_())
    assert (page.xpath("//del/text()")[0], page.xpath("//ins/text()")[0]) == ("津", "律")
    assert page.xpath("//span[starts-with(@title, 'suspicion 1.00')]")[0].text.startswith("〓")
    assert "".join(page.xpath("//text()[not(parent::del)]")) == doc._.ocr_corrected
    assert not page.xpath("//img")


def test_render_takes_a_span_or_a_doc_without_results(nlp, edited):
    assert html.fromstring(spacy_ocrfix.render(edited[:2])).text_content() == "「山の"
    assert html.fromstring(spacy_ocrfix.render(nlp.make_doc(TEXT))).text_content() == TEXT
    assert TAG not in spacy_ocrfix.render(edited)
    with pytest.raises(TypeError, match="a Doc or a Span"):
        spacy_ocrfix.render(TEXT)


def test_displacy_shows_what_each_edit_does(nlp, edited):
    doc = nlp(TEXT)
    assert "津→律" in displacy.render(doc, "span", options={"spans_key": "ocr_corrections"})
    assert all(span.label_ for group in doc.spans.values() for span in group)
    labels = [span.label_ for span in edited.spans["ocr_corrections"]]
    assert labels == ["∅→「", "␣→∅", "に犬→＜img␣src=x＞", "∅→」"]


def test_spans_that_part_a_doc_share_out_its_edits(edited):
    whole = f"「山の上{TAG}猫がいる」"
    for cut in range(len(edited) + 1):
        assert edited[:cut]._.ocr_corrected + edited[cut:]._.ocr_corrected == whole
