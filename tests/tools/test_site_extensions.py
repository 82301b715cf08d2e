"""The parts of book/_ext that need no build."""

import runpy

import pytest

from tools import ROOT
from tools.floors import check_python

CALLS = runpy.run_path(ROOT / "book" / "_ext" / "drawing_calls.py")
API = runpy.run_path(ROOT / "book" / "_ext" / "api_page.py")
IMPORTS = """%time x = 1
from cfbook import plots
from cfbook_figures import ch05 as figures
from cfbook_figures.homework.ch05 import check_bound"""
OURS = "cfbook_figures.ch05."


@pytest.mark.parametrize(
    ("cell", "drawers", "is_bare"),
    [
        ("show(figures.a(figures.WIDTH, x), 'c', 'alt')", [OURS + "a"], True),
        ("show(plots.cdf_figure(x), 'c', 'alt')", ["cfbook.plots.cdf_figure"], True),
        (
            "y = figures.a(x)\nshow(y)\nshow(figures.b())",
            [OURS + "a", OURS + "b"],
            False,
        ),
        ("def draw(n):\n    return figures.a(n)\nexplore(draw)", [OURS + "a"], False),
        ("explore(partial(figures.a, x), n=Slider())", [OURS + "a"], False),
        ("fig, ax = plots.subplots()\nshow(fig)", [None], False),
        ("def draw(n):\n    return draw(n - 1)\nexplore(draw)", [None], False),
        ("print(check_bound(x))", [], False),
    ],
)
def test_the_function_that_draws_a_figure_is_found(cell, drawers, is_bare):
    code = CALLS["PageCode"]([IMPORTS, cell])
    assert code.drawers(code.cells[1]) == drawers
    assert CALLS["only_shows"](code.cells[1]) == is_bare


@pytest.mark.parametrize(
    ("signature", "shown"),
    [
        ("(a, *, b=1, _rules=None)", "(a, *, b=1)"),
        ("(a, *, _rules=None)", "(a)"),
        ("(_first, n_aps=_NOT_GIVEN, _x=2, y=3)", "(n_aps=..., y=3)"),
    ],
)
def test_a_signature_loses_its_private_parts(signature, shown):
    assert API["public_signature"](*[None] * 5, signature, None) == (shown, None)


def test_the_floors_name_the_python_that_they_need():
    check_python((3, 12))
    with pytest.raises(SystemExit, match="Python 3.13.*needs Python 3.12 or older"):
        check_python((3, 13))
