"""A picture file as a PDF. Its compressed data is copied wherever PDF can hold it."""

from __future__ import annotations

import io
import logging
import warnings
import zlib
from collections.abc import Callable
from contextlib import suppress
from typing import Any

import img2pdf
import numpy as np
import pikepdf
from pikepdf import Array, Name
from PIL import Image

from ..scan.pictures import deep_samples, frames, is_deep

_ORIENTATION = 274  # Exif's tag
_SETTINGS = {"engine": img2pdf.Engine.internal, "nodate": True}


def wrapped(content: bytes, warn: Callable[[str], None]) -> bytes:
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # Pillow's, of odd tags and large pictures
        return _wrapped(content, warn)


def _wrapped(content: bytes, warn: Callable[[str], None]) -> bytes:
    logging.getLogger("img2pdf").setLevel(logging.ERROR)
    next(frames(content), None)  # names what is wrong with a bad file
    file, whole = Image.open(io.BytesIO(content)), None
    with suppress(Exception):  # its errors have no common class, and the pixels below always do
        only_first = file.format != "TIFF"
        copied = img2pdf.convert(
            content, first_frame_only=only_first, include_thumbnails=True, **_SETTINGS
        )
        whole = pikepdf.open(io.BytesIO(copied))
    result, parts = pikepdf.new(), []
    for number, (place, picture) in enumerate(frames(content), 1):
        file.seek(place)
        deep = is_deep(content, file)
        if whole is not None and not deep and _is_shown_as_read(file):
            result.pages.append(whole.pages[place])
            continue
        picture.save(lossless := io.BytesIO(), "PNG", dpi=file.info.get("dpi"))
        parts.append(pikepdf.open(io.BytesIO(img2pdf.convert(lossless.getvalue(), **_SETTINGS))))
        if deep and (samples := deep_samples(content, file, place)) is not None:
            _deepen(parts[-1], samples, file.info.get("icc_profile"))
        elif deep:
            warn(f"page {number} is stored with 8 bits a sample, which is fewer than it has")
        result.pages.append(parts[-1].pages[0])
    result.save(written := io.BytesIO(), min_version="1.5", deterministic_id=True)
    return written.getvalue()


def _is_shown_as_read(frame: Any) -> bool:
    """Not so if a tag mirrors it or turns a TIFF."""
    upright = (1, 3, 6, 8) if frame.format in ("JPEG", "MPO") else (1,)
    return (frame.getexif().get(_ORIENTATION) or 1) in upright


def _deepen(file: pikepdf.Pdf, samples: np.ndarray, profile: bytes | None) -> None:
    """Puts 16-bit samples in place of the one picture of a file."""
    colours = 3 if samples.shape[2] > 2 else 1
    picture = _picture(file, samples[..., :colours])
    if samples.shape[2] > colours:
        picture.SMask = _picture(file, samples[..., colours:])
    if profile and profile[16:20] == (b"RGB " if colours == 3 else b"GRAY"):
        picture.ColorSpace = Array([Name.ICCBased, file.make_stream(profile, N=colours)])
    if 0 < (lightest := int(samples[..., :colours].max())) < 2**14:  # 14 bits or fewer are in use
        picture.Decode = Array([0, 65535 / lightest] * colours)
    pictures = file.pages[0].Resources.XObject
    pictures[next(iter(pictures.keys()))] = picture


def _picture(file: pikepdf.Pdf, samples: np.ndarray) -> pikepdf.Object:
    height, width, colours = samples.shape
    return file.make_stream(
        zlib.compress(samples.astype(">u2").tobytes()),
        Type=Name.XObject,
        Subtype=Name.Image,
        Width=width,
        Height=height,
        BitsPerComponent=16,
        ColorSpace=Name.DeviceRGB if colours == 3 else Name.DeviceGray,
        Filter=Name.FlateDecode,
    )
