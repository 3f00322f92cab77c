import io
import os

import pytest
from PIL import Image

from spacy_ocrfix.formats import image
from spacy_ocrfix.lattice import Lattice, Layout, Line, Segment


class Scanner:
    """Stands in for the OCR engine. A picture is one shade of grey, which says what it reads as."""

    def __init__(self, log):
        self.texts, self._log = [], log

    def scan(self, *texts, kind="TIFF"):
        self.texts += [text for text in dict.fromkeys(texts) if text not in self.texts]
        first, *rest = (Image.new("L", (400, 300), 20 * self.texts.index(text)) for text in texts)
        first.save(file := io.BytesIO(), kind, save_all=True, append_images=rest)
        return file.getvalue()

    def text_of(self, picture):
        with self._log.open("a") as log:
            print(os.getpid(), file=log)
        return self.texts[round(picture.convert("L").getpixel((9, 9)) / 20)]

    def read(self, picture):
        text = self.text_of(picture)
        lines = []
        for y, row in enumerate((text() if callable(text) else text).split("\n")):
            boxes = [(12 * x, 20 * y, 12 * x + 12, 20 * y + 12) for x in range(len(row))]
            segments = [Segment([(c, 0.99)], box=box) for c, box in zip(row, boxes, strict=True)]
            lines.append(Line(segments, Layout((0, 20 * y, 12 * len(row), 20 * y + 12))))
        return Lattice.from_lines(lines, engine="ppocr", meta={"page_size": list(picture.size)})

    def readers(self):
        """The process that read each picture since this was last asked."""
        found = self._log.read_text().split() if self._log.exists() else []
        self._log.unlink(missing_ok=True)
        return found


@pytest.fixture
def scanner(monkeypatch, tmp_path_factory):
    folder = tmp_path_factory.mktemp("scanner")
    monkeypatch.setenv("OCRFIX_CACHE", str(folder))
    monkeypatch.delenv("OCRFIX_CACHE_MB", raising=False)
    made = Scanner(folder / "log")
    monkeypatch.setattr(image, "lattice_of", made.read)
    return made


@pytest.fixture
def cluster():
    """Its worker's threads are in this process, and so see what a test has patched."""
    from distributed import LocalCluster

    settings = {"host": "127.0.0.1", "dashboard_address": None, "processes": False}
    settings["scheduler_kwargs"] = {"dashboard_address": "127.0.0.1:0"}
    with LocalCluster(n_workers=1, protocol="tcp", threads_per_worker=3, **settings) as made:
        yield made.scheduler_address
