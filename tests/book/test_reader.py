"""Every page survives an edit, the loss of its folds, and cells that are run again."""

import re

import nbformat
import pytest
from nbformat.v4 import new_code_cell, new_notebook

import cfbook as cf
from cfbook.experiments import Scenario
from tests.book.reader import use_as_a_reader
from tests.pages import NOTEBOOKS, code_cells

ON_ANY_NETWORK = [path for path in NOTEBOOKS if re.match("0[2-7]", path.name)]
OTHERS = [path for path in NOTEBOOKS if path not in ON_ANY_NETWORK]
# Chapter 8's first cell also names the sizes of its slow experiments.
SMALLER = {
    "FIG_1": [Scenario(12, 4, 2)],
    "TABLE_1": [Scenario(12, 2, 3)],
    "LARGE": Scenario(20, 4, 3),
}


def largest_network():
    """Twelve APs, four groups whose members are not in order, and no positions."""
    gain = cf.Network.random(12, [8], seed=5).gain
    return cf.Network(gain, [2, 0, 1, 3, 0, 2, 0, 1])


@pytest.mark.parametrize("path", ON_ANY_NETWORK, ids=lambda path: path.stem)
def test_another_network(path, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert "\nnet = cf.small_network()" in code_cells(path)[0].source
    use_as_a_reader(path, net=largest_network(), DROPS=3)


@pytest.mark.parametrize("path", OTHERS, ids=lambda path: path.stem)
def test_another_seed(path, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    first = code_cells(path)[0].source
    assert "\nSEED = " in first or not path.name[0].isdigit()
    fewer = dict.fromkeys(re.findall(r"^(\w*(?:DROPS|SETTINGS)) = ", first, re.M), 3)
    use_as_a_reader(path, SEED=7, **fewer, **SMALLER)


@pytest.mark.parametrize(
    ("cells", "error", "message"),
    [
        (["x = 1", "y = x", "x = 2"], AssertionError, "'x'"),
        (["x = 1  # folded", "print(x)"], NameError, "'x'"),
        (["x = [1]", "print(x)", "x.append(2)"], AssertionError, "print"),
        (["SEED = 0", "assert SEED == 0, 'own seed'"], AssertionError, "own seed"),
        (
            ["import numpy\nrng = numpy.random.default_rng(0)", "y = rng.random()"],
            AssertionError,
            "'rng'",
        ),
    ],
)
def test_the_reader_notices(tmp_path, cells, error, message):
    made = [
        new_code_cell(code, metadata={"tags": ["hide-input"] * ("folded" in code)})
        for code in cells
    ]
    nbformat.write(new_notebook(cells=made), tmp_path / "page.ipynb")
    with pytest.raises(error, match=message):
        use_as_a_reader(tmp_path / "page.ipynb", SEED=7)
