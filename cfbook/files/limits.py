"""How large a file of gains may be. Each check comes before the work that it bounds."""

from collections.abc import Sequence

from cfbook._checks import ArgumentError, Part

LIMITS = {
    "bytes": 100_000_000,
    "bytes once unpacked": 200_000_000,
    "numbers": 10_000_000,
    "fields and cells": 100_000,  # of structs and cell arrays; each costs a lot
}
REMEDY = "save the gains on their own, or fewer drops in a file"


class TooLarge(ArgumentError):
    """A file is past a limit, which does not mean that it is damaged."""


def check_count(
    count: int, what: str = "numbers", advice: str | Sequence[Part] = REMEDY
) -> None:
    """Refuse `count` things, before reading them, if that is too many."""
    if count > LIMITS[what]:
        parts = [advice] if isinstance(advice, str) else advice
        raise TooLarge(f"it is past the limit of {LIMITS[what]:,} {what}; ", *parts)
