from spacy_ocrfix.correction.compare.evidence import FIRST_EVIDENCE
from spacy_ocrfix.correction.explanation import meaning
from spacy_ocrfix.correction.judge.evidence import EDIT_EVIDENCE
from spacy_ocrfix.models.inputs import stem


def test_every_piece_of_evidence_has_a_row_in_meanings_tsv():
    assert [name for name in EDIT_EVIDENCE + FIRST_EVIDENCE if not meaning(stem(name))] == []
    assert meaning("edited_longest_word").endswith("with the edit")
    assert meaning("opinion.suspicion").endswith("in the opinion")


def test_explain_says_what_the_evidence_means_and_who_has_the_edit(command, write):
    opinion = write("opinion.txt", "この問題を検討する。")
    lines = command("explain", "この間題を検討する。", "--opinion", opinion)[0].splitlines()
    assert "as in opinion" in lines[1] and "  opinion has: 問" in lines
    names = [reason.split()[0] for reason in lines[-6].removeprefix("  evidence: ").split(", ")]
    assert lines[-5:] == [f"    {name}: {meaning(name)}" for name in names]
