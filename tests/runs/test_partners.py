"""How `--with` and `--opinion` pair. What the pairs are worth is tested with the corrector."""

import json

import pytest
from spacy.tokens import DocBin

from spacy_ocrfix.formats import batches

PAGES = [
    "山あいの町では朝から雨が降り続き、\n川の水かさが増していた。",
    "図書館は来月の初めから改修のため\n三週間ほど休館する予定です。",
    "駅前の商店街に新しいパン屋ができて、\n毎朝長い行列ができている。",
    "研究班は海底の泥を持ち帰り、\n微生物の種類を詳しく調べた。",
]


def other(text):
    return text.replace("。", "．")


def records(texts, key="text"):
    return "".join(json.dumps({key: text}) + "\n" for text in texts)


@pytest.fixture(autouse=True)
def small_batches(monkeypatch):
    monkeypatch.setattr(batches, "_BATCH_RECORDS", 3)


@pytest.fixture
def paired(command, nlp):
    def run(*arguments, status=0):
        """For each document, the texts that were merged into it; and the messages."""
        options = "--to", "docbin", "--config", "detect"
        out, err = command("correct", *arguments, *options, status=status)
        docs = DocBin().from_bytes(out.encode(errors="surrogateescape")).get_docs(nlp.vocab)
        merged = [doc._.ocr_lattice.others for doc in docs] if out else []
        return [[one.lattice.text.strip() for one in own] for own in merged], err

    return run


EACH = [[other(page)] for page in PAGES]


@pytest.mark.parametrize("separator", ["\f", "\n\n"])
def test_pages_are_found_in_a_book(paired, write, scanner, tmp_path, separator):
    book = write("book.txt", separator.join(map(other, PAGES)))
    for number, page in enumerate(PAGES):
        write(f"pages/{number}.txt", page)
    for first in (write("a.tif", scanner.scan(*PAGES)), tmp_path / "pages"):
        found = paired(first, "--with", book)[0]
        assert [own[0] in found[n][0] for n, own in enumerate(EACH)] == [True] * 4


def test_a_book_gets_all_its_pages(paired, write, scanner, tmp_path):
    book = write("book.txt", "\n".join(PAGES))
    for number, page in enumerate(PAGES):
        write(f"pages/{number}.png", scanner.scan(other(page), kind="PNG"))
    scan = write("a.tif", scanner.scan(*map(other, PAGES)))
    found = paired(book, "--with", scan, "--with", tmp_path / "pages", "-j", 2)[0]
    assert found == [["\n".join(map(other, PAGES))] * 2]


def test_a_scan_for_many_inputs_is_read_once(paired, write, scanner):
    files = [write(f"{number}.txt", page) for number, page in enumerate(PAGES)]
    scan = write("a.tif", scanner.scan(*map(other, PAGES)))
    assert paired(*files, "--with", scan, "--no-cache")[0] == EACH
    assert len(scanner.readers()) == 4


def test_folders_pair_by_stems(paired, write, scanner, tmp_path):
    for name, page in zip(("a.txt", "b.one.txt", "c.txt", "sub/a.txt"), PAGES, strict=True):
        write(f"in/{name}", page)
    write("other/a.json", records([other(PAGES[0])]))
    write("other/a.txt", "書き出しの控え")
    write("other/b.two.txt", other(PAGES[1]))
    write("other/sub/a.png", scanner.scan(other(PAGES[3]), kind="PNG"))
    found, err = paired(tmp_path / "in", "--with", tmp_path / "other")
    assert found == [*EACH[:2], [], EACH[3]] and "c.txt: " in err and "no file of its stem" in err


def test_a_folder_pairs_with_its_own_scans(paired, write, scanner, tmp_path):
    write("in/a.txt", PAGES[0])
    write("in/a.png", scanner.scan(other(PAGES[0]), kind="PNG"))
    assert paired(tmp_path / "in", "--with", tmp_path / "in")[0] == EACH[:1]


@pytest.mark.parametrize("flag", ["--with", "--opinion"])
def test_another_page_is_refused_by_name(command, write, flag):
    out, err = command(
        "correct", write("a.txt", PAGES[0]), flag, write("b.txt", PAGES[1]), status=1
    )
    assert not out and "b.txt is not a" in err


