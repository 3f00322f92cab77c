import gzip
import lzma
import random

import pytest

from spacy_ocrfix import OcrfixError
from spacy_ocrfix.formats.compression import zstd
from spacy_ocrfix.formats.source import Source

PACKERS = pytest.mark.parametrize("pack", [gzip.compress, lzma.compress, zstd.compress])
ONE, TWO = random.Random(0).randbytes(70_000) + bytes(2**21), b"the second stream\n"


@pytest.fixture
def unpacked(write):
    return lambda *parts: Source.of_file(write("a", b"".join(parts))).content


@PACKERS
@pytest.mark.parametrize("padding", [0, 4, 2**17])
def test_every_stream_is_read(unpacked, pack, padding):
    zeros = bytes(padding)
    assert unpacked(pack(ONE), zeros, pack(b""), pack(TWO), zeros) == ONE + TWO


@PACKERS
def test_no_damage_to_a_later_stream_is_silent(unpacked, pack):
    checked = {zstd.CompressionParameter.checksum_flag: 1}
    first, second = pack(TWO), pack(TWO, options=checked) if pack is zstd.compress else pack(TWO)
    for at in range(len(second)):
        flipped = second[:at] + bytes([second[at] ^ 0x40]) + second[at + 1 :]
        for damaged in (flipped, second[: at or 1]):
            try:
                assert unpacked(first, damaged) == TWO * 2  # such as a changed date
            except OcrfixError as error:
                assert "/a: " in str(error)


@PACKERS
def test_what_trails_is_named(unpacked, pack):
    with pytest.raises(OcrfixError, match=f"what follows byte {len(pack(TWO))} is no compressed"):
        unpacked(pack(TWO), b"a mail's signature")


@pytest.mark.parametrize("mark", [0x50, 0x5E])
def test_frames_to_skip_may_stand_anywhere(unpacked, mark):
    skipped = bytes([mark]) + b"\x2a\x4d\x18\x03\0\0\0abc"
    assert unpacked(skipped, zstd.compress(TWO), skipped, zstd.compress(TWO), skipped) == TWO * 2


def test_a_long_window(unpacked):
    frame = zstd.ZstdCompressor(options={zstd.CompressionParameter.window_log: 30})
    assert unpacked(frame.compress(TWO), frame.flush()) == TWO
