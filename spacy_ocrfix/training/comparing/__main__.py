"""`python -m spacy_ocrfix.training.comparing`: builds comparing.bin."""

from __future__ import annotations

from fnmatch import fnmatch
from pathlib import Path
from random import Random
from typing import Annotated

import typer

from ...models.bundle import load_model
from . import examples_of, fit_comparers
from .pages import Page, page_files, read_page


def main(
    output: Annotated[Path, typer.Argument(help="The file to write.")],
    pages: Annotated[
        list[Path], typer.Option(help="Simulated pages, each read by several engines.")
    ],
    most: Annotated[int, typer.Option(help="How many pages to draw from each such folder.")] = 200,
    model: Annotated[Path | None, typer.Option(help="The model that studies them.")] = None,
    scans: Annotated[Path | None, typer.Option(help="Real pages.")] = None,
    opinions: Annotated[Path | None, typer.Option(help="Real opinions on those.")] = None,
    first_fold: Annotated[
        Path | None, typer.Option(help="Patterns for the first fold's names.")
    ] = None,
    fold_model: Annotated[
        list[Path] | None,
        typer.Option(
            help="Give it twice: the models that saw only the first fold, and only the second. "
            "Each studies the other's pages, and gets a comparing.bin that saw only its own."
        ),
    ] = None,
    effort: Annotated[float, typer.Option(help="Scales the training steps.")] = 1.0,
) -> None:
    """Train the networks that weigh other readings and opinions."""
    if fold_model and (len(fold_model) != 2 or not first_fold):
        raise typer.BadParameter("give --fold-model twice, and --first-fold")
    taught, folds = list[Page](), dict[str, int]()
    for folder in pages:
        files = page_files(folder)
        taught += (read_page(one, folder) for one in Random(0).sample(files, min(most, len(files))))
    patterns = first_fold.read_text("utf-8").split() if first_fold else ()
    for file in page_files(scans) if scans else ():
        page = read_page(file, scans or Path(), opinions)
        folds[page.name] = fold = int(not any(fnmatch(page.name, one) for one in patterns))
        page.is_real, page.model = True, load_model(fold_model[1 - fold]) if fold_model else None
        taught.append(page)
    examples = list(examples_of(load_model(model), taught))
    typer.echo(f"{len(taught):,} pages gave {sum(len(one.rows) for one in examples):,} changes")
    fit_comparers(examples, effort).save(output)
    for fold, folder in enumerate(fold_model or ()):
        own = [one for one in examples if folds.get(one.page, fold) == fold]
        fit_comparers(own, effort).save(folder / "comparing.bin")


if __name__ == "__main__":
    typer.run(main)
