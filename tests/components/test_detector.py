import numpy as np
import pytest

import spacy_ocrfix


@pytest.fixture(scope="module")
def detect():
    return spacy_ocrfix.load("detect")


# From Atsumi's paper.
@pytest.mark.parametrize(
    ("text", "fault"),
    [
        ("地上から産く離れたこの場所は、", "産"),
        ("2900kmの彼方には地球の中で一番=的な", "="),
        ("最下邦マントルと外核上部が接する", "邦"),
    ],
)
def test_suspicion_peaks_at_the_fault(detect, text, fault):
    suspicion = detect(text)._.ocr_suspicion
    assert abs(np.argmax(suspicion) - text.index(fault)) <= 1 and max(suspicion) > 0.2


@pytest.mark.parametrize(
    "text", ["もし車で行けるとすればたった3日しかかからないが、", "変化をしている場所がある。"]
)
def test_suspicion_stays_low_on_right_text(detect, text):
    assert max(detect(text)._.ocr_suspicion) < 0.15


def test_detect_lists_and_changes_nothing(detect):
    doc = detect("大学で歴史を研完している。")
    assert doc._.ocr_corrected == doc.text and doc._.ocr_edits == []
    assert {place.start: place.candidates[0] for place in doc._.ocr_shortlist}[7] == "究"
    assert "完" in max(doc, key=lambda token: token._.ocr_suspicion).text


def test_atsumis_score_as_it_is():
    atsumi = spacy_ocrfix.load("detect", config={"components.ocrfix_detector.method": "atsumi"})
    scores = atsumi("地上から産く離れたこの場所は、")._.ocr_suspicion
    assert np.argmax(scores) in (4, 5) and max(scores) > 0.5 > scores[-3]
    assert max(atsumi("変化をしている場所がある。")._.ocr_suspicion) < 0.5


@pytest.mark.parametrize(
    ("text", "flags"),
    [
        ("会議を" + "開催し" * 9, ["runaway"]),
        ("本日は晴天なりと放送した。\n本日は晴天なりと放送した。\n", ["doubled"]),
        ("目次・・・・・・・・・・・・・・3\n――――――――――――\nはははと笑った。", []),
    ],
)
def test_repeats_are_flagged(detect, text, flags):
    doc = detect(text)
    assert [span.label_ for span in doc.spans["ocr_flags"]] == flags
    assert all(span[-1]._.ocr_suspicion > 0.8 for span in doc.spans["ocr_flags"])
