"""From a file's bytes to `Raw`, with one module for each format."""

from pathlib import Path

from cfbook._checks import ArgumentError
from cfbook.files.formats.json_file import read_json
from cfbook.files.formats.matlab import read_mat
from cfbook.files.formats.numpy_file import read_npy, read_npz
from cfbook.files.formats.raw import Raw
from cfbook.files.formats.spreadsheet import read_xlsx
from cfbook.files.formats.text import read_text
from cfbook.files.formats.variables import Wanted, choose
from cfbook.files.limits import check_count

TEXT = [".csv", ".tsv", ".txt", ".dat"]
PLAIN = dict.fromkeys(TEXT, read_text) | {".npy": read_npy}
NAMED = {".npz": read_npz, ".mat": read_mat, ".json": read_json}
SUFFIXES = [*PLAIN, *NAMED, ".xlsx"]


def read(path: Path, wanted: Wanted) -> Raw:
    """The file's only array, sheet or text, or the one that is wanted."""
    size, suffix = path.stat().st_size, path.suffix.lower()
    if not path.is_file() or suffix not in SUFFIXES:
        raise ValueError(f"it is not a {', '.join(SUFFIXES)} file; save it as one")
    check_count(size, "bytes")
    if suffix in NAMED:
        return choose(NAMED[suffix](path.read_bytes()), wanted)
    if suffix == ".xlsx":
        return read_xlsx(path.read_bytes(), wanted)
    if wanted.name is not None:
        raise ArgumentError(
            f"a {suffix} file has no variables; leave out ", wanted.option
        )
    return PLAIN[suffix](path.read_bytes())
