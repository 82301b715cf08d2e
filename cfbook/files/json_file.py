"""A matrix, a stack or a list of records out of a JSON file."""

import json
from collections import Counter
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from cfbook.files.cells import as_text
from cfbook.files.limits import check_count
from cfbook.files.rows import Row, from_data, from_rows
from cfbook.files.table import Table, reading
from cfbook.files.text import decode
from cfbook.files.variables import Node, Stored, choose


def read_json(path: Path, variable: str | None) -> Table:
    """The list of rows, of matrices or of records named `variable`, or the only one."""
    text = decode(path.read_bytes())
    check_count(text.count(","))
    with reading("JSON"):
        node = _node(json.loads(text, object_pairs_hook=_object))
    return choose(variable, node if isinstance(node, dict) else {"": node})


def _object(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    if len(fields := dict(pairs)) < len(pairs):
        ((key, _),) = Counter(key for key, _ in pairs).most_common(1)
        raise ValueError(f"an object has the key {key!r} twice")
    return fields


def _node(value: Any) -> Node:
    if isinstance(value, dict):
        nodes = {key: _node(item) for key, item in value.items()}
        if _is_flat(value.get("columns"), list) and _are_flat(value.get("data"), list):
            # As pandas writes a table with orient="split".
            nodes["data"] = _rows(value["data"], value["columns"])
        return nodes
    if _are_flat(value, list):
        return _rows(value)
    if _are_flat(value, dict):
        keys = list({key: None for record in value for key in record})
        check_count(len(value) * len(keys))
        return _rows([[record.get(key) for key in keys] for record in value], keys)
    if isinstance(value, list) and not _is_flat(value, list):
        return [_node(item) for item in value]
    return None


def _is_flat(value: Any, kind: type[list] | type[dict]) -> bool:
    """Whether `value` is a list, or an object, of single values."""
    if not value or not isinstance(value, kind):
        return False
    items = value.values() if isinstance(value, dict) else value
    return {list, dict}.isdisjoint(map(type, items))


def _are_flat(value: Any, kind: type[list] | type[dict]) -> bool:
    is_list = isinstance(value, list) and len(value) > 0
    return is_list and all(_is_flat(item, kind) for item in value)


def _rows(rows: list[list], header: list | None = None) -> Stored:
    return Stored((len(rows), max(map(len, rows))), partial(_table, rows, header))


def _table(rows: list[list], header: list | None) -> Table:
    kinds = {type(cell) for row in rows for cell in row}
    if not header and kinds.isdisjoint((str, bool)) and len({*map(len, rows)}) == 1:
        with reading("JSON"):
            return Table(np.array(rows, dtype=float))
    text = [Row(i, [*map(as_text, row)]) for i, row in enumerate(rows, 1)]
    if header:
        return from_data(text, [[*map(as_text, header)]], noun="item")
    return from_rows(text, noun="item")
