"""`ocrfix evaluate`."""

from __future__ import annotations

import json
from pathlib import Path
from typing import Annotated, Any

import typer

from ..models.storage import write_whole
from ..runs import assembly
from ..runs.evaluation import damage, measure_track, tracks_of
from ..text.errors import OcrfixError
from ..training.pairs import read_pairs
from . import options


def evaluate(
    pages: Annotated[
        Path, typer.Argument(help="OCR files with NAME.gt.txt beside them, or pairs.")
    ],
    config: options.Config = "default",
    lexicon: options.Lexicon = None,
    min_confidence: options.MinConfidence = None,
    output: Annotated[
        Path | None, typer.Option("-o", "--output", help="Also write JSON here.")
    ] = None,
    rules: options.Rules = None,
) -> None:
    """Measure errors removed, harm done and suspicion against true text."""
    if output and output.suffix != ".json":
        raise OcrfixError(f"{output}: the figures go to a .json file")
    pairs = read_pairs(pages)
    if output and output.resolve() in {pair.file.resolve() for pair in pairs if pair.file}:
        raise OcrfixError(f"{output} is an input: choose another file with -o")
    nlp, tracks = assembly.pipeline(config, lexicon, min_confidence, rules=rules), {}
    for name, own in tracks_of(pairs).items():
        tracks[name] = measure_track(nlp, own)
        print(_describe(name, tracks[name]), flush=True)
    changed = damage(nlp, pairs)
    print(f"right text: {changed:.1f} characters changed per 10,000")
    if output:
        figures = {"tracks": tracks, "damage": changed}
        write_whole(output, json.dumps(figures, ensure_ascii=False, indent=1).encode() + b"\n")


def _describe(name: str, figures: dict[str, Any]) -> str:
    if figures["errors_removed"] is None:
        return f"{name}: no errors to remove"
    low, high = figures["interval"]
    conditions = ", ".join(f"{key} {share:.0%}" for key, share in figures["by_condition"].items())
    lines = [
        f"{name}: {figures['errors_removed']:.1%} of errors removed "
        f"[{low:.1%}, {high:.1%}] ({conditions})",
        f"  edits helpful {figures['helpful']:.1%}, harmful {figures['harmful']:.1%}; "
        f"calibration error {figures['edit_calibration_error']:.3f}",
    ]
    if "average_precision" in figures:
        lines.append(
            f"  suspicion AP {figures['average_precision']:.3f}; calibration error "
            f"{figures['calibration_error']:.3f}; the most suspect 5% hold "
            f"{figures['found_in_top_5_percent']:.0%} of the misread characters"
        )
    return "\n".join(lines)
