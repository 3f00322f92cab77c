"""Character errors of whole pages read from their pictures, before any correction.

    reading_order.py IMAGES SCANS

IMAGES holds KIND_NAME.jpg or .png. SCANS/KIND holds NAME.gt.txt, and NAME.ppocr6.txt: what the
same recogniser reads when it is given the true lines in their true order.
"""

from __future__ import annotations

import sys
from collections import defaultdict
from pathlib import Path

import numpy as np
from rapidfuzz.distance import Levenshtein

from spacy_ocrfix.formats import image, read_lattices
from spacy_ocrfix.text.characters import fold


def main() -> None:
    images, scans = map(Path, sys.argv[1:3])
    pages = defaultdict(list)
    for file in sorted(path for path in images.iterdir() if path.suffix in image.SUFFIXES):
        kind, name = file.stem.split("_", 1)
        truth, given = (
            fold((scans / kind / f"{name}.{suffix}.txt").read_text("utf-8"))
            for suffix in ("gt", "ppocr6")
        )
        read = fold(next(read_lattices(file)).text)
        errors = [Levenshtein.distance(truth, text) for text in (read, given)]
        stops = [text.count("、") + text.count("。") for text in (truth, read, given)]
        pages[kind].append([len(truth), *errors, *stops])
    for kind, rows in pages.items():
        size, read_errors, given_errors, *stops = np.sum(rows, axis=0)
        print(
            f"{kind}, {len(rows)} pages: {read_errors / size:.1%} errors from the picture, "
            f"{given_errors / size:.1%} from the true lines; "
            "stops: {} printed, {} from the picture, {} from the true lines".format(*stops)
        )


if __name__ == "__main__":
    main()
