"""A chat-completions server on the loopback address."""

import json
import re
import threading
from contextlib import ExitStack, suppress
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from types import SimpleNamespace

import pytest

import spacy_ocrfix


class Handler(BaseHTTPRequestHandler):
    def do_POST(self):  # noqa: N802
        body = json.loads(self.rfile.read(int(self.headers["Content-Length"])))
        prompt = body["messages"][-1]["content"]
        request = SimpleNamespace(path=self.path, headers=self.headers, body=body, prompt=prompt)
        self.server.requests.append(request)
        reply = self.server.answer(request)
        status, headers, chunks = completion(reply) if isinstance(reply, str) else reply
        with suppress(OSError):  # the client may have given up
            self.send_response(status)
            for name, value in ({"Content-Type": "application/json"} | headers).items():
                self.send_header(name, value)
            self.end_headers()
            for chunk in [chunks] if isinstance(chunks, str) else chunks:
                self.wfile.write(chunk.encode())

    def log_message(self, *arguments):
        pass


def completion(text, finish_reason="stop"):
    choice = {"index": 0, "message": {"role": "assistant", "content": text}}
    usage = {"prompt_tokens": 100, "completion_tokens": 10}
    body = {"choices": [choice | {"finish_reason": finish_reason}], "usage": usage}
    return 200, {}, json.dumps(body)


def copied(prompt):
    """The answer of a model that finds nothing to mend."""
    return "\n".join(re.findall(r"^\d+\|.*", prompt, re.M))


@pytest.fixture
def serve(monkeypatch, tmp_path):
    """Its `answer` gives the model's text for a request, or a status, headers and body."""
    monkeypatch.setenv("OCRFIX_CACHE", str(tmp_path / "cache"))
    monkeypatch.delenv("OCRFIX_CONSULT_KEY", raising=False)

    def start():
        server = ThreadingHTTPServer(("127.0.0.1", 0), Handler)
        server.url, server.requests = f"http://127.0.0.1:{server.server_port}/v1", []
        server.completion, server.copied = completion, copied
        server.answer = lambda request: copied(request.prompt)
        threading.Thread(target=server.serve_forever, args=[0.01], daemon=True).start()
        stack.callback(server.server_close)
        stack.callback(server.shutdown)
        return server

    with ExitStack() as stack:
        yield start


@pytest.fixture
def server(serve):
    return serve()


@pytest.fixture(scope="session")
def consulting():
    nlp = spacy_ocrfix.load()
    nlp.add_pipe("ocrfix_consult")
    return nlp


@pytest.fixture
def consultant(consulting):
    consultant = consulting.get_pipe("ocrfix_consult")
    before = dict(vars(consultant))
    consultant.usage.clear()
    yield consultant
    vars(consultant).clear()
    vars(consultant).update(before)
