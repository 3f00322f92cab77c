"""From the picture to the corrected text: errors, and CPU time against another version.

    pictures.py IMAGES KIND,KIND... [--every N] [--against CLONE]

IMAGES holds KIND_NAME.jpg or .png, and KIND_NAME.json with the box and the true text of each line.
On a page that it marks `whole`, all but those boxes is blanked. Each argument is one run of the
command, whose start-up counts. CLONE is a compiled clone of another version.
"""

from __future__ import annotations

import argparse
import json
import os
import resource
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np
from PIL import Image
from rapidfuzz.distance import Levenshtein

import spacy_ocrfix
from spacy_ocrfix.text.characters import fold


def prepare(description: Path, folder: Path) -> str:
    """Saves the picture in `folder`, and gives its true text."""
    facts = json.loads(description.read_text("utf-8"))
    (file,) = (
        one for one in description.parent.glob(f"{description.stem}.*") if one != description
    )
    levels = np.array(Image.open(file).convert("L"))
    if facts.get("whole"):
        kept = np.zeros(levels.shape, bool)
        for left, top, right, bottom in (map(int, line["box"]) for line in facts["lines"]):
            kept[max(top, 0) : bottom + 1, max(left, 0) : right + 1] = True
        levels[~kept] = 128 + np.bincount(levels[kept], minlength=256)[128:].argmax()
    Image.fromarray(levels).save(folder / f"{description.stem}.png", compress_level=1)
    return fold("".join(line["text"] for line in facts["lines"]))


def measure(clone: Path, folder: Path, truths: dict[str, str]) -> tuple[float, float]:
    """The share of characters that are wrong, and the CPU seconds for a page."""
    files = [f"{name}.png" for name in truths]
    command = [sys.executable, "-m", "spacy_ocrfix", "correct", *files, "--to", "jsonl"]
    settings = os.environ | {"PYTHONPATH": str(clone.resolve()), "OCRFIX_CACHE_MB": "0"}
    start = sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2])
    done = subprocess.run(command, cwd=folder, env=settings, capture_output=True, check=True)
    seconds = sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2]) - start
    texts = (fold(json.loads(line)["corrected"]) for line in done.stdout.splitlines())
    wrong = sum(map(Levenshtein.distance, truths.values(), texts))
    return wrong / sum(map(len, truths.values())), seconds / len(files)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("images", type=Path)
    parser.add_argument("groups", nargs="+")
    parser.add_argument("--every", type=int, default=1)
    parser.add_argument("--against", type=Path)
    arguments = parser.parse_args()
    for group in arguments.groups:
        kinds = (sorted(arguments.images.glob(f"{kind}_*.json")) for kind in group.split(","))
        descriptions = [one for kind in kinds for one in kind[:: arguments.every]]
        with tempfile.TemporaryDirectory() as name:
            truths = {one.stem: prepare(one, Path(name)) for one in descriptions}
            errors, seconds = measure(Path(spacy_ocrfix.__file__).parents[1], Path(name), truths)
            row = f"{group}, {len(truths)} pages: {errors:.2%} errors, {seconds:.1f} s a page"
            if arguments.against:
                errors, other = measure(arguments.against, Path(name), truths)
                row += f"; {seconds / other:.2f} of the time of the other, with {errors:.2%}"
        print(row, flush=True)


if __name__ == "__main__":
    main()
