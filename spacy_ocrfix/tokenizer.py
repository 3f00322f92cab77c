"""A Japanese tokenizer on fugashi and unidic-lite that keeps the text exactly."""

from __future__ import annotations

import csv
import re
import shlex
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

import fugashi
import numpy as np
import unidic_lite
from spacy.attrs import LEMMA, MORPH, POS, TAG
from spacy.lang.ja import resolve_pos
from spacy.language import Language
from spacy.symbols import SPACE
from spacy.tokens import Doc
from spacy.util import DummyTokenizer, registry
from spacy.vocab import Vocab

from .lattice import code_points

# MeCab drops white space, stops at NUL and slows on long runs, so it sees pieces without them.
_PIECES = re.compile(r"([\s\x00]+)|[^\s\x00]{1,1000}(?=[\s\x00]|\Z)|[^\s\x00]{1,1000}[。、]|.{1,1000}?(?=[\s\x00])|.{1000}")
