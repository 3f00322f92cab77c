"""What characters look like, from fonts: their pictures, and features of those."""

from __future__ import annotations

import shutil
import subprocess
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from ...text.constants import WILDCARD
from ...text.errors import OcrfixError

EM, GRID, _DIRECTIONS, _COMPONENTS = 36, 6, 8, 160
WIDEST = 3.5  # times its own proportions


def installed_fonts() -> list[Path]:
    """A sans-serif and a serif Japanese font, as fontconfig chooses them."""
    if not shutil.which("fc-match"):
        raise OcrfixError("no font was given, and fontconfig is not installed: pass --font")
    commands = [["fc-match", "-f", "%{file}", f"{kind}:lang=ja"] for kind in ("sans", "serif")]
    found = [subprocess.run(c, capture_output=True, text=True).stdout for c in commands]
    return [Path(file) for file in dict.fromkeys(found) if file]


def draw(characters: str, font_file: Path) -> np.ndarray:
    """A square picture for each character; blank where the font lacks it."""
    try:
        from fontTools.ttLib import TTFont, TTLibError
        from PIL import Image, ImageDraw, ImageFont
    except ImportError:
        raise OcrfixError("drawing glyphs needs the extra: pip install '.[train]'") from None
    try:
        font = ImageFont.truetype(font_file, EM - 4)
        with TTFont(font_file, fontNumber=0, lazy=True) as tables:
            known = tables.getBestCmap()
    except (OSError, TTLibError) as error:
        raise OcrfixError(f"{font_file}: not a usable font ({error})") from None
    if ord("字") not in known:
        raise OcrfixError(f"{font_file}: not a Japanese font: pass one with --font")
    pictures = np.zeros((len(characters), EM, EM), np.float32)
    for index, char in enumerate(characters):
        if index > WILDCARD and ord(char) in known:
            picture = Image.new("L", (EM, EM))
            ImageDraw.Draw(picture).text((EM / 2, EM * 0.84), char, 255, font, "ms")
            pictures[index] = np.asarray(picture) / 255
    return pictures


def glyph_features(drawings: Sequence[np.ndarray]) -> np.ndarray:
    """Principal components of gradient maps, averaged over the fonts that have each character."""
    total = sum(map(gradient_maps, drawings), np.zeros(1, np.float32))
    fonts = np.sum([pictures.any(axis=(1, 2)) for pictures in drawings], axis=0)
    maps = total / fonts.clip(1)[:, None]
    maps -= maps[fonts > 0].mean(axis=0)
    maps[fonts == 0] = 0
    variances, axes = np.linalg.eigh(maps.T @ maps / len(maps))
    components = maps @ axes[:, -_COMPONENTS:] / variances[-_COMPONENTS:].clip(1e-9) ** 0.3
    return (components / components.std()).astype(np.float32)


def stretched(picture: np.ndarray, widening: float = WIDEST) -> np.ndarray:
    """The ink, made to fill the square, as far as its shorter side may be widened."""
    from PIL import Image

    image = Image.fromarray((picture * 255).astype(np.uint8))
    ink = image.crop(image.point(lambda level: level * (level > 60)).getbbox())
    width, height = (
        min(EM - 4, round(side * (EM - 4) * widening / max(ink.size)) + 1) for side in ink.size
    )
    square = Image.new("L", (EM, EM))
    square.paste(ink.resize((width, height)), ((EM - width) // 2, (EM - height) // 2))
    return np.asarray(square, np.float32) / 255


def gradient_maps(pictures: np.ndarray) -> np.ndarray:
    """The strength of edges in eight directions on a coarse grid, and the ink itself."""
    pixels = np.arange(EM)
    blur = np.exp(-0.5 * ((pixels[:, None] - pixels) / 0.9) ** 2, dtype=np.float32) / 2.26
    centres = (np.arange(GRID) + 0.5) * EM / GRID - 0.5
    pool = np.exp(-0.5 * ((centres[:, None] - pixels) / 2.8) ** 2).astype(np.float32)
    smooth = blur @ pictures @ blur
    down, across = np.gradient(smooth, axis=(1, 2))
    strength, angle = np.hypot(down, across), np.arctan2(down, across) * _DIRECTIONS / (2 * np.pi)
    planes = [smooth / 4]
    for direction in range(_DIRECTIONS):
        away = abs((angle - direction + _DIRECTIONS / 2) % _DIRECTIONS - _DIRECTIONS / 2)
        planes.append(strength * (1 - away).clip(0))
    return np.sqrt(np.hstack([(pool @ plane @ pool.T).reshape(len(plane), -1) for plane in planes]))