@pytest.mark.parametrize("count", [2, 4, 7])
@pytest.mark.parametrize("name", ["b.jsonl", "b.csv", "b.json", "b.txt"])
def test_records_pair_in_order(paired, write, name, count):
    texts = [f"{n}番" for n in range(count)]
    theirs = {
        "b.jsonl": "\n" + records(texts).replace("\n", "\n\n"),
        "b.csv": "text\n" + "\n".join(texts),
        "b.json": json.dumps([{"text": text} for text in texts]),
        "b.txt": "\n".join(texts) + "\n",
    }
    first = write("a.jsonl", records(["何番"] * count, "body"))
    found = paired(first, "--column", "body", "--with", write(name, theirs[name]))[0]
    assert found == [[text] for text in texts]


def test_two_streams_are_not_held_whole(write):
    from spacy_ocrfix.runs.feeding import Feeder
    from spacy_ocrfix.runs.inputs import Input, accompanied

    first, second = write("a.jsonl", records("あ" * 60)), write("b.csv", "text\n" + "い\n" * 60)
    (both,) = accompanied([Input(first, first)], second, print)
    held = [len(source.partners[0].parts) for source in Feeder({}).sources(both, after_line=30)]
    assert len(held) == 10 and max(held) == 2


@pytest.mark.parametrize(("own", "theirs"), [(2, 3), (3, 2), (7, 8), (8, 7)])
def test_unequal_counts_of_records_are_refused(command, write, own, theirs):
    files = write("a.jsonl", records("あ" * own)), write("b.jsonl", records("あ" * theirs))
    err = command("correct", files[0], "--with", files[1], status=1)[1]
    assert "cannot be paired in order" in err and "b.jsonl" in err


def test_a_bad_record_on_either_side_moves_no_other(paired, write):
    own, theirs = (records(texts).splitlines(True) for texts in (PAGES * 2, map(other, PAGES * 2)))
    own[1], theirs[4], theirs[6] = '{"text": 1}\n', '{"text": 2}\n', theirs[0]
    files = write("a.jsonl", "".join(own)), write("b.jsonl", "".join(theirs))
    found, err = paired(files[0], "--with", files[1], status=1)
    assert found == [EACH[0], EACH[2], EACH[3], [], EACH[1], [], EACH[3]]
    assert "a.jsonl: line 2" in err and "b.jsonl: line 5" in err and "a reading of a#7" in err


def test_an_opinion_is_set_on_each_document(command, write, nlp):
    first, opinion = write("a.jsonl", records(PAGES)), write("b.jsonl", records(map(other, PAGES)))
    out = command("correct", first, "--opinion", opinion, "--to", "docbin")[0]
    docs = DocBin().from_bytes(out.encode(errors="surrogateescape")).get_docs(nlp.vocab)
    assert [[doc._.ocr_opinion] for doc in docs] == EACH


def test_resuming_notices_a_changed_partner(command, write, tmp_path):
    def kept(*options):
        first = write("a.txt", PAGES[0])
        return "1 up to date" in command("correct", first, "-o", tmp_path / "out", *options)[1]

    second = write("b.txt", PAGES[0])
    assert [kept(), kept("--with", second), kept("--with", second)] == [False, False, True]
    write("b.txt", other(PAGES[0]))
    assert [kept("--with", second), kept("--opinion", second)] == [False, False]


def test_an_output_never_replaces_a_partner(command, write, tmp_path):
    files = write("a.hocr", ""), write("out/a.txt", PAGES[0])
    err = command("correct", files[0], "--with", files[1], "-o", tmp_path / "out", status=1)[1]
    assert "is an input" in err


def test_a_book_of_one_page_a_file_is_one_input(command, write, scanner, tmp_path):
    for number, page in enumerate(PAGES, 8):
        write(f"v1.2/p{number}.png", scanner.scan(page, kind="PNG"))
        write(f"other/p{number}.txt", other(page))
    options = "--book", "--with", tmp_path / "other", "-j", 2, "-o", tmp_path / "out"
    assert "warning" not in command("correct", tmp_path / "v1.2", *options)[1]
    written = (tmp_path / "out/v1.2.txt").read_text("utf-8")
    assert written.replace("\n", "") == "".join(PAGES).replace("\n", "")
