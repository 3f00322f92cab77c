"""What goes to a server, and what is made of its failures."""

import asyncio
import json
import threading
import time

import pytest

from spacy_ocrfix import OcrfixError
from spacy_ocrfix.consult.server import Server, key_for

KEY = "sk-not-a-real-key-123456"


def ask(url, *prompts, parallel=4, timeout=30, retries=0):
    replies = {}
    Server(url, "tiny", parallel, timeout, retries).ask(prompts or ["1|あ"], replies.__setitem__)
    return [replies[index] for index in sorted(replies)]


@pytest.mark.parametrize("ending", ["", "/", "/v1", "/v1/", "/v1/chat/completions"])
def test_a_request(server, ending):
    (reply,) = ask(server.url.removesuffix("/v1") + ending)
    (request,) = server.requests
    assert (reply.text, reply.problem, reply.tokens_in, reply.tokens_out) == ("1|あ", None, 100, 10)
    assert request.path == "/v1/chat/completions"
    assert request.body.keys() == {"model", "messages", "temperature", "max_tokens"}


def test_variables_meant_for_other_hosts_are_not_used(serve, monkeypatch):
    server, other = serve(), serve()
    for name in ("API_KEY", "ADMIN_KEY", "ORG_ID", "PROJECT_ID"):
        monkeypatch.setenv(f"OPENAI_{name}", KEY)
    monkeypatch.setenv("OPENAI_CUSTOM_HEADERS", f"X-Gateway: {KEY}\nAuthorization: {KEY}")
    for name in ("OPENAI_BASE_URL", "http_proxy", "HTTP_PROXY", "ALL_PROXY"):
        monkeypatch.setenv(name, other.url)
    for name in ("no_proxy", "NO_PROXY"):
        monkeypatch.delenv(name, raising=False)
    ask(server.url)
    (request,) = server.requests
    assert KEY not in str(request.headers) and "Authorization" not in request.headers
    assert not other.requests


@pytest.mark.parametrize(
    ("url", "key"),
    [
        ("https://api.openai.com/v1", KEY),
        ("http://api.openai.com/v1", ""),
        ("https://api.openai.com.example/v1", ""),
    ],
)
def test_which_url_is_given_openais_key(monkeypatch, url, key):
    monkeypatch.delenv("OCRFIX_CONSULT_KEY", raising=False)
    monkeypatch.setenv("OPENAI_API_KEY", KEY)
    assert key_for(url) == key  # this connects to nothing


@pytest.mark.parametrize("status", [200, 401, 404])
def test_the_key_is_sent_and_never_repeated(server, monkeypatch, status):
    monkeypatch.setenv("OCRFIX_CONSULT_KEY", f"{KEY}\n")
    quoted = f"{KEY[:9]}****" if status == 401 else KEY
    refusal = status, {}, json.dumps({"error": {"message": f"no use for {quoted}"}})
    server.answer = lambda request: f"1|{KEY}" if status == 200 else refusal
    replies = ask(f"{server.url}?token={KEY}")
    assert server.requests[0].headers["Authorization"] == f"Bearer {KEY}"
    assert server.requests[0].path.endswith(f"/chat/completions?token={KEY}")
    assert KEY[:9] not in repr(replies)


@pytest.mark.parametrize(
    "url", ["", "localhost:11434", "ftp://localhost", "http://", "http://localhost:x", "http://["]
)
def test_there_is_no_default_host(url):
    with pytest.raises(OcrfixError, match="must look like"):
        Server(url, "tiny", 1, 1, 0)


def test_a_password_or_a_bad_key_is_refused_without_being_shown(server, monkeypatch):
    with pytest.raises(OcrfixError, match="holds a password") as first:
        ask(server.url.replace("//", f"//me:{KEY}@"))
    monkeypatch.setenv("OCRFIX_CONSULT_KEY", f"{KEY}\nもう一行")
    with pytest.raises(OcrfixError, match="OCRFIX_CONSULT_KEY holds") as second:
        ask(server.url)
    assert KEY not in f"{first.value}{second.value}" and not server.requests


def test_a_redirect_is_not_followed(serve):
    server, other = serve(), serve()
    server.answer = lambda request: (307, {"Location": f"{other.url}/chat/completions"}, "")
    assert "status 307" in ask(server.url)[0].problem and not other.requests


def test_requests_run_side_by_side(server):
    together = threading.Barrier(3, timeout=20)
    server.answer = lambda request: [together.wait(), request.prompt][1]
    assert [reply.text for reply in ask(server.url, *"abcdef", parallel=3)] == list("abcdef")


@pytest.mark.parametrize(("status", "tries"), [(429, 3), (503, 3), (401, 1), (404, 1)])
def test_only_passing_failures_are_retried(server, status, tries):
    failure = status, {"Retry-After": "0.01"}, "{}"
    server.answer = lambda request: "well" if len(server.requests) == 3 else failure
    (reply,) = ask(server.url, retries=2)
    assert len(server.requests) == tries and reply.text == ("well" if tries == 3 else "")


def test_the_time_limit_holds_for_a_server_that_trickles(server):
    server.answer = lambda request: (200, {}, (time.sleep(0.05) or " " for _ in range(400)))
    assert "did not answer within 0.3 seconds" in ask(server.url, timeout=0.3)[0].problem


@pytest.mark.parametrize(
    "body",
    ["", "<html>", "[]", "{}", '{"choices": []}', '{"choices": [{"message": {"content": 1}}]}'],
)
def test_what_is_no_completion(server, body):
    server.answer = lambda request: (200, {}, body)
    assert "did not answer as a chat-completions server" in ask(server.url)[0].problem


def test_a_line_that_was_cut_off_is_dropped(server):
    server.answer = lambda request: server.completion("1|全部\n2|途中ま", "length")
    assert ask(server.url)[0].text == "1|全部"


def test_settings_that_the_model_refuses_are_left_out(server):
    server.answer = lambda request: (400, {}, "{}") if "max_tokens" in request.body else "well"
    assert [reply.text for reply in ask(server.url, "a", "b", parallel=1)] == ["well", "well"]
    assert len(server.requests) == 3


def test_a_server_that_keeps_failing_is_left_alone(server):
    server.answer = lambda request: (500, {}, "{}")
    replies = ask(server.url, *map(str, range(20)), parallel=1)
    assert len(server.requests) == 8 and all("status 500" in reply.problem for reply in replies)


def test_it_works_inside_a_notebooks_event_loop(server):
    async def cell():
        return ask(server.url)

    assert asyncio.run(cell())[0].text == "1|あ"
