import numpy as np
import pytest

from spacy_ocrfix.models.alphabet import RESERVED, Alphabet
from spacy_ocrfix.models.bundle import load_model
from spacy_ocrfix.models.cloze import TOPIC_REACH
from spacy_ocrfix.models.surroundings import Surroundings
from spacy_ocrfix.training.language.cloze import renumbered, train_cloze_model
from spacy_ocrfix.training.language.corpus import Part

TEXT, AT = "報道によれば、政府は来年から新しい法律を施行するとしている。", 17
HOLE = np.array([[AT, AT + 1]], "i")


def test_a_query_is_the_networks_output():
    model = load_model()
    cloze, ids = model.cloze, model.language.alphabet.encode(TEXT)
    rows = {tuple(one): n for n, one in enumerate(cloze.phrases.tolist(), len(cloze.topics))}

    def vector(distance, side):
        outwards = ids[AT + side * (distance + 1) :: side][:3].tolist()
        phrases = (*outwards[:2][::side], 0), tuple(outwards[::side])
        found = [outwards[0], *(rows[phrase] for phrase in phrases if phrase in rows)]
        return cloze.embeddings[found].sum(axis=0)[: cloze.widths[distance]]

    distances = range(cloze.reach)
    window = [vector(n, -1) for n in reversed(distances)] + [vector(n, 1) for n in distances]
    row = np.hstack([*window, cloze.topics[np.delete(ids, AT)].sum(axis=0) / TOPIC_REACH])
    for number, (hidden, bias, projection) in enumerate(cloze.blocks):
        value, gate = np.split(row @ hidden + bias, 2)
        row = (value * gate.clip(0)) @ projection + (row if number else 0)
    np.testing.assert_allclose(cloze.queries([ids], [HOLE])[0][0], row, atol=0.01)


def test_the_gradients_mirror_the_rows():
    rng = np.random.default_rng(0)
    ids, phrases = rng.integers(4, 7, 40).astype("u2"), np.array([[4, 5, 0], [4, 5, 6]], "u2")
    tables = [rng.standard_normal(shape, "f") for shape in ((9, 4), (7, 3))]
    around = Surroundings(*tables, phrases, np.array([4, 3, 1], "i"), 8)
    holes = np.array([[at, at + at % 2] for at in range(40)], "i")
    by_row, by_table = rng.standard_normal((40, around.width), "f"), [0 * one for one in tables]
    around.add_gradients(ids, holes, by_row, *by_table)
    expected = np.vdot(around.rows([ids], [holes]), by_row)
    assert sum(map(np.vdot, tables, by_table)) == pytest.approx(expected, rel=1e-4)
    assert by_table[0][7:].any(axis=1).all()


def test_training_learns_what_fills_a_hole_and_renumbering_keeps_it():
    letters = "".join(sorted(set(TEXT)))
    old, new = Alphabet(RESERVED + letters), Alphabet(RESERVED + letters[::-1])
    model = train_cloze_model([Part(f"{TEXT}\n" * 200, 1)], old, 12)
    (query,) = model.queries([old.encode(TEXT)], [HOLE])
    assert len(model.phrases) and old.characters[(model.outputs @ query[0]).argmax()] == TEXT[AT]
    (again,) = renumbered(model, old, new).queries([new.encode(TEXT)], [HOLE])
    np.testing.assert_allclose(again, query, atol=1e-4)
