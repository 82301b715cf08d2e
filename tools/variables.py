"""The variables that a page holds after its last cell, kept for the tests."""

import pickle
from contextlib import suppress
from pathlib import Path
from typing import Any

import cloudpickle


def save(shell: Any, path: str) -> None:
    """Write the variables of the IPython `shell`, each as a pickle of its own."""
    pickles = {}
    for name in shell.user_ns.keys() - shell.user_ns_hidden.keys():
        if not name.startswith("_"):
            # A pool of processes cannot be pickled, and no test asks for one.
            with suppress(TypeError, RuntimeError, pickle.PicklingError):
                pickles[name] = cloudpickle.dumps(shell.user_ns[name])
    Path(path).write_bytes(pickle.dumps(pickles))


class Variables:
    """What :func:`save` wrote, as attributes. Each use gives a new copy."""

    def __init__(self, path: Path) -> None:
        self._pickles = pickle.loads(path.read_bytes())

    def __getattr__(self, name: str) -> Any:
        if name not in self._pickles:
            raise AttributeError(f"the page has no variable {name!r}")
        return pickle.loads(self._pickles[name])
