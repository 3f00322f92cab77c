"""A chat-completions server, reached through the `openai` client."""

from __future__ import annotations

import asyncio
import ipaddress
import os
import sys
import time
from collections.abc import Callable, Coroutine, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field
from importlib.util import find_spec
from typing import Any, NamedTuple
from urllib.parse import parse_qsl, urlsplit

from ..text.errors import OcrfixError

KEY_VARIABLE = "OCRFIX_CONSULT_KEY"
_SETTINGS = {"temperature": 0, "max_tokens": 4096}  # small models can go on for ever
_HEADERS = {"accept", "accept-encoding", "content-length", "content-type", "user-agent"}
_MOST_FAILURES, _REST = 8, 600  # after so many in a row, a server is left alone for so many seconds
_LONGEST_MESSAGE = 200


class Reply(NamedTuple):
    text: str = ""
    problem: str | None = None
    tokens_in: int = 0
    tokens_out: int = 0
    sent: bool = True


def key_for(url: str) -> str:
    """OpenAI's own variable is often set for other programs, so only OpenAI gets its value."""
    names = [KEY_VARIABLE]
    if urlsplit(url)[:2] == ("https", "api.openai.com"):
        names.append("OPENAI_API_KEY")
    for name in names:
        if key := os.environ.get(name, "").strip():
            if not (key.isascii() and key.isprintable()):
                raise OcrfixError(f"{name} holds a character that no key can have")
            return key
    return ""


@dataclass
class Server:
    """It holds no key and no connection, so it can be sent to a worker."""

    url: str = field(repr=False)
    model: str
    parallel: int
    timeout: float
    retries: int

    def __post_init__(self) -> None:
        try:
            parts = urlsplit(self.url)
            sound = parts.scheme in ("http", "https") and parts.hostname and parts.port != 0
        except ValueError:
            sound = False
        if not sound or not self.url.isprintable() or " " in self.url:
            raise OcrfixError("the URL to consult must look like http://localhost:11434/v1")
        if "@" in parts.netloc:
            raise OcrfixError(f"the URL to consult holds a password: put the key in {KEY_VARIABLE}")
        if not self.model.strip():
            raise OcrfixError("name the model to consult, as its server knows it")
        if not find_spec("openai"):
            raise OcrfixError("consulting needs the extra: pip install 'spacy_ocrfix[consult]'")
        key_for(self.url)
        path = parts.path.rstrip("/").removesuffix("/chat/completions") if parts.path else ""
        self.address = f"{parts.scheme}://{parts.netloc}{path or '/v1'}"  # safe to print
        self._settings = _SETTINGS
        self._failures, self._last_failure, self._last_problem = 0, 0.0, ""

    def ask(self, prompts: Sequence[str], take: Callable[[int, Reply], None]) -> None:
        """`take` gets each reply as it comes, so an interrupted run keeps what it has paid for."""
        _run(self._ask_all(prompts, take))

    async def _ask_all(self, prompts: Sequence[str], take: Callable[[int, Reply], None]) -> None:
        key, waiting = key_for(self.url), enumerate(prompts)

        async def work() -> None:
            for index, prompt in waiting:
                take(index, await self._ask(client, prompt, key))

        async with self._client(key) as client:
            await asyncio.gather(*(work() for _ in range(self.parallel)))

    async def _ask(self, client: Any, prompt: str, key: str) -> Reply:
        if self._failures >= _MOST_FAILURES and time.monotonic() < self._last_failure + _REST:
            return Reply(problem=self._last_problem, sent=False)
        try:
            reply = _reply_in(await self._complete(client, prompt))
        except Exception as error:  # the client passes on whatever a malformed response raises
            cause = _without(key, self._cause_of(error))[:_LONGEST_MESSAGE]
            self._failures, self._last_failure = self._failures + 1, time.monotonic()
            self._last_problem = f"{self.address} {cause}"
            return Reply(problem=self._last_problem)
        self._failures = 0
        return reply._replace(text=_without(key, reply.text))

    async def _complete(self, client: Any, prompt: str) -> Any:
        """Reasoning models refuse our settings, and so do servers with a short context."""
        import openai

        request = {"model": self.model, "messages": [{"role": "user", "content": prompt}]}
        settings = self._settings
        try:
            return await client.chat.completions.create(**request, **settings)
        except openai.BadRequestError:
            if not settings:
                raise
        completion = await client.chat.completions.create(**request)
        self._settings = {}
        return completion

    def _client(self, key: str) -> Any:
        import openai

        timeout = self.timeout

        class Connection(openai.DefaultAsyncHttpxClient):
            async def send(self, request: Any, **options: Any) -> Any:
                # The client fills other headers from OPENAI_* variables, for whatever host.
                for name in set(request.headers) - _HEADERS:
                    del request.headers[name]
                request.headers["Host"] = request.url.netloc.decode()
                if key:
                    request.headers["Authorization"] = f"Bearer {key}"
                try:  # the client's own limit starts anew with every byte
                    return await asyncio.wait_for(super().send(request, **options), timeout)
                except asyncio.TimeoutError:
                    library = sys.modules[type(request).__module__.partition(".")[0]]
                    raise library.TimeoutException("", request=request) from None

        parts = urlsplit(self.url)
        return openai.AsyncOpenAI(
            base_url=self.address,
            default_query=dict(parse_qsl(parts.query)),
            api_key="unused",
            timeout=openai.Timeout(timeout, connect=min(timeout, 10)),
            max_retries=self.retries,
            # A redirect, or a proxy before a local server, would take the text to another host.
            http_client=Connection(
                follow_redirects=False, trust_env=not _is_local(parts.hostname or "")
            ),
        )

    def _cause_of(self, error: Exception) -> str:
        import openai

        if isinstance(error, openai.APITimeoutError):
            return f"did not answer within {self.timeout:g} seconds"
        if isinstance(error, openai.APIConnectionError):
            return f"could not be reached ({error.__cause__ or 'no connection'})"
        if isinstance(error, openai.APIStatusError):
            said = error.body.get("message") if isinstance(error.body, dict) else error.body
            if error.status_code in (401, 403):  # such messages quote a part of the key
                said = f"check the key in {KEY_VARIABLE}"
            return " ".join(f"answered with status {error.status_code}: {said or ''}".split())
        return "did not answer as a chat-completions server does"


def _reply_in(completion: Any) -> Reply:
    choice = completion.choices[0]
    text = (choice.message.content or "").encode(errors="replace").decode()
    if choice.finish_reason == "length":
        text = text.rpartition("\n")[0]
    counts = (getattr(completion.usage, name, 0) for name in ("prompt_tokens", "completion_tokens"))
    tokens_in, tokens_out = (max(count, 0) if isinstance(count, int) else 0 for count in counts)
    return Reply(text, None, tokens_in, tokens_out)


def _without(key: str, text: str) -> str:
    """Local servers are given placeholders such as "x", which are no secret."""
    return text.replace(key, "…") if len(key) >= 8 else text


def _is_local(host: str) -> bool:
    try:
        address = ipaddress.ip_address(host)
    except ValueError:
        return host == "localhost"
    return address.is_loopback or address.is_unspecified


def _run(work: Coroutine[Any, Any, None]) -> None:
    try:
        asyncio.get_running_loop()
    except RuntimeError:
        return asyncio.run(work)
    with ThreadPoolExecutor(1) as pool:  # a notebook's thread is running a loop already
        return pool.submit(asyncio.run, work).result()
