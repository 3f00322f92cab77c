"""PDFium, behind one lock: it crashes if two threads are in it at once, even with two files.

pypdfium2's helper objects are not used, since the garbage collector frees them in any thread.
"""

from __future__ import annotations

import atexit
import os
import threading
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from typing import Any, NamedTuple

import pypdfium2.raw

from ..text.errors import OcrfixError

_CAUSES = {
    pypdfium2.raw.FPDF_ERR_PASSWORD: "the PDF needs a password: remove it, as with qpdf --decrypt",
    pypdfium2.raw.FPDF_ERR_SECURITY: "the PDF is locked with a certificate or a plug-in: unlock it",
}
_lock = threading.RLock()
_shut_down = threading.Event()


class _Locked:
    """PDFium's names, of which each function takes the lock."""

    def __getattr__(self, name: str) -> Any:
        found = getattr(pypdfium2.raw, name)

        def locked(*arguments: Any) -> Any:
            with _lock:
                return None if _shut_down.is_set() else found(*arguments)

        setattr(self, name, locked if hasattr(found, "argtypes") else found)
        return getattr(self, name)


raw = _Locked()


@atexit.register
def _stop() -> None:
    """Runs before pypdfium2 destroys the library. A reader that was left open closes later."""
    with _lock:
        _shut_down.set()


if hasattr(os, "register_at_fork"):  # a child must not start from the middle of a call
    os.register_at_fork(
        before=_lock.acquire, after_in_parent=_lock.release, after_in_child=_lock.release
    )


class Document(NamedTuple):
    handle: Any
    form: Any  # PDFium's means of reading fields, if the file has any

    @property
    def page_count(self) -> int:
        return int(raw.FPDF_GetPageCount(self.handle))


@contextmanager
def opened(content: bytes) -> Iterator[Document]:
    with _lock:  # the last error is any thread's
        handle = raw.FPDF_LoadMemDocument64(content, len(content), None)
        error = raw.FPDF_GetLastError()
    if not handle:
        raise OcrfixError(_CAUSES.get(error, "the PDF cannot be read: it is damaged or cut short"))
    with ExitStack() as stack:
        stack.callback(raw.FPDF_CloseDocument, handle)
        form, settings = None, raw.FPDF_FORMFILLINFO(version=2)
        if raw.FPDF_GetFormType(handle) != raw.FORMTYPE_NONE:
            form = raw.FPDFDOC_InitFormFillEnvironment(handle, settings)
            stack.callback(raw.FPDFDOC_ExitFormFillEnvironment, form)
        yield Document(handle, form)


@contextmanager
def loaded(document: Document, number: int) -> Iterator[Any]:
    """The page with this number, counted from 1."""
    page = raw.FPDF_LoadPage(document.handle, number - 1)
    if not page:
        raise OcrfixError(f"page {number} of the PDF cannot be read: it is damaged or missing")
    with ExitStack() as stack:
        stack.callback(raw.FPDF_ClosePage, page)
        if document.form:
            raw.FORM_OnAfterLoadPage(page, document.form)
            stack.callback(raw.FORM_OnBeforeClosePage, page, document.form)
        yield page
