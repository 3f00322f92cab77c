"""What characters look like, from fonts: features of whole glyphs, and of their halves."""

from __future__ import annotations

import shutil
import subprocess
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from ...text.characters import script_table
from ...text.constants import WILDCARD, Script
from ...text.errors import OcrfixError

_EM, _GRID, _DIRECTIONS, _COMPONENTS = 36, 6, 8, 160
_COMMON = 3000  # characters that are tried as wholes and as halves of a split
_NEAREST = 4
# What engines read for a kanji's left side, and for the strokes of kana that fall apart.
_LEFT_SIDES = "イシネオ才言糸金木日月女口禾米車貝石土王火山弓馬魚食目田耳舟虫足立方子矢牛角酉革"
_KANA_HALVES = (
    "い しレl1( 、)lヽ1ゝ;に l1(し[ こニ二;は l1(し[ よま;ほ l1(し[ ま;け l1(し[ ナ十;"
    "り l1( )ノ;ル ノ) レし;ハ ノ/ ヽ\\、;リ l1| )ノ;か カ力 、ヽ"
)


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
        font = ImageFont.truetype(font_file, _EM - 4)
        with TTFont(font_file, fontNumber=0, lazy=True) as tables:
            known = tables.getBestCmap()
    except (OSError, TTLibError) as error:
        raise OcrfixError(f"{font_file}: not a usable font ({error})") from None
    if ord("字") not in known:
        raise OcrfixError(f"{font_file}: not a Japanese font: pass one with --font")
    pictures = np.zeros((len(characters), _EM, _EM), np.float32)
    for index, char in enumerate(characters):
        if index > WILDCARD and ord(char) in known:
            picture = Image.new("L", (_EM, _EM))
            ImageDraw.Draw(picture).text((_EM / 2, _EM * 0.84), char, 255, font, "ms")
            pictures[index] = np.asarray(picture) / 255
    return pictures


def glyph_features(drawings: Sequence[np.ndarray]) -> np.ndarray:
    """Principal components of gradient maps, averaged over the fonts that have each character."""
    total = sum(map(_gradient_maps, drawings), np.zeros(1, np.float32))
    fonts = np.sum([pictures.any(axis=(1, 2)) for pictures in drawings], axis=0)
    maps = total / fonts.clip(1)[:, None]
    maps -= maps[fonts > 0].mean(axis=0)
    maps[fonts == 0] = 0
    variances, axes = np.linalg.eigh(maps.T @ maps / len(maps))
    components = maps @ axes[:, -_COMPONENTS:] / variances[-_COMPONENTS:].clip(1e-9) ** 0.3
    return (components / components.std()).astype(np.float32)


def split_glyphs(characters: str, pictures: np.ndarray) -> dict[tuple[int, int, int], float]:
    """(left, right, whole) ids, such as 言, 十 and 計, and how alike the worse half is."""
    common = [n for n in range(min(_COMMON, len(characters))) if pictures[n].any()]
    wholes, halves = list[int](), list[np.ndarray]()
    for index in common:
        if script_table()[ord(characters[index])] != Script.KANJI:
            continue
        ink = pictures[index].sum(axis=0)
        first, last = round(_EM * 0.33), round(_EM * 0.62)
        cut = first + int((ink[first:last] + 0.01 * abs(np.arange(first, last) - _EM / 2)).argmin())
        sides = pictures[index][:, :cut], pictures[index][:, cut:]
        if ink[cut] < 6 and all(side.any(axis=1).sum() > _EM / 3 for side in sides):
            wholes.append(index)
            halves += map(_stretch, sides)
    if not wholes:
        return {}
    singles = _gradient_maps(np.array([_stretch(pictures[index]) for index in common]))
    mean = singles.mean(axis=0)
    similarity = _unit(_gradient_maps(np.array(halves)) - mean) @ _unit(singles - mean).T
    similarity[::2, [characters[index] not in _LEFT_SIDES for index in common]] = 0
    nearest = np.argsort(-similarity, axis=1)[:, :_NEAREST]
    ids = {char: index for index, char in enumerate(characters)}
    kana = {
        (ids[left], ids[right], ids[whole]): 0.9
        for whole, lefts, rights in map(str.split, _KANA_HALVES.split(";"))
        for left in lefts
        for right in rights
        if {left, right, whole} <= ids.keys()
    }
    return kana | {
        (common[left], common[right], whole): float(likeness)
        for row, whole in enumerate(wholes)
        for left in nearest[2 * row, :2]
        for right in nearest[2 * row + 1]
        if (likeness := min(similarity[2 * row, left], similarity[2 * row + 1, right])) > 0.45
    }


def _unit(rows: np.ndarray) -> np.ndarray:
    return rows / np.linalg.norm(rows, axis=1, keepdims=True).clip(1e-9)


def _stretch(picture: np.ndarray) -> np.ndarray:
    """The ink, made to fill the square; a thin stroke stays fairly thin."""
    from PIL import Image

    image = Image.fromarray((picture * 255).astype(np.uint8))
    ink = image.crop(image.point(lambda level: level * (level > 60)).getbbox())
    width, height = (
        min(_EM - 4, round(side * (_EM - 4) * 3.5 / max(ink.size)) + 1) for side in ink.size
    )
    square = Image.new("L", (_EM, _EM))
    square.paste(ink.resize((width, height)), ((_EM - width) // 2, (_EM - height) // 2))
    return np.asarray(square, np.float32) / 255


def _gradient_maps(pictures: np.ndarray) -> np.ndarray:
    """The strength of edges in eight directions on a coarse grid, and the ink itself."""
    pixels = np.arange(_EM)
    blur = np.exp(-0.5 * ((pixels[:, None] - pixels) / 0.9) ** 2, dtype=np.float32) / 2.26
    centres = (np.arange(_GRID) + 0.5) * _EM / _GRID - 0.5
    pool = np.exp(-0.5 * ((centres[:, None] - pixels) / 2.8) ** 2).astype(np.float32)
    smooth = blur @ pictures @ blur
    down, across = np.gradient(smooth, axis=(1, 2))
    strength, angle = np.hypot(down, across), np.arctan2(down, across) * _DIRECTIONS / (2 * np.pi)
    planes = [smooth / 4]
    for direction in range(_DIRECTIONS):
        away = abs((angle - direction + _DIRECTIONS / 2) % _DIRECTIONS - _DIRECTIONS / 2)
        planes.append(strength * (1 - away).clip(0))
    return np.sqrt(np.hstack([(pool @ plane @ pool.T).reshape(len(plane), -1) for plane in planes]))
