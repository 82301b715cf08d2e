import pytest

from tools.execute import NotebookError, execute, variables_file
from tools.variables import Variables


def runs(book):
    """Execute the book, and return what its notebooks logged, in order."""
    log = book.root / "log"
    log.write_text("")
    execute(book.root)
    return log.read_text().split()


def log(word):
    return f"with open('../log', 'a') as log: log.write('{word} ')\n"


def test_only_changed_code_reruns_until_cfbook_or_a_pin_changes(book):
    book.write("a", log("a"))
    book.write("b", log("b"))
    assert sorted(runs(book)) == ["a", "b"]
    book.write("a", log("a"), text="Other words.")
    assert runs(book) == []
    book.write("b", log("b") + "1 + 1")
    assert runs(book) == ["b"]
    for name in ("cfbook/radio.py", "requirements.txt"):
        with (book.root / name).open("a") as file:
            file.write("#\n")
        assert sorted(runs(book)) == ["a", "b"]


def wait_for(word):
    return (
        "import time\n"
        "for _ in range(1200):\n"
        f"    if '{word}' in open('../log').read().split(): break\n"
        "    time.sleep(0.05)\n"
    )


def test_two_notebooks_run_at_once_and_the_build_says_which(book, capsys):
    book.write("a", [log("a"), wait_for("b"), log("end")])
    book.write("b", [log("b"), wait_for("a"), log("end")])
    assert runs(book)[2:] == ["end", "end"]
    said = capsys.readouterr().out.splitlines()
    assert sorted(said[:2]) == ["Running a.ipynb", "Running b.ipynb"]


def test_a_pages_variables_are_kept_and_follow_its_figure_module(book):
    figures = book.root / "book" / "cfbook_figures" / "a.py"
    code = [
        "from threading import Lock\nfrom cfbook_figures import a as figures",
        "lock, x = Lock(), figures.X\ndef times(y): return x * y",
    ]
    path = book.write("a", code)
    book.write("b", "1 / 0")
    for x in (2, 30):
        figures.write_text(f"X = {x}")
        kept = Variables(variables_file(execute(book.root, only=[path]), path))
        assert (kept.x, kept.times(5)) == (x, 5 * x)
    with pytest.raises(AttributeError, match="no variable 'lock'"):
        _ = kept.lock


def test_a_failing_cell_or_stderr_fails_every_time(book):
    book.write("a", "1 / 0")
    book.write("b", "import warnings; warnings.warn('careful')")
    for _ in range(2):
        with pytest.raises(NotebookError) as error:
            execute(book.root)
        for part in ("a.ipynb", "ZeroDivisionError", "b.ipynb", "stderr", "careful"):
            assert part in str(error.value)
