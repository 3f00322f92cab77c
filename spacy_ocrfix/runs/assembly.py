"""The pipeline that a run's options describe."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any

from spacy.language import Language

from ..components.base import Component
from ..components.corrector import Corrector, check_patterns
from ..components.lexicon import LexiconMatcher
from ..components.rules import Replacer
from ..models.bundle import Model
from ..pipeline import load
from ..text.errors import OcrfixError


def pipeline(
    config: str,
    lexicon: Path | None = None,
    min_confidence: float | None = None,
    protect: Sequence[str] | None = None,
    rules: Path | None = None,
) -> Language:
    """Ready to run. The commands report offsets in the text as read, so nothing rewrites it."""
    nlp = load(config)
    factories = [nlp.get_pipe_meta(name).factory for name in nlp.pipe_names]
    for name in (
        nlp.pipe_names[factories.index("ocrfix_rewrite") :] if "ocrfix_rewrite" in factories else ()
    ):
        nlp.remove_pipe(name)
    if lexicon and "ocrfix_lexicon" not in factories:
        if "ocrfix_detector" in factories and "ocrfix_corrector" not in factories:
            raise OcrfixError(f"{config} changes nothing, so it has no use for --lexicon")
        _add_before_detector(nlp, "ocrfix_lexicon")
    if rules and not names_of(nlp, "ocrfix_rules"):
        _add_before_detector(nlp, "ocrfix_rules")
    general = any(isinstance(component, Corrector) for _, component in nlp.pipeline)
    if protect and not general:
        raise OcrfixError(f"--protect is a setting of ocrfix_corrector, which {config} lacks")
    model = model_of(nlp, config)
    for name, component in nlp.pipeline:
        settings: dict[str, Any] = {}
        if lexicon and isinstance(component, LexiconMatcher):
            settings["path"], component.ocr_model = str(lexicon), model
            component.forget(str(lexicon))
        if rules and isinstance(component, Replacer):
            settings["path"] = str(rules)
            component.forget(str(rules))
        if protect and isinstance(component, Corrector):
            settings["protect"] = check_patterns([*component.protect, *protect])
        if min_confidence is not None and hasattr(component, "min_confidence"):
            own = (
                component.min_confidence if general and not isinstance(component, Corrector) else 0
            )
            settings["min_confidence"] = max(min_confidence, own)
        for key, value in settings.items():
            setattr(component, key, value)
            nlp.get_pipe_config(name)[key] = value
        if isinstance(component, Component):
            component.prepare()
    return nlp


def consult(
    nlp: Language, url: str, model: str, limit: int | None, timeout: float | None, cache: bool
) -> None:
    """Only this makes a pipeline of the commands send text anywhere."""
    name = next(iter(names_of(nlp, "ocrfix_consult")), None)
    consultant: Any = nlp.get_pipe(name) if name else nlp.add_pipe("ocrfix_consult")
    consultant.timeout = timeout or consultant.timeout
    consultant.connect(url, model, limit=limit, cache=cache)


def leave_out(nlp: Language, factories: Iterable[str]) -> None:
    """Components whose results the command does not read. Another's component might read them."""
    if all(isinstance(component, Component) for _, component in nlp.pipeline):
        for name in [name for factory in factories for name in names_of(nlp, factory)]:
            nlp.remove_pipe(name)


def names_of(nlp: Language, factory: str) -> list[str]:
    return [name for name in nlp.pipe_names if nlp.get_pipe_meta(name).factory == factory]


def _add_before_detector(nlp: Language, factory: str) -> None:
    nlp.add_pipe(factory, before=next(iter(names_of(nlp, "ocrfix_detector")), None))


def model_of(nlp: Language, config: str) -> Model:
    for _, component in nlp.pipeline:
        if isinstance(component, Component):
            return component.ocr_model
    raise OcrfixError(f"{config}: it has no component of spacy_ocrfix")
