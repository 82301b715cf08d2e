"""How the steps complain.

A message is a list of text and options. Python callers read ``unit='db'`` where the
command line reads ``--unit db``.
"""

import warnings
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager

from cfbook._checks import Argument, ArgumentError, Message, Part
from cfbook.files.limits import REMEDY, TooLarge

Phrase = list[Part]


class FileWarning(Message, UserWarning):
    """A file was read, but perhaps not as its author meant."""


class Option(Argument):
    """An argument of `load_drops`. Many are common words, so a bare one is marked."""

    def __str__(self) -> str:
        return f"`{self.name}`" if self.value is None else super().__str__()


class SheetOption(Option):
    """`variable` where it names a sheet, as the command line has a flag for that."""


class RadioFields(dict[str, float]):
    """The value of the option `radio`, of which each field has a flag of its own."""

    def __repr__(self) -> str:
        fields = ", ".join(f"{name}={value:g}" for name, value in self.items())
        return f"Radio({fields})"


def warn(*parts: Part) -> None:
    """Say that a file may have been misread."""
    warnings.warn(FileWarning(*parts), stacklevel=2)


@contextmanager
def reading(kind: str) -> Iterator[None]:
    """Report whatever a library raises as a file that cannot be read."""
    try:
        yield
    except TooLarge:
        raise
    except Exception as error:  # a damaged file can cause nearly any type
        raise ValueError(f"it cannot be read as {kind}: {error}") from None


@contextmanager
def naming(*source: Part) -> Iterator[None]:
    """Start any error with the file that it is about."""
    try:
        yield
    except OSError as error:
        raise ArgumentError(*source, f": {error.strerror}") from None
    except RecursionError:
        raise ArgumentError(*source, f": it is nested too deeply; {REMEDY}") from None
    except ArgumentError as error:
        raise ArgumentError(*source, ": ", *error.parts, user=error.user) from None
    except ValueError as error:
        raise ArgumentError(*source, f": {error}") from None


def listed(items: Iterable[object], most: int = 12) -> str:
    """Items for a message, with the rest of a long list only counted."""
    texts = [*map(str, items)]
    rest = f" and {len(texts) - most} more" if len(texts) > most else ""
    return ", ".join(texts[:most]) + rest


def joined(separator: str, phrases: Iterable[Sequence[Part]]) -> Phrase:
    """As `str.join`, for phrases that may have options in them."""
    parts: Phrase = []
    for phrase in phrases:
        parts += [separator, *phrase] if parts else phrase
    return parts
