import multiprocessing
import os
import signal
import sys
import threading
import time
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor

import pytest
from threadpoolctl import threadpool_info, threadpool_limits

import cfbook as cf
from cfbook import experiments as ex

VECLIB = "VECLIB_MAXIMUM_THREADS"
NETS = [cf.Network.random(8, [2, 1, 1], s, pilot=[0, 1, 0]) for s in range(3)]


@pytest.fixture(scope="module")
def pool():
    """Two workers, started by a process whose libraries may use several threads."""
    with ex.process_pool(2) as pool:
        with pytest.MonkeyPatch.context() as patch:
            patch.setenv("OMP_NUM_THREADS", "2")
            patch.setenv("OPENBLAS_NUM_THREADS", "2")
            patch.setenv(VECLIB, "8")
            started = [pool.submit(int) for _ in range(2)]
            assert os.getenv(VECLIB) == "8"
        if sys.platform != "win32":  # Ctrl-C must not end a worker that is starting
            for worker in pool._processes.values():
                os.kill(worker.pid, signal.SIGINT)
        assert [future.result() for future in started] == [0, 0]
        yield pool


def test_solutions_keep_their_order_through_a_pool(pool):
    seen = []
    solutions = ex.solve_all(NETS, pool, lambda: seen.append(1), method="apg")
    assert len(seen) == 3
    for net, solution in zip(NETS, solutions, strict=True):
        assert solution.rates == pytest.approx(cf.solve(net, "apg").rates)


def blas_threads(_=None):
    return {library["num_threads"] for library in threadpool_info()}


@pytest.mark.skipif(not threadpool_info(), reason="this BLAS cannot be asked")
def test_each_drop_runs_on_one_thread_and_the_limit_ends_with_the_sweep():
    with threadpool_limits(2), ThreadPoolExecutor(2) as threads:
        for executor in (None, threads):
            assert list(ex.map_drops(blas_threads, range(3), executor)) == [{1}] * 3
            assert blas_threads() != {1}


def test_workers_are_held_to_one_thread(pool):
    assert pool.submit(os.getenv, VECLIB).result() == "1"
    (in_a_drop,) = ex.map_drops(blas_threads, [0], pool)
    assert in_a_drop <= {1}


@pytest.mark.parametrize("waiting", ["for a result", "for the pool to close"])
def test_an_interrupt_ends_a_worker_whose_job_would_never_end(monkeypatch, waiting):
    monkeypatch.delenv(VECLIB, raising=False)
    monkeypatch.setattr("cfbook.experiments.parallel.GRACE_S", 0.3)
    threads, workers = set(threading.enumerate()), multiprocessing.active_children()
    close = ProcessPoolExecutor.shutdown

    def interrupt_every_shutdown(pool, *arguments, **options):
        signal.raise_signal(signal.SIGINT)
        close(pool, *arguments, **options)

    monkeypatch.setattr(ProcessPoolExecutor, "shutdown", interrupt_every_shutdown)
    handler = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        with pytest.raises(KeyboardInterrupt), ex.process_pool(1) as pool:
            pool.submit(time.sleep, 600)
            # These fill the pipe to the worker, and a thread then waits on that pipe.
            futures = [pool.submit(len, bytes(10**6)) for _ in range(4)]
            while not futures[0].running():
                time.sleep(0.01)
            futures[-1].cancel()
            if waiting == "for a result":
                raise KeyboardInterrupt
    finally:
        signal.signal(signal.SIGINT, handler)
    assert set(multiprocessing.active_children()) == set(workers)
    for thread in set(threading.enumerate()) - threads:
        thread.join(30)
        assert not thread.is_alive()
    assert VECLIB not in os.environ


def test_an_unproved_drop_is_never_passed_off_as_an_optimum():
    with pytest.raises(RuntimeError, match="network 0 was not proved"):
        ex.solve_all(NETS, max_iterations=1)
