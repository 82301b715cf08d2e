"""A file's numbers by drop, AP and user, and where the file has each of them."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from cfbook._checks import Array, Indices, Mask, Part
from cfbook.files.messages import Phrase, listed
from cfbook.files.table import Table

APS, USERS = 0, 1  # the axes of one drop


class Listing(NamedTuple):
    """The names in a table with one link in each row."""

    aps: Sequence[str]
    users: Sequence[str]  # of all drops together
    present: Sequence[Indices]  # for each drop, which of those users it lists
    first_rows: Sequence[Indices]  # for each drop, where it first lists each of them

    @property
    def users_change(self) -> bool:
        """Whether some drop lacks a user that another has."""
        return any(len(some) < len(self.users) for some in self.present)

    def users_in(self, drop: int) -> list[str]:
        """The names of one drop's users, in the order of its gains."""
        return [self.users[k] for k in self.present[drop]]


class Grid(NamedTuple):
    """A file's numbers by drop, AP and user, still in the file's unit."""

    values: Array  # (drops, M, K), with NaN where the file has nothing
    table: Table
    notes: list[str]  # how the file was understood
    left_out: dict[str, str]
    by_user: bool = False  # whether the file has a row for each user
    columns: Sequence[int] = ()  # of a matrix: where the gains are in the table
    listing: Listing | None = None  # of a long table
    hint: Sequence[Part] = ()  # what to try if the number of users is wrong
    may_be_long: bool = False  # read as a matrix, though it looks like a long table

    @property
    def n_cells(self) -> int:
        """How many of the values have a cell in the file."""
        return len(self.table.cells) if self.listing else self.values.size

    @property
    def users_change(self) -> bool:
        """Whether user k of one drop may be someone else in another."""
        return self.listing is not None and self.listing.users_change

    def n_users(self, drop: int) -> int:
        """How many users the file gives a drop. If that is not K, it has no values."""
        return len(self.listing.present[drop]) if self.listing else self.values.shape[2]

    def place_of_link(self, drop: int, faults: Mask) -> str:
        """Where the file has the first of these (M, K) links."""
        m, k = np.argwhere(faults)[0]
        if self.listing:
            user = self.listing.users_in(drop)[k]
            return f"the link from {self.listing.aps[m]} to {user}"
        i, j = (k, m) if self.by_user else (m, k)
        where = "" if self.columns else f"; AP {m}, user {k}"
        if (table := self.table).lines:
            where = f"; {table.line(i)}, column {table.titles([self.columns[j]])}"
        return f"row {i}, column {j} (counted from 0{where})"

    def place_of_user(self, drop: int, k: int) -> str:
        """A user's number, with the name and the place that the file gives it."""
        table = self.table
        if self.listing:
            line = table.line(self.listing.first_rows[drop][k])
            return f"user {k} ({self.listing.users_in(drop)[k]}, from {line})"
        if not self.columns:
            return f"user {k}"
        if self.by_user:
            labels = map(repr, table.cells[k, : table.n_labels])
            return f"user {k} ({', '.join([*labels, table.line(k)])})"
        column = self.columns[k]
        names = map(repr, table.names(column)[:1])
        place = f"column {column} of the file, counted from 0"
        return f"user {k} ({', '.join([*names, place])})"

    def place_of_lines(self, axis: int, numbers: list[int]) -> str:
        """Where the file has these APs or users."""
        table, noun = self.table, "AP" if axis == APS else "user"
        if self.listing:
            names = self.listing.aps if axis == APS else self.listing.users
            return f"{noun} {listed(names[i] for i in numbers)}"
        if not self.columns:
            return f"{noun} {listed(numbers)}"
        if self._are_columns(axis):
            return f"column {table.titles([self.columns[j] for j in numbers])}"
        labels = table.cells[:, : table.n_labels]
        return listed(" ".join([table.line(i), *map(repr, labels[i])]) for i in numbers)

    def removal(self, axis: int, numbers: list[int]) -> Phrase:
        """How to leave these APs or users out."""
        if self._are_columns(axis):
            return ["add ", self.table.skipping([self.columns[j] for j in numbers])]
        return ["delete it"]

    def _are_columns(self, axis: int) -> bool:
        return bool(self.columns) and axis == (APS if self.by_user else USERS)
