"""Read from a page's code which function draws each of its figures."""

import ast
from collections.abc import Iterator, Sequence

from IPython.core.inputtransformer2 import TransformerManager

DISPLAYS = ("show", "explore")


class PageCode:
    """The code cells of one page.

    Attributes:
        cells: Each cell's syntax tree.
    """

    def __init__(self, sources: Sequence[str]) -> None:
        self.cells = [_parse(source) for source in sources]
        self._imported: dict[str, str] = {}
        self._defined: dict[str, ast.AST] = {}
        for statement in (each for cell in self.cells for each in cell.body):
            match statement:
                case ast.ImportFrom(module=module, names=names):
                    for x in names:
                        self._imported[x.asname or x.name] = f"{module}.{x.name}"
                case ast.FunctionDef(name=name) | ast.Assign([ast.Name(id=name)]):
                    self._defined[name] = statement

    def drawers(self, cell: ast.Module) -> list[str | None]:
        """For each `show` or `explore` in `cell`, the drawing function's full name."""
        calls = [node for node in ast.walk(cell) if isinstance(node, ast.Call)]
        return [
            next(self._drawers_in(call.args[0], set()), None)
            for call in sorted(calls, key=lambda call: call.lineno)
            if ast.unparse(call.func) in DISPLAYS and call.args
        ]

    def _drawers_in(self, code: ast.AST, seen: set[str]) -> Iterator[str]:
        """Those that `code` names, and then those behind the page's own names."""
        for node in ast.walk(code):
            if isinstance(node, ast.Name | ast.Attribute):
                first, dot, rest = ast.unparse(node).partition(".")
                if _draws(name := f"{self._imported.get(first)}{dot}{rest}"):
                    yield name
        for node in ast.walk(code):
            if isinstance(node, ast.Name) and node.id in self._defined.keys() - seen:
                seen.add(node.id)
                yield from self._drawers_in(self._defined[node.id], seen)


def only_shows(cell: ast.Module) -> bool:
    """Whether `cell` is one call of `show`, and nothing else."""
    match cell.body:
        case [ast.Expr(ast.Call(ast.Name(id="show")))]:
            return True
    return False


def _parse(source: str) -> ast.Module:
    try:
        return ast.parse(source)
    except SyntaxError:  # the cell holds a %magic or a !command
        return ast.parse(TransformerManager().transform_cell(source))


def _draws(name: str) -> bool:
    match name.split("."):
        case ["cfbook_figures", module, function]:
            return module != "homework" and function.islower()
        case ["cfbook", "plots", function]:
            return function.endswith("_figure")
    return False
