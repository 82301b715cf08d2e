"""A matrix, a stack or a list of records out of a JSON file."""

import json
from collections import Counter
from functools import partial
from typing import Any

import numpy as np

from cfbook.files.cells import Row, as_text
from cfbook.files.formats.raw import Node, Raw, Stored
from cfbook.files.formats.text import decode
from cfbook.files.limits import check_count
from cfbook.files.messages import reading


def read_json(data: bytes) -> dict[str, Node]:
    """The lists of rows, of matrices or of records, by their keys."""
    text = decode(data)
    check_count(text.count(",") + 1)
    with reading("JSON"):
        node = _node(json.loads(text, object_pairs_hook=_object))
    return node if isinstance(node, dict) else {"": node}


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
    return Stored((len(rows), max(map(len, rows))), partial(_read, rows, header))


def _read(rows: list[list], header: list | None) -> Raw:
    kinds = {type(cell) for row in rows for cell in row}
    numeric = kinds.isdisjoint((str, bool)) or kinds == {bool}
    if numeric and not header and len({*map(len, rows)}) == 1:
        with reading("JSON"):
            return Raw(np.array(rows, dtype=float))
    text = [Row(i, [*map(as_text, row)]) for i, row in enumerate(rows, 1)]
    return Raw(text, "item", [*map(as_text, header or ())])
