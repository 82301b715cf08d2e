"""What the Makefile calls. Each command is also `python -m tools.NAME`."""

import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
BUILD = ROOT / "_build"
# Two processes on two cores are slower if each also starts its own BLAS threads.
ONE_THREAD = dict.fromkeys(
    ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "VECLIB_MAXIMUM_THREADS"), "1"
)
# Through jsonschema, nbformat would import this optional checker of web addresses. It
# never uses it, and the import takes up to two seconds in every process.
sys.modules.setdefault("rfc3987_syntax", None)  # type: ignore[arg-type]
