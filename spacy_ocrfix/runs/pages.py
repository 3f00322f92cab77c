"""The pages of a scan, read one at a time by any worker, and remembered by their pixels."""

from __future__ import annotations

import hashlib
import pickle
import zlib
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import cache, partial
from importlib.metadata import PackageNotFoundError, version
from typing import Any

import srsly

from .. import __version__
from ..formats import format_of, formats, image
from ..formats.source import Source
from ..lattice import Lattice
from ..pdf import pages as pdf
from ..pdf.released import own_texts
from ..scan import READING_VERSION, engine
from ..scan.pictures import frames
from ..text.cache import Cache

_SINGLE_PAGE = (b"\x89PNG", b"\xff\xd8")


def scans_in(source: Source) -> list[Source]:
    """Those of the source's own files and of its partners' that are pictures or PDFs."""
    partners = [part for partner in source.partners for part in partner.parts]
    return [one for one in [*(source.leaves or [source]), *partners] if _is_scan(one)]


def _is_scan(source: Source) -> bool:
    readers = image.read, image.read_layers
    return image.recognise(source) and formats()[format_of(source)].read in readers


def is_single_page(scan: Source) -> bool:
    """As far as can be told without opening it."""
    return scan.content.startswith(_SINGLE_PAGE)


def give_readers(source: Source, read: Sequence[Sequence[bytes]], megabytes: float) -> bool:
    """Its scans are then taken from `read`, or else read through the cache. Whether it has any."""
    scans = scans_in(source)
    for number, scan in enumerate(scans):
        scan.reader = partial(_unpacked, read[number]) if read else partial(_read, megabytes)
    return bool(scans)


def _read(megabytes: float, scan: Source, pages: range | None = None) -> Iterator[Lattice]:
    if format_of(scan) == "pdf-text":
        return image.read_layers(scan, pages)
    return image.read(scan, pages, _remembered(image.lattice_of, READING_VERSION, megabytes))


def packed_page(scan: Source, megabytes: float, number: int) -> bytes:
    """Small, since all of a book's pages are held until the last is read."""
    scan = replace(scan, warnings=[])
    lattices = list(_read(megabytes, scan, range(number, number + 1)))
    return zlib.compress(pickle.dumps((lattices, scan.warnings)), 1)


def _unpacked(pages: Sequence[bytes], scan: Source) -> Iterator[Lattice]:
    for page in pages:
        lattices, warnings = pickle.loads(zlib.decompress(page))
        scan.warnings += [one for one in warnings if one not in scan.warnings]
        yield from lattices


def released_texts(scan: Source, number: int, megabytes: float) -> Iterator[str]:
    """What version 1 of the reading may have made of a page, the cheapest first."""
    pages, ocr = range(number, number + 1), _remembered(_released, 1, megabytes)
    is_read = format_of(scan) == "image" and engine.is_installed()
    if not pdf.recognise(scan.content):
        for _, picture in frames(scan.content, pages) if is_read else ():
            yield from ocr(picture).meta["texts"]
        return
    for sheet in pdf.pages(scan.content, pages):
        own = list(own_texts(sheet))
        yield from ("\n".join(lines) for both in own for lines in (both[0] + both[1], both[1]))
        for typeset in dict.fromkeys("\n".join(visible) for _, visible in own) if is_read else ():
            for read in ocr(sheet.picture(with_text=not typeset, for_masks=False)).meta["texts"]:
                yield "\n".join(filter(None, [read, typeset]))
        if is_read:  # its fonts may have named no characters
            yield from ocr(sheet.picture(for_masks=False)).meta["texts"]


def _released(picture: Any) -> Lattice:
    """A lattice only because the cache holds those."""
    from ..scan import released

    return Lattice.from_text("", meta={"texts": released.released_texts(picture)})


def _remembered(ocr: image.Ocr, reading_version: int, megabytes: float) -> image.Ocr:
    return partial(_recall, ocr, reading_version, Cache("readings", megabytes))


def _recall(ocr: image.Ocr, reading_version: int, kept: Cache, picture: Any) -> Lattice:
    reader = __version__, reading_version, _engine_version()
    digest = hashlib.sha256(repr((reader, picture.mode, picture.size)).encode())
    digest.update(picture.tobytes())
    if packed := kept.get(digest.digest()):
        with suppress(ValueError, zlib.error):  # as if it were not there
            return _lattice_in(packed)
    packed = zlib.compress(srsly.msgpack_dumps(ocr(picture).to_dict()))
    kept.put(digest.digest(), packed)
    return _lattice_in(packed)  # so that a first run gives just what a second does


def _lattice_in(packed: bytes) -> Lattice:
    return Lattice.from_dict(srsly.msgpack_loads(zlib.decompress(packed)))


@cache
def _engine_version() -> str:
    """It brings its own networks."""
    with suppress(PackageNotFoundError):
        return version("rapidocr")
    return ""
