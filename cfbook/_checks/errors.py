"""Messages that know which of their words are arguments.

Python callers read ``beam='enhanced' needs antennas=2``. The command line spells the
same message ``--beam enhanced needs --antennas 2``, without searching its English.
"""

from collections.abc import Callable
from typing import NamedTuple


class Argument(NamedTuple):
    """An argument that a message mentions: by name alone, or with a `value`.

    `inside` names the class that takes it, if the caller could not guess.
    """

    name: str
    value: object = None
    inside: str = ""

    def __str__(self) -> str:
        text = self.name if self.value is None else f"{self.name}={self.value!r}"
        return f"{self.inside}({text})" if self.inside else text


Part = str | Argument


class Message(Exception):
    """An error or a warning whose text is its `parts`, joined."""

    def __init__(self, *parts: Part) -> None:
        super().__init__("".join(map(str, parts)))
        self.parts = parts

    @property
    def argument(self) -> str | None:
        """The name of the argument that it is about, which is the first mentioned."""
        names = (part.name for part in self.parts if isinstance(part, Argument))
        return next(names, None)

    def spelled(self, spell: Callable[[Argument], str]) -> str:
        """The text, with each argument as `spell` writes it."""
        return "".join(
            spell(part) if isinstance(part, Argument) else part for part in self.parts
        )


class ArgumentError(Message, ValueError):
    """A bad argument. If one user is at fault, `user` is that user's index."""

    def __init__(self, *parts: Part, user: int | None = None) -> None:
        super().__init__(*parts)
        self.user = user
