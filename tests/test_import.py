"""`import cfbook` leaves files/ until its first use."""

import subprocess
import sys

import pytest

import cfbook as cf

SCRIPT = """
import sys, cfbook
print(*sys.modules)
assert cfbook.simulation.Measured and cfbook.files.Drops
"""


def test_the_import_loads_no_file_reader_and_no_slow_library():
    loaded = subprocess.check_output([sys.executable, "-c", SCRIPT], text=True).split()
    assert {"cfbook.moments", "cfbook.simulation", "cfbook.solvers"} <= set(loaded)
    slow = {"cfbook.files", "cvxpy", "matplotlib", "ipywidgets", "scipy.optimize"}
    assert not slow & set(loaded)


def test_every_public_name_can_be_reached():
    assert all(getattr(cf, name).__name__ == name for name in cf.__all__)
    assert set(cf.__all__) <= set(dir(cf))
    with pytest.raises(AttributeError, match="no attribute 'simulate'"):
        _ = cf.simulate
