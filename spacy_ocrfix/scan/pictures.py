"""The pages of a PNG, JPEG or TIFF file."""

from __future__ import annotations

import io
import warnings
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np

from ..text.errors import OcrfixError

MAX_PIXELS = 150_000_000
MISSING = "reading scans needs the extra: pip install 'spacy_ocrfix[image]'"
_NEW_SUBFILE_TYPE, _SUBFILE_TYPE = 254, 255  # TIFF's tags


def frame_count(content: bytes) -> int:
    with _opened(content) as (_, places):
        return len(places)


def frames(content: bytes, numbers: Iterable[int] | None = None) -> Iterator[tuple[int, Any]]:
    """Each page's place among the file's frames, and the page, upright and on white.

    `numbers` count the pages from 1.
    """
    with _opened(content) as (file, places):
        from PIL import ImageOps

        for place in places if numbers is None else (places[n - 1] for n in numbers):
            file.seek(place)
            check_size(*file.size)
            yield place, _on_white(ImageOps.exif_transpose(file))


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


def _is_thumbnail(frame: Any) -> bool:
    """Or a transparency mask."""
    return bool(frame.tag_v2.get(_NEW_SUBFILE_TYPE, 0) & 5) or frame.tag_v2.get(_SUBFILE_TYPE) == 2


def _on_white(frame: Any) -> Any:
    from PIL import Image

    if frame.mode[0] in "IF":  # 16 or 32 bits, which Pillow would clip; any part may be in use
        levels = np.nan_to_num(np.asarray(frame, np.float32))
        levels = levels - min(levels.min(), 0)
        frame = Image.fromarray((levels * (255 / (levels.max() or 1))).astype(np.uint8))
    if frame.has_transparency_data:
        frame = Image.alpha_composite(Image.new("RGBA", frame.size, "white"), frame.convert("RGBA"))
    return frame.convert("RGB")
