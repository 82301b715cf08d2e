import site

import pytest

from tools.fingerprint import changed, of_results, of_site


def change(path):
    path.parent.mkdir(parents=True, exist_ok=True)
    with path.open("a") as file:
        file.write("#\n")


@pytest.mark.parametrize(
    ("name", "stales_results", "stales_site"),
    [
        ("cfbook/solvers/apg.py", True, True),
        ("cfbook/book.mplstyle", True, True),
        ("requirements.txt", True, True),
        ("book/gains.csv", True, True),
        ("book/data/gains.mat", True, True),
        ("tests/wide-cases/case.json", False, False),
        ("tools/execute.py", True, True),
        ("book/01-chapter.ipynb", False, True),
        ("book/cfbook_figures/ch05.py", False, True),
        ("book/cfbook_figures/_shared.py", True, True),
        ("book/cfbook_figures/homework/ch05.py", True, True),
        ("book/glossary.md", False, True),
        ("book/_static/book.css", False, True),
        ("_config.yml", False, True),
        ("book/.ipynb_checkpoints/copy.ipynb", False, False),
        ("cfbook/__pycache__/network.pyc", False, False),
    ],
)
def test_what_a_changed_file_makes_stale(book, name, stales_results, stales_site):
    results, pages = of_results(book.root), of_site(book.root)
    change(book.root / name)
    assert (of_results(book.root) != results) == stales_results
    found = changed(pages, of_site(book.root))
    assert bool(found) == stales_site
    assert ("results" if stales_results else name) in found or not stales_site


def test_another_installed_version_makes_results_stale(book, monkeypatch):
    metadata = book.root / "packages" / "numpy.dist-info" / "METADATA"
    metadata.parent.mkdir(parents=True)
    monkeypatch.setattr(site, "getsitepackages", lambda: [str(book.root / "packages")])
    metadata.write_text("Name: numpy\nVersion: 2.0.0\n")
    before = of_results(book.root)
    metadata.write_text("Name: numpy\nVersion: 2.0.1\n")
    assert of_results(book.root) != before
