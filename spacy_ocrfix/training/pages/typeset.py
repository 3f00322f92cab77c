"""Sets a sheet's lines in type, and wears the picture as printing, copying and scanning do."""

from __future__ import annotations

import io
from functools import cache, lru_cache
from random import Random
from typing import NamedTuple

import numpy as np
from fontTools.ttLib import TTFont
from PIL import Image, ImageDraw, ImageFilter, ImageFont

from .compose import Sheet

_EM = 56  # pixels a character while typesetting
_WEARS = ("scan", "scan", "scan", "photocopy", "photocopy", "fax", "letterpress")


class Scan(NamedTuple):
    picture: Image.Image
    boxes: list[tuple[int, int, int, int]]  # of the lines
    vertical: bool


@cache
def characters_of(font: str) -> frozenset[str]:
    with TTFont(font, fontNumber=0, lazy=True) as tables:
        return frozenset(map(chr, tables.getBestCmap())) | {" ", "　"}


def sets_vertically(font: str) -> bool:
    left, top, right, bottom = _glyph(font, "ー", True)[0].getbbox() or (0, 0, 0, 0)
    return bottom - top > right - left


@cache
def _face(font: str) -> ImageFont.FreeTypeFont:
    return ImageFont.truetype(font, _EM)


@lru_cache(maxsize=20_000)
def _glyph(font: str, char: str, vertical: bool) -> tuple[Image.Image, float]:
    """Its ink, with half an em of margin, and its advance."""
    ink, face = Image.new("L", (2 * _EM, 2 * _EM)), _face(font)
    if vertical:
        ImageDraw.Draw(ink).text((_EM, _EM), char, 255, face, "mm", direction="ttb", language="ja")
        return ink, _EM
    ImageDraw.Draw(ink).text((_EM / 2, _EM * 1.38), char, 255, face, "ls", language="ja")
    return ink, face.getlength(char, language="ja")


def scan(
    sheet: Sheet, font: str, aged: bool, rng: Random, small: tuple[int, int] | None = None
) -> Scan:
    """`small` is a range of pixels a character, for when many errors are wanted."""
    picture, boxes = _typeset(sheet, font, rng)
    wear = "letterpress" if aged and rng.random() < 0.7 else rng.choice(_WEARS)
    em = rng.uniform(17, 24) if rng.random() < 0.25 else rng.uniform(24, 40)
    em = rng.uniform(*small) if small else em
    # Newspapers use flat type.
    flat = rng.uniform(0.78, 0.9) if sheet.vertical and rng.random() < 0.3 else 1
    scales = np.array([em / _EM, em / _EM * flat])
    size = round(picture.width * scales[0]), round(picture.height * scales[1])
    scaled = (boxes * np.tile(scales, 2)).round().astype(int).clip(0, size * 2)
    return Scan(_worn(picture, size, wear, rng), list(map(tuple, scaled.tolist())), sheet.vertical)


def _typeset(sheet: Sheet, font: str, rng: Random) -> tuple[Image.Image, np.ndarray]:
    tracking = rng.choice((1, 1, 1, 1.04, 1.1, 1.25))
    pitch, margin = _EM * rng.uniform(1.45, 2), _EM * rng.uniform(0.06, 0.28)
    glyphs = [[_glyph(font, char, sheet.vertical) for char in line] for line in sheet.lines]
    along = round(max(sum(step for _, step in line) for line in glyphs) * tracking + 2 * _EM)
    across = round(len(glyphs) * pitch + 2 * _EM)
    picture, boxes = Image.new("L", (across, along) if sheet.vertical else (along, across), 255), []
    for row, line in enumerate(glyphs):
        side = _EM + row * pitch
        side, at = across - side - _EM if sheet.vertical else side, float(_EM)
        for ink, step in line:
            corner = round(at - _EM / 2), round(side - _EM / 2)
            picture.paste(0, corner[::-1] if sheet.vertical else corner, ink)
            at += step * tracking
        box = [_EM - margin, side - margin, at + margin, side + _EM + margin]
        boxes.append([box[n ^ sheet.vertical] for n in range(4)])
    return picture, np.array(boxes)


def _worn(picture: Image.Image, size: tuple[int, int], wear: str, rng: Random) -> Image.Image:
    noise = np.random.default_rng(rng.getrandbits(32))
    width, height = size

    def blotches(grain: int, shape: tuple[int, ...]) -> np.ndarray:
        coarse = noise.standard_normal((shape[0] // grain + 1, shape[1] // grain + 1), np.float32)
        return np.asarray(
            Image.fromarray(coarse).resize((shape[1], shape[0]), Image.Resampling.BILINEAR)
        )

    if wear in ("photocopy", "letterpress"):  # ink spreads or starves, unevenly
        grey = np.asarray(picture.filter(ImageFilter.GaussianBlur(rng.uniform(0.9, 1.6))), "f")
        roughness = rng.uniform(6, 16) if wear == "photocopy" else rng.uniform(12, 26)
        grey = grey + roughness * (blotches(3, grey.shape) + 0.6 * blotches(_EM, grey.shape))
        picture = Image.fromarray(np.where(grey > rng.uniform(145, 195), 255, 0).astype(np.uint8))
    picture = picture.rotate(rng.gauss(0, 0.1), Image.Resampling.BILINEAR, fillcolor=255)
    lines = round(height * rng.uniform(0.6, 1)) if wear == "fax" else height
    picture = picture.resize((width, lines), Image.Resampling.BOX)
    grey = np.asarray(picture.filter(ImageFilter.GaussianBlur(rng.uniform(0.2, 0.8))), "f")
    grey = grey + noise.normal(0, rng.uniform(2, 12), grey.shape)
    if wear == "fax" or rng.random() < 0.15:
        grey = np.where(grey > rng.uniform(155, 195), 255, 0)
    else:
        grey = rng.uniform(0, 60) + grey * rng.uniform(0.68, 0.85)
    picture = Image.fromarray(grey.clip(0, 255).astype(np.uint8))
    jpeg = io.BytesIO()
    picture.resize((width, height), Image.Resampling.NEAREST).save(
        jpeg, "JPEG", quality=rng.randint(45, 90)
    )
    return Image.open(jpeg)
