"""Run the notebooks that changed, two at a time, into jupyter-cache."""

import os
import shutil
import tempfile
import time
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor, as_completed
from pathlib import Path

import nbformat
from filelock import FileLock
from jupyter_cache import get_cache
from jupyter_cache.base import CacheBundleIn
from nbclient import NotebookClient
from nbclient.exceptions import CellExecutionError, CellTimeoutError, DeadKernelError
from nbformat import NotebookNode
from nbformat.v4 import new_code_cell
from sphinx_external_toc.parsing import parse_toc_yaml
from traitlets.config import Config

from cfbook.notebook import STATIC_FLAG
from tools import ONE_THREAD, fingerprint

JOBS = 2
CELL_TIMEOUT_S = 600
# Figures make many objects that stay alive, and Python would search them too often.
FEWER_COLLECTIONS = "--IPKernelApp.exec_lines=__import__('gc').set_threshold(200_000)"
SAVE = "__import__('tools.variables').variables.save(get_ipython(), {path!r})"


class NotebookError(Exception):
    """A cell failed, or wrote to stderr."""


def execute(root: Path, only: Sequence[Path] = ()) -> Path:
    """Bring the results of the book in `root` up to date, and return their folder.

    With `only`, run no other notebooks than these.
    """
    folder = root / "_build" / "results" / fingerprint.of_results(root)
    pages = (root / f"{name}.ipynb" for name in parse_toc_yaml(root / "_toc.yml"))
    (root / "_build").mkdir(exist_ok=True)
    # Parallel test workers may each ask for a page.
    with FileLock(root / "_build" / "results.lock"):
        if not folder.exists():
            shutil.rmtree(folder.parent, ignore_errors=True)
            folder.mkdir(parents=True)
        paths = filter(Path.exists, only or pages)
        stale = [path for path in paths if not variables_file(folder, path).exists()]
        if stale:
            _run_all(root, folder, sorted(stale, key=_priority, reverse=True))
    return folder


def variables_file(folder: Path, path: Path) -> Path:
    """Where a notebook's variables are kept. It exists if its results are current."""
    return folder / f"{path.stem}.{fingerprint.of_page(path)}.pickle"


def _priority(path: Path) -> int:
    """The chapters from the last to the first, since the later ones run longest."""
    return int(path.name[:2]) if path.name[:2].isdigit() else 0


def _run_all(root: Path, folder: Path, paths: list[Path]) -> None:
    cache, pool, failures = get_cache(folder), ThreadPoolExecutor(JOBS), []
    try:
        runs = {
            pool.submit(_run, root, path, folder / f"{path.stem}.new"): path
            for path in paths
        }
        for run in as_completed(runs):
            path = runs[run]
            try:
                bundle = CacheBundleIn(run.result(), str(path))
            except NotebookError as error:
                failures.append(f"{path.name}: {error}")
                continue
            for older in folder.glob(f"{path.stem}.*.pickle"):
                older.unlink()
            cache.cache_notebook_bundle(bundle, False, overwrite=True)
            (folder / f"{path.stem}.new").rename(variables_file(folder, path))
    finally:
        # After Ctrl+C, start no further notebook.
        pool.shutdown(cancel_futures=True)
    if failures:
        raise NotebookError("\n\n".join(failures))


def _run(root: Path, path: Path, variables: Path) -> NotebookNode:
    """The notebook with its outputs. Its variables go into the file `variables`."""
    print(f"Running {path.name}\n", end="", flush=True)  # one write for two threads
    started = time.perf_counter()
    notebook = nbformat.read(path, as_version=4)
    notebook.cells.append(new_code_cell(SAVE.format(path=str(variables))))
    # The kernel must import the cfbook that was hashed, whichever one is installed.
    settings = ONE_THREAD | {STATIC_FLAG: "1", "PYTHONPATH": str(root)}
    with tempfile.TemporaryDirectory() as private:
        # Socket files, which Windows lacks: kernels then never compete for a port.
        sockets = {"transport": "ipc", "ip": f"{private}/k"} if os.name != "nt" else {}
        client = NotebookClient(
            notebook,
            timeout=CELL_TIMEOUT_S,
            record_timing=False,
            extra_arguments=[FEWER_COLLECTIONS],
            config=Config({"KernelManager": sockets}),
        )
        try:
            client.execute(cwd=path.parent, env=os.environ | settings)
        except (CellExecutionError, CellTimeoutError, DeadKernelError) as error:
            raise NotebookError(error) from None
    notebook.cells.pop()
    for cell in notebook.cells:
        for output in cell.get("outputs", []):
            if output.get("name") == "stderr":
                raise NotebookError(
                    f"this cell wrote to stderr:\n{cell.source}\n\n{output.text}"
                )
    seconds = time.perf_counter() - started
    print(f"Ran {path.name} in {seconds:.0f} s\n", end="", flush=True)
    return notebook
