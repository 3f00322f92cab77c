"""A plugin for OCRmyPDF: `ocrmypdf --plugin spacy_ocrfix.ocrmypdf -l jpn IN OUT`."""

from __future__ import annotations

import logging
import threading
from argparse import ArgumentParser
from functools import cache
from pathlib import Path
from types import SimpleNamespace
from typing import Any

import pikepdf
from ocrmypdf import hookimpl
from ocrmypdf.builtin_plugins.tesseract_ocr import TesseractOcrEngine
from ocrmypdf.exceptions import BadArgsError
from PIL import Image
from spacy.language import Language

from . import __version__
from .formats import read_source
from .formats.source import Source
from .pdf.blank_font import descriptor
from .pdf.placing import runs_of
from .pdf.text_layer import add_text
from .pipeline import make_doc
from .runs.assembly import pipeline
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


@hookimpl
def check_options(options: Any) -> None:
    if not _applies(options):
        _log.warning("spacy_ocrfix corrects only Tesseract's Japanese: add -l jpn or -l jpn_vert")
        return
    options.pdf_renderer = "sandwich"  # under which the engine draws the layer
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
        with pikepdf.new() as file:
            page = file.add_blank_page()
            page.mediabox = pikepdf.Array([0, 0, size[0] * 72 / dpi[0], size[1] * 72 / dpi[1]])
            for lattice in read_source(hocr):  # none, if Tesseract ran out of time
                with _one_at_a_time:
                    nlp = _pipeline(options)
                    doc = nlp(make_doc(nlp, lattice))
                runs = runs_of(lattice, doc._.ocr_edits)
                add_text(file, page, descriptor(file), runs, size, _FONT)
                output_text.write_text(doc._.ocr_corrected + "\n", "utf-8")
            page.contents_coalesce()  # OCRmyPDF takes one stream only
            file.save(output_pdf)


def _read_with_choices(picture: Path, hocr: Path, text: Path, options: Any) -> Source:
    settings = hocr.with_suffix(".config")
    settings.write_text(_CHOICES, "ascii")
    # The options are shared by all pages, so Tesseract gets a copy of those that it reads.
    config = [*options.tesseract.config, str(settings)]
    tesseract = options.tesseract.model_copy(update={"config": config})
    own: Any = SimpleNamespace(languages=options.languages, tesseract=tesseract)
    TesseractOcrEngine.generate_hocr(picture, hocr, text, own)
    return Source.of_file(hocr, "hocr")
