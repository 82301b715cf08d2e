"""Build the book into _build/html, with warnings as errors."""

import gc
import shutil
import sys
from pathlib import Path

from filelock import FileLock
from jupyter_book.sphinx import build_sphinx

from tools import BUILD, ROOT, fingerprint
from tools.execute import NotebookError, execute

# Parallel test workers each ask for the book; one builds it and the others wait.
LOCK = FileLock(BUILD / "lock")
DOCTREES = BUILD / ".doctrees"


def build(if_stale: bool = False) -> None:
    """Run the notebooks that changed, then write every page."""
    BUILD.mkdir(exist_ok=True)
    with LOCK:
        stamp, sources = BUILD / "html.stamp", fingerprint.of_site(ROOT)
        is_built = stamp.exists() and (BUILD / "html" / "index.html").exists()
        before = stamp.read_text("utf-8") if is_built else ""
        changed = fingerprint.changed(before, sources)
        if if_stale and not changed:
            return
        # Sphinx does not repeat a page's warnings unless it reads the page again. So
        # a failed build leaves no stamp, and the next one reads everything.
        stamp.unlink(missing_ok=True)
        # One page at most: a label moved between two would look like a duplicate.
        if len(changed) <= 1 and all(n.endswith((".ipynb", ".md")) for n in changed):
            for name in changed:
                # Sphinx goes by dates, and would overlook a page restored from a copy.
                (DOCTREES / name).with_suffix(".doctree").unlink(missing_ok=True)
        else:
            shutil.rmtree(DOCTREES, ignore_errors=True)
        sphinx("html")
        stamp.write_text(sources, "utf-8")


def sphinx(builder: str) -> Path:
    """Write _build/`builder` afresh. Pages found in `DOCTREES` are not read again."""
    try:
        results = execute(ROOT)
    except NotebookError as error:
        sys.exit(str(error))
    out = BUILD / builder
    shutil.rmtree(out, ignore_errors=True)
    # Sphinx keeps nearly all that it makes, so a search for garbage only costs time.
    gc.disable()
    failed = build_sphinx(
        ROOT,
        out,
        noconfig=True,
        path_config=ROOT / "_config.yml",
        confoverrides={
            "external_toc_path": (ROOT / "_toc.yml").as_posix(),
            "latex_individualpages": False,
            "nb_execution_mode": "cache",
            "nb_execution_cache_path": str(results),
        },
        builder=builder,
        doctreedir=DOCTREES,
        warningiserror=True,
        keep_going=True,
        quiet=True,
    )
    if failed:
        sys.exit("The book was not built: see the warnings above.")
    return out


if __name__ == "__main__":
    if sys.argv[1:] not in ([], ["--if-stale"]):
        sys.exit("Usage: python -m tools.build [--if-stale]")
    build(if_stale=len(sys.argv) > 1)
    print("Open _build/html/index.html in a browser.")
