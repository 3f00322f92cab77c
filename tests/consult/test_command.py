"""`ocrfix correct --consult`."""

import json

import pytest

PLACES = ("図書館", "公民館", "児童館", "博物館")


def text_about(place):
    return f"政府は新しい法津を制定した。\n{place}で本を〓〓て、家に帰った。\n"


@pytest.fixture
def inputs(write):
    return [write(f"in/{n}.txt", text_about(place)) for n, place in enumerate(PLACES)][0].parent


@pytest.fixture
def asking(server):
    return "--consult", server.url, "--consult-model", "tiny"


def test_nothing_is_sent_without_a_url(command, server, inputs, monkeypatch):
    monkeypatch.setenv("OPENAI_BASE_URL", server.url)
    command("correct", inputs)
    command("correct", inputs, "--consult-model", "tiny", status=1)
    assert not server.requests


def test_advice_is_written_with_its_origin_and_its_cost(command, server, inputs, asking):
    server.answer = lambda request: server.copied(request.prompt).replace("〓〓", "借り")
    out, err = command("correct", inputs / "0.txt", *asking, "--to", "jsonl")
    assert "本を借りて" in json.loads(out)["corrected"] and "opinion" in out
    assert "100 tokens in and 10 out" in err


@pytest.mark.parametrize("failure", [(404, {}, "{}"), "I do not read Japanese."])
def test_a_resumed_run_asks_again_only_where_advice_is_missing(
    command, server, inputs, asking, tmp_path, monkeypatch, failure
):
    monkeypatch.setenv("OCRFIX_CONSULT_KEY", "a-secret-key")
    sound, arguments = server.answer, ("correct", inputs, *asking, "-o", tmp_path / "out")
    server.answer = lambda request: failure if PLACES[1] in request.prompt else sound(request)
    _, err = command(*arguments, status=3)
    assert "1.txt" in err and "warning" in err and "1 failed" in err
    alone, _ = command("correct", inputs / "1.txt")
    assert (tmp_path / "out/1.txt").read_text("utf-8") == alone and "法律" in alone
    server.answer = sound
    server.requests.clear()
    command(*arguments)
    assert [PLACES[1] in request.prompt for request in server.requests] == [True]
    written = b"".join(one.read_bytes() for one in tmp_path.rglob("*") if one.is_file())
    assert b"a-secret-key" not in written + err.encode()


def test_workers_share_the_limit_and_a_later_run_goes_on(command, server, inputs, asking, tmp_path):
    command("correct", inputs / "0.txt", *asking)
    limit = int(2.5 * len(server.requests.pop().prompt))
    arguments = (
        "correct",
        inputs,
        *asking,
        "--consult-limit",
        limit,
        "-j",
        2,
        "-o",
        tmp_path / "out",
    )
    _, err = command(*arguments)
    assert len(server.requests) == 2 and "1 not sent, over the limit" in err
    _, err = command(*arguments)
    assert len(server.requests) == 3 and "over the limit" not in err
