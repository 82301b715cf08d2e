"""Files that appear whole or not at all."""

import csv
import io
import os
import stat
from collections.abc import Iterable, Sequence
from contextlib import suppress
from pathlib import Path


def check_writable(folder: Path) -> None:
    """Raise now what writing into `folder` would raise after the work."""
    try:  # not with tempfile, which on Windows would try name after name
        (probe := folder / f".cfbook.{os.getpid()}.part").write_bytes(b"")
        probe.unlink()
    except OSError as error:
        raise ValueError(f"cannot write in {folder}: {error.strerror}") from None


def csv_bytes(header: Sequence[str], rows: Iterable[Sequence[object]]) -> bytes:
    """A CSV file's content, with every digit of each number."""
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows([header, *rows])
    return text.getvalue().encode()


def write_whole(path: Path, content: bytes) -> None:
    """Write beside `path`, then rename, so an interrupt keeps the old file or none.

    A file that is replaced keeps its permissions.
    """
    path = path.resolve()
    partial = path.with_name(f".{path.name}.{os.getpid()}.part")
    old = path.stat() if path.exists() else None
    try:
        if old:
            partial.touch(mode=0o600)  # the content may be private
        partial.write_bytes(content)
        if old:
            _take_permissions(partial, old)
        partial.replace(path)
    finally:
        partial.unlink(missing_ok=True)


def _take_permissions(path: Path, old: os.stat_result) -> None:
    # Some users may not change the group, and some drives keep no permissions.
    if hasattr(os, "chown"):
        with suppress(OSError):
            os.chown(path, -1, old.st_gid)
            os.chown(path, old.st_uid, -1)
    with suppress(OSError):
        path.chmod(stat.S_IMODE(old.st_mode))
