"""The pages of a PNG, JPEG or TIFF file."""

from __future__ import annotations

import io
import warnings
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from typing import Any

import numpy as np

from ..text.errors import OcrfixError

MAX_PIXELS = 150_000_000
MISSING = "reading scans needs the extra: pip install 'spacy_ocrfix[image]'"
_NEW_SUBFILE_TYPE, _SUBFILE_TYPE, _BITS, _PHOTOMETRIC = 254, 255, 258, 262  # TIFF's tags


def frame_count(content: bytes) -> int:
    with _opened(content) as (_, places):
        return len(places)


def frames(content: bytes, numbers: Iterable[int] | None = None) -> Iterator[tuple[int, Any]]:
    """Each page's place among the file's frames, and the page, upright and on white.

    `numbers` count the pages from 1.
    """
    with _opened(content) as (file, places):
        for place in places if numbers is None else (places[n - 1] for n in numbers):
            file.seek(place)
            check_size(*file.size)
            yield place, _on_white(file)


@contextmanager
def _opened(content: bytes) -> Iterator[tuple[Any, list[int]]]:
    """The file, and the places of those of its frames that are pages."""
    try:
        from PIL import Image, ImageSequence
    except ImportError:
        raise OcrfixError(MISSING) from None
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            file: Any = Image.open(io.BytesIO(content))
        # The further pictures of a JPEG are previews, and those of a PNG an animation.
        if file.format == "TIFF" and file.n_frames > 1:
            every = enumerate(ImageSequence.Iterator(file))
            yield file, [place for place, frame in every if not _is_thumbnail(frame)]
        else:
            yield file, [0]
    except Image.DecompressionBombError:
        check_size(MAX_PIXELS, 2)
    except OcrfixError:
        raise
    except (OSError, RuntimeError, SyntaxError, EOFError, ValueError, TypeError):
        raise OcrfixError("the picture cannot be read: it is damaged or cut short") from None


def check_size(width: float, height: float) -> None:
    if width * height > MAX_PIXELS:
        raise OcrfixError(f"a page has more than {MAX_PIXELS:,} pixels")


def is_deep(content: bytes, frame: Any) -> bool:
    """Whether its samples have more than 8 bits. Pillow does not say so of colours."""
    if frame.format == "TIFF":
        return bool(np.max(frame.tag_v2.get(_BITS, 1)) > 8)
    return bool(frame.format == "PNG" and content[24] > 8)


def deep_samples(content: bytes, frame: Any, place: int) -> np.ndarray | None:
    """Rows, columns and channels of the upright frame in 16 bits, if they fit."""
    from PIL import ImageOps

    upright = ImageOps.exif_transpose(frame)
    if upright.mode[0] in "IF":
        levels = _levels(upright, frame)[..., None]
        return levels.astype(np.uint16) if (levels == levels.clip(0, 65535) // 1).all() else None
    samples = _deep_colours(content, place)
    if samples is None or upright.mode not in ("RGB", "RGBA"):
        return None
    samples = samples[..., [2, 1, 0, 3][: len(upright.mode)]]
    # OpenCV and Pillow may differ on how a frame is turned, but must agree on the upper bits.
    upper = np.asarray(upright)
    turned = (np.rot90(one, n) for one in (samples, samples[::-1]) for n in range(4))
    return next((one for one in turned if np.array_equal(one >> 8, upper)), None)


def _deep_colours(content: bytes, place: int) -> np.ndarray | None:
    try:
        import cv2
    except ImportError:
        raise OcrfixError(MISSING) from None
    stored, flags = np.frombuffer(content, np.uint8), cv2.IMREAD_UNCHANGED
    with suppress(cv2.error):
        for samples in cv2.imdecodemulti(stored, flags, None, (place, place + 1))[1]:
            if samples.dtype == np.uint16 and samples.ndim == 3:
                return samples
    return None


def _levels(upright: Any, frame: Any) -> np.ndarray:
    """Of 16 or 32 bits, with black at the bottom. Pillow inverts only shallower ones."""
    levels = np.nan_to_num(np.asarray(upright, np.float32))
    white_is_zero = frame.format == "TIFF" and frame.tag_v2.get(_PHOTOMETRIC) == 0
    return 65535 - levels if white_is_zero and upright.mode.startswith("I;16") else levels


def _is_thumbnail(frame: Any) -> bool:
    """Or a transparency mask."""
    return bool(frame.tag_v2.get(_NEW_SUBFILE_TYPE, 0) & 5) or frame.tag_v2.get(_SUBFILE_TYPE) == 2


def _on_white(stored: Any) -> Any:
    from PIL import Image, ImageOps

    frame = ImageOps.exif_transpose(stored)
    if frame.mode[0] in "IF":  # 16 or 32 bits, which Pillow would clip; any part may be in use
        levels = _levels(frame, stored)
        levels = levels - min(levels.min(), 0)
        frame = Image.fromarray((levels * (255 / (levels.max() or 1))).astype(np.uint8))
    if frame.has_transparency_data:
        frame = Image.alpha_composite(Image.new("RGBA", frame.size, "white"), frame.convert("RGBA"))
    return frame.convert("RGB")
