"""How the steps complain."""

import warnings
from collections.abc import Iterable, Iterator
from contextlib import contextmanager

from cfbook._checks import ArgumentError, Part
from cfbook.files.limits import REMEDY, TooLarge


class FileWarning(UserWarning):
    """A file was read, but perhaps not as its author meant."""


def warn(message: str) -> None:
    """Say that a file may have been misread."""
    warnings.warn(message, FileWarning, stacklevel=2)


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
