"""A plugin for OCRmyPDF: `ocrmypdf --plugin spacy_ocrfix.ocrmypdf -l jpn IN OUT`."""

from __future__ import annotations

import logging
import threading
from argparse import ArgumentParser
from functools import cache
from pathlib import Path
from types import SimpleNamespace
from typing import Any

from ocrmypdf import hookimpl
from ocrmypdf.builtin_plugins.tesseract_ocr import TesseractOcrEngine
from ocrmypdf.exceptions import BadArgsError
from PIL import Image
from spacy.language import Language

from . import __version__
from .formats import read_source
from .formats.source import Source
from .lattice import Lattice
from .lattice.merging import Unrelated, merge
from .pdf.placing import Run, runs_of
from .pdf.text_layer import write_overlay
from .pipeline import make_doc
from .runs.assembly import pipeline
from .scan import engine
from .scan.pictures import MISSING
from .text.errors import OcrfixError

_CHOICES = "lstm_choice_mode 2\nhocr_char_boxes 1\n"
_FONT = "/f-0-0"  # Tesseract's name for its font, by which OCRmyPDF copies it
_log = logging.getLogger("ocrmypdf.ocrfix")
_one_at_a_time = threading.Lock()  # pages may come in threads, which a pipeline cannot serve
_loaded = cache(pipeline)


@hookimpl
def add_options(parser: ArgumentParser) -> None:
    group = parser.add_argument_group("spacy_ocrfix", "Correcting Japanese text")
    group.add_argument("--ocrfix-config", help="A config's name or file, or a pipeline's folder.")
    group.add_argument("--ocrfix-lexicon", help="A word list: a term a line, or CSV with a count.")
    group.add_argument(
        "--ocrfix-second-reading",
        action="store_true",
        help="Read each page with a second engine too, as evidence. Needs spacy_ocrfix[image].",
    )


@hookimpl
def check_options(options: Any) -> None:
    if not _applies(options):
        _log.warning("spacy_ocrfix corrects only Tesseract's Japanese: add -l jpn or -l jpn_vert")
        return
    options.pdf_renderer = "sandwich"  # under which the engine draws the layer
    if getattr(options, "ocrfix_second_reading", False) and not engine.is_installed():
        raise BadArgsError(f"--ocrfix-second-reading: {MISSING}")
    try:
        _pipeline(options)
    except OcrfixError as error:
        raise BadArgsError(str(error)) from None


@hookimpl
def get_ocr_engine(options: Any) -> CorrectingEngine | None:
    return CorrectingEngine() if options is not None and _applies(options) else None


def _applies(options: Any) -> bool:
    japanese = any("jpn" in name or "Japanese" in name for name in options.languages)
    return japanese and options.ocr_engine in ("auto", "tesseract")


def _pipeline(options: Any) -> Language:
    config, lexicon = (getattr(options, f"ocrfix_{name}", None) for name in ("config", "lexicon"))
    return _loaded(str(config or "default"), Path(lexicon) if lexicon else None)


class CorrectingEngine(TesseractOcrEngine):
    @staticmethod
    def creator_tag(options: Any) -> str:
        return f"Tesseract OCR {TesseractOcrEngine.version()} + spacy_ocrfix {__version__}"

    @staticmethod
    def generate_pdf(input_file: Path, output_pdf: Path, output_text: Path, options: Any) -> None:
        hocr = _read_with_choices(input_file, output_pdf.with_suffix(".hocr"), output_text, options)
        with Image.open(input_file) as picture:
            size, dpi = picture.size, picture.info["dpi"]
        runs: list[Run] = []
        for lattice in read_source(hocr):  # none, if Tesseract ran out of time
            with _one_at_a_time:
                if getattr(options, "ocrfix_second_reading", False):
                    lattice = _with_second_reading(lattice, input_file)
                nlp = _pipeline(options)
                doc = nlp(make_doc(nlp, lattice))
                runs += runs_of(lattice, doc._.ocr_edits)
                output_text.write_text(doc._.ocr_corrected + "\n", "utf-8")
        write_overlay(output_pdf, runs, size, dpi, _FONT)


def _with_second_reading(lattice: Lattice, picture: Path) -> Lattice:
    if not lattice.text.strip():
        return lattice
    try:
        return merge(lattice, *read_source(Source.of_file(picture, "image")))
    except OcrfixError as error:
        cause = "they have too little in common" if isinstance(error, Unrelated) else error
        _log.warning("Tesseract's reading is corrected without the second one: %s", cause)
        return lattice


def _read_with_choices(picture: Path, hocr: Path, text: Path, options: Any) -> Source:
    settings = hocr.with_suffix(".config")
    settings.write_text(_CHOICES, "ascii")
    # The options are shared by all pages, so Tesseract gets a copy of those that it reads.
    config = [*options.tesseract.config, str(settings)]
    tesseract = options.tesseract.model_copy(update={"config": config})
    own: Any = SimpleNamespace(languages=options.languages, tesseract=tesseract)
    TesseractOcrEngine.generate_hocr(picture, hocr, text, own)
    return Source.of_file(hocr, "hocr")
