"""Choose one array from a file that has several, perhaps inside structs and lists."""

import math
from contextlib import suppress
from functools import partial
from typing import NamedTuple

import numpy as np

from cfbook._checks import ArgumentError
from cfbook.files.formats.raw import Node, Raw, Stored
from cfbook.files.limits import check_count
from cfbook.files.messages import Option, Phrase, listed, warn

MOMENTS = ("signal", "signal2", "scaling")  # the arrays that `load_moments` reads
VARIABLE = Option("variable")


class Wanted(NamedTuple):
    """Which array or sheet of a file to read."""

    name: str | None  # such as "results.beta", or None for the only matrix
    option: Option = VARIABLE  # which gave that name
    n_users: int = 0  # a lone vector of this length may be a single AP
    taken: str | None = None  # an array that is known to be something else


def choose(nodes: dict[str, Node], wanted: Wanted) -> Raw:
    """Read that array. Closed containers are opened only if they are needed."""
    variable = wanted.name

    def found(node: Node) -> dict[str, Stored]:
        arrays = {n: a for n, a in _flat(node).items() if n != wanted.taken}
        return {n: a for n, a in arrays.items() if variable or not a.logical}

    arrays, closed = found(nodes), {n: f for n, f in nodes.items() if callable(f)}
    if variable is None and len(arrays) == 1 and not _matrices(arrays):
        ((name, array),) = arrays.items()
        variable = name if wanted.n_users in array.shape else None
        for container, load in closed.items() if variable else ():
            with suppress(ValueError):  # the vector is readable even if this is not
                if rivals := [*map(repr, _matrices(found({container: load()})))]:
                    warn(
                        f"the vector {name!r} is read as the gains, but the file also "
                        f"has {listed(rivals)}; state which you mean with ",
                        VARIABLE,
                    )
    search = variable is None and not _matrices(arrays)
    for name in list(closed):
        if search or name == (variable or "").partition(".")[0]:
            arrays |= found({name: closed.pop(name)()})
    if not arrays and not closed:
        only = f", only {listed(map(repr, nodes))}" if any(nodes) else ""
        raise ValueError(
            f"it holds no array of numbers{only}; save the gains as a matrix (in JSON, "
            "as a list of rows)"
        )
    candidates = arrays if variable is not None else _matrices(arrays) or arrays
    choices = [f"{name!r} {array.shape}" for name, array in candidates.items()]
    meant = set(candidates) if variable is None else {variable}
    if set(MOMENTS) <= set(arrays) and not meant.isdisjoint(MOMENTS):
        raise _not_gains(arrays)
    if variable is None and len(candidates) > 1:
        raise ArgumentError(
            "choose the gains with ", VARIABLE, f", from {listed(choices)}"
        )
    variable = next(iter(candidates)) if variable is None else variable
    if variable not in arrays:
        choices += [f"whatever is inside {name!r}" for name in closed]
        raise ArgumentError(
            wanted.option,
            f" {variable!r} is not an array of numbers here; it has {listed(choices)}",
        )
    check_count(math.prod(arrays[variable].shape))
    opened = {name.partition(".")[0] for name in arrays}
    names = dict.fromkeys([*arrays, *(name for name in nodes if name not in opened)])
    others = [f"variable {n!r}" for n in names if n not in (variable, wanted.taken)]
    source = f"variable {variable!r}" if variable else ""
    return arrays[variable].read()._replace(source=source, others=others)


def _not_gains(arrays: dict[str, Stored]) -> ArgumentError:
    message: Phrase = [
        f"{listed(MOMENTS)} are a simulator's moments, not gains; read them in "
        "Python with cfbook.load_moments(path, budget_mw, group)"
    ]
    if others := [repr(name) for name in _matrices(arrays) if name not in MOMENTS]:
        message += [", or choose gains with ", VARIABLE, f", from {listed(others)}"]
    return ArgumentError(*message)


def _matrices(arrays: dict[str, Stored]) -> dict[str, Stored]:
    # Scalars and vectors saved beside a matrix are parameters, not rivals.
    return {n: a for n, a in arrays.items() if sum(size > 1 for size in a.shape) > 1}


def _flat(node: Node) -> dict[str, Stored]:
    """Every array under `node`, by its dotted name from there."""
    if not isinstance(node, dict | list):
        return {"": node} if isinstance(node, Stored) else {}
    children = node.items() if isinstance(node, dict) else enumerate(node)
    parts = {str(name): _flat(child) for name, child in children}
    if isinstance(node, list) and (stacks := _matrices(_stacks([*parts.values()]))):
        return stacks
    return {
        ".".join(filter(None, (name, key))): array
        for name, arrays in parts.items()
        for key, array in arrays.items()
    }


def _stacks(items: list[dict[str, Stored]]) -> dict[str, Stored]:
    """Matrices of one name and shape, in every item of a list, are a stack of drops."""
    return {
        key: a._replace(shape=(len(items), *a.shape), read=partial(_stack, items, key))
        for key, a in (items[0] if items else {}).items()
        if len(a.shape) == 2 and all(key in i and i[key][0] == a.shape for i in items)
    }


def _stack(items: list[dict[str, Stored]], key: str) -> Raw:
    matrices = [item[key].read().cells for item in items]
    if any(isinstance(matrix, list) for matrix in matrices):
        raise ValueError("each drop of a list must be a matrix of numbers, not text")
    return Raw(np.array(matrices), gathered=True)
