import numpy as np
import pytest

from spacy_ocrfix import OcrfixError
from spacy_ocrfix.models.network import Network
from spacy_ocrfix.training.fitting import averaged, untrained


@pytest.fixture
def network():
    blank = untrained([2, 8, 2], np.random.default_rng(0))
    return Network(blank.weights, blank.biases, ["a", "b"], ["x", "y"], np.array([0.5, -1], "f"))


def test_inputs_and_outputs_are_matched_by_name(network):
    ((x, y),) = network(np.array([[1, 2]]))
    matched = network.matched(["b", "new", "a"], ["y", "new", "x"])
    assert matched(np.array([[2, 99, 1]]))[0] == pytest.approx([y, 0, x], abs=1e-6)


def test_an_input_that_this_release_lacks_is_named(network):
    with pytest.raises(OcrfixError, match="weighs b"):
        network.matched(["a"])


def test_contributions_add_up_to_the_change_from_a_typical_row(network):
    row, direction = np.array([3, 2], "f"), np.array([1, -1], "f")
    change = (network(row[None]) - network(network.typical[None]))[0] @ direction
    assert network.contributions(row, direction).sum() == pytest.approx(change, abs=0.03)


def test_an_averaged_network_gives_its_members_mean():
    members = [untrained([2, 5, 4, 3], np.random.default_rng(seed)) for seed in range(3)]
    rows = np.array([[1, -2], [0.5, 3]])
    assert averaged(members)(rows) == pytest.approx(
        np.mean([one(rows) for one in members], 0), abs=1e-6
    )
