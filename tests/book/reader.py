"""A page run as a reader might run it: edited, in part, and out of order."""

import ast
import io
import re
from collections import defaultdict
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, nullcontext, redirect_stdout
from inspect import ismodule
from unittest.mock import patch

import numpy as np

from cfbook import experiments, notebook
from tests.pages import code_cells
from tools.refresh import without_timings


class Names(dict):
    """A page's variables. Notes which cells set each, and which pass between cells."""

    def __init__(self):
        super().__init__(__name__="page")
        self.cell, self.setters, self.shared = None, defaultdict(list), set()

    def __setitem__(self, name, value):
        if not (ismodule(value) and self.get(name) is value):  # an import may repeat
            self.setters[name].append(self.cell)
        super().__setitem__(name, value)

    def __getitem__(self, name):
        value = super().__getitem__(name)
        if name in self.setters and self.setters[name][-1] != self.cell:
            self.shared.add(name)
        return value

    def unsafe(self):
        """Names that one cell takes from another, though a third may change them."""
        return {
            name
            for name in self.shared
            if len(set(self.setters[name])) > 1
            or isinstance(self.get(name), np.random.Generator)
        }


class Reader:
    """Runs the cells of a page, with `edits` in place of its first cell's values.

    Figures are made but not painted, and jobs stay in this process.
    """

    def __init__(self, path, **edits):
        self.path, self.edits, self.cells = path, edits, code_cells(path)
        self.names, self.explorers = Names(), []

    def run(self, number):
        """Run one code cell, and return what it printed."""
        self.names.cell = number
        with self._quick(), redirect_stdout(io.StringIO()) as printed:
            for statement in ast.parse(self.cells[number].source).body:
                self._run_statement(statement, number)
        return without_timings(printed.getvalue())

    def move_sliders(self):
        """Draw each explorer with its sliders at one end, and then at the other."""
        self.names.cell = "sliders"
        for draw, sliders in self.explorers:
            for end in (0, -1):
                draw(**{name: slider.values[end] for name, slider in sliders.items()})

    def _run_statement(self, statement, number):
        assigned = re.match(r"(\w+) = ", ast.unparse(statement))
        if number == 0 and assigned and assigned[1] in self.edits:
            self.names[assigned[1]] = self.edits[assigned[1]]
        else:
            where = f"{self.path.name}, code cell {number + 1}"
            exec(compile(ast.Module([statement], []), where, "exec"), self.names)

    def _explore(self, draw, caption, alt, **sliders):
        self.explorers.append((draw, sliders))

    def _quick(self):
        stack = ExitStack()
        for module, name, stand_in in [
            (notebook, "show", lambda figure, caption, alt: print(caption)),
            (notebook, "explore", self._explore),
            (notebook, "progress", lambda total, label: nullcontext(lambda: None)),
            (notebook, "_emit", lambda bundle, text: print(*bundle.values())),
            (experiments, "process_pool", lambda jobs=1: ThreadPoolExecutor(1)),
        ]:
            stack.enter_context(patch.object(module, name, stand_in))
        return stack


def use_as_a_reader(path, again=True, **edits):
    """Edit the page, run the cells in view alone, then the folds, then each again."""
    reader = Reader(path, **edits)
    numbers = range(len(reader.cells))
    in_view_first = sorted(
        numbers, key=lambda n: bool(reader.cells[n].metadata.get("tags"))
    )
    printed = {number: reader.run(number) for number in in_view_first}
    reader.move_sliders()
    unsafe = reader.names.unsafe()
    assert not unsafe, f"{sorted(unsafe)} may change between the cells that use them"
    for number in reversed(numbers) if again else ():
        assert reader.run(number) == printed[number], reader.cells[number].source
