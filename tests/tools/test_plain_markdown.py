import runpy

import pytest
from bs4 import BeautifulSoup

from tools import ROOT

Converter = runpy.run_path(ROOT / "book" / "_ext" / "plain_markdown.py")["Converter"]
NAMES = {"eq-a": "(2.1)", "thm-b": "Theorem 2.3", "ex-c": "Exercise 2.4"}
convert = Converter(NAMES, lambda href: href.replace(".md", ".ipynb"))


def test_a_theorem_with_a_numbered_equation_and_a_folded_proof():
    source = """::::{prf:theorem} On $x$
:label: thm-b
By {eq}`eq-a`,

$$
x =
1
$$ (eq-a)

:::{admonition} Why is $a<1$ in `f`?
:class: dropdown
See [this](notation.md) and {prf:ref}`thm-b`.
:::
::::"""
    assert convert(source).split("\n") == [
        "> **Theorem 2.3 (On $x$)**",
        ">",
        "> By (2.1),",
        ">",
        r"> $$ x = 1 \tag{2.1} $$",
        ">",
        "> <details>",
        "> <summary><b>Why is <i>a</i> &lt; 1 in <code>f</code>?</b></summary>",
        ">",
        "> See [this](notation.ipynb) and Theorem 2.3.",
        ">",
        "> </details>",
    ]


def test_a_formula_stays_in_its_list_item_and_a_table_keeps_its_links():
    source = "1. Set\n\n   $$\n   x\n   $$\n\n2. Go\n\n| a |\n|---|\n| [b](c.md) |"
    expected = "1. Set\n\n   $$ x $$\n\n2. Go\n\n| a |\n|---|\n| [b](c.ipynb) |"
    assert convert(source) == expected


def test_code_is_left_as_it_is():
    source = "```python\na = 1\n\n\ndef f():  # {eq}`eq-a` [b](c.md)\n    $$\n```"
    assert convert(source) == source


def fold(title):
    return f":::{{admonition}} {title}\n:class: dropdown\nText.\n:::"


@pytest.mark.parametrize(
    ("formula", "shown"),
    [(r"\mu \ge 0", "μ≥0"), (r"\pi/4", "π/4"), (r"\lVert x \rVert_2", "‖x‖2")],
)
def test_a_folds_title_needs_no_typesetting(formula, shown):
    title = BeautifulSoup(convert(fold(f"${formula}$")), "html.parser").summary
    assert "".join(title.text.split()) == shown


@pytest.mark.parametrize(
    "source", [":::{tab-set}\na\n:::", "{kbd}`a`", fold(r"$\odd$")]
)
def test_markup_with_no_plain_form_is_refused(source):
    with pytest.raises(ValueError, match="has no plain form"):
        convert(source)
