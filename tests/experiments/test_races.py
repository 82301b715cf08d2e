import time

import pytest

import cfbook as cf
from cfbook import experiments as ex
from cfbook.experiments import races

TINY = ex.Scenario(4, 2, 1)


@pytest.fixture
def clocks(monkeypatch):
    """Each solve takes 5 s on the wall, and ``clocks["step"]`` seconds of CPU time."""
    now = {"wall": 0, "cpu": 0, "step": 2}

    def solve(net, *args, **options):
        now["wall"] += 5
        now["cpu"] += now["step"]
        return cf.solve_quietly(net, model="paper")

    monkeypatch.setattr(races, "solve_quietly", solve)
    monkeypatch.setattr(time, "perf_counter", lambda: now["wall"])
    monkeypatch.setattr(time, "thread_time", lambda: now["cpu"])
    return now


@pytest.mark.parametrize(
    ("step", "expected"),
    [
        pytest.param(2, 2, id="a busy computer"),
        pytest.param(0, 5, id="a coarse clock that did not tick"),
        pytest.param(16, 5, id="a coarse clock that ticked"),
    ],
)
def test_cpu_seconds_leave_out_waiting_and_are_never_zero(clocks, step, expected):
    clocks["step"] = step
    run = ex.runtime(TINY, drops=2)
    for method in races.CONTESTANTS:
        assert run.seconds[method].tolist() == [5, 5]
        assert run.cpu_seconds[method].tolist() == [expected, expected]
