"""Many drops, in order, in this process or through any `Executor`."""

import os
import signal
import sys
import threading
from collections.abc import Callable, Generator, Iterable, Iterator
from concurrent.futures import Executor, Future, ProcessPoolExecutor
from contextlib import ExitStack, closing, contextmanager
from functools import cache, partial
from multiprocessing.context import SpawnContext, SpawnProcess
from typing import Any, TypeVar

from threadpoolctl import ThreadpoolController

from cfbook._checks import integer
from cfbook.network import Network
from cfbook.solvers import solve_quietly
from cfbook.solvers.result import Solution

Item = TypeVar("Item")
Result = TypeVar("Result")

# After an interrupt, a job that is running has this long to end by itself.
GRACE_S = 1.0

# Finding the BLAS libraries takes longer than a small solve.
_blas = cache(ThreadpoolController)


def _on_one_thread(job: Callable[[Item], Result], item: Item) -> Result:
    # The last digits of a product depend on how many threads share it.
    with _blas().limit(limits=1):
        return job(item)


def map_drops(
    job: Callable[[Item], Result],
    items: Iterable[Item],
    executor: Executor | None = None,
) -> Generator[Result, None, None]:
    """Yield ``job(item)`` for each of `items`, in order, each on one BLAS thread.

    Apple's Accelerate takes no such limit once it is loaded. On a Mac, the limit holds
    in a :func:`process_pool`, or if ``VECLIB_MAXIMUM_THREADS=1`` when Python starts.

    The `executor` changes no result, and is left open. For a process pool, `job` must
    be importable: a function defined in a notebook is not. Closing the generator
    cancels the jobs that have not started.
    """
    with ExitStack() as stack:
        # Held here too, or a thread that finished would lift its neighbours' limit.
        stack.enter_context(_blas().limit(limits=1))
        if executor is None:
            yield from map(job, items)
            return
        futures = []
        for item in items:
            futures.append(executor.submit(_on_one_thread, job, item))
            stack.callback(futures[-1].cancel)
        yield from (future.result() for future in futures)


def solve_all(
    networks: Iterable[Network],
    executor: Executor | None = None,
    on_drop: Callable[[], object] = lambda: None,
    **arguments: Any,
) -> list[Solution]:
    """The proved optimum of each network, in order.

    Args:
        networks: The drops.
        executor: Any :class:`concurrent.futures.Executor`. It is left open.
        on_drop: Called as each drop is collected, to move a progress bar.
        **arguments: Those of :func:`cfbook.solve`, such as `method` and `tol`.

    Raises:
        RuntimeError: If a drop is not proved. To keep such drops, pass
            :func:`cfbook.solve_quietly` to :func:`map_drops` instead.
    """
    solutions: list[Solution] = []
    job = partial(solve_quietly, **arguments)
    with closing(map_drops(job, networks, executor)) as results:
        for solution in results:
            if not solution.converged:
                raise RuntimeError(
                    f"network {len(solutions)} was not proved: {solution}. "
                    "Raise tol, or try another method"
                )
            solutions.append(solution)
            on_drop()
    return solutions


@contextmanager
def _interrupts_postponed() -> Iterator[None]:
    """Hold back Ctrl-C until the block has ended."""
    is_main = threading.current_thread() is threading.main_thread()
    if not is_main or not callable(signal.getsignal(signal.SIGINT)):
        yield  # nothing would raise KeyboardInterrupt here
        return
    caught = []
    handler = signal.signal(signal.SIGINT, lambda number, _: caught.append(number))
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, handler)
        if caught:
            signal.raise_signal(signal.SIGINT)


@contextmanager
def _interrupts_blocked_in_children() -> Iterator[None]:
    """Ctrl-C reaches every process, and would end a worker that is still importing."""
    if sys.platform == "win32":
        yield
        return
    before = signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGINT})
    try:
        yield
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, before)


class _Worker(SpawnProcess):
    def start(self) -> None:
        # threadpoolctl cannot limit Accelerate. This variable can, if it is set before
        # the worker imports NumPy, which is too early for the pool's initializer.
        name = "VECLIB_MAXIMUM_THREADS"
        before, os.environ[name] = os.environ.get(name), "1"
        try:
            with _interrupts_blocked_in_children():
                super().start()
        finally:
            if before is None:
                del os.environ[name]
            else:
                os.environ[name] = before


class _Context(SpawnContext):
    Process = _Worker


class _Pool(ProcessPoolExecutor):
    """A pool that ends its workers when an interrupt leaves its ``with`` block."""

    def submit(
        self, job: Callable[..., Result], /, *args: Any, **kwargs: Any
    ) -> Future[Result]:
        with _interrupts_postponed():  # or a worker could start and not be recorded
            return super().submit(job, *args, **kwargs)

    def __exit__(self, kind: type[BaseException] | None, *rest: object) -> None:
        try:
            if kind is None or issubclass(kind, Exception):
                self.shutdown()
        finally:
            with _interrupts_postponed():
                self._end_workers()

    def _end_workers(self) -> None:
        # An executor has no public way to its workers, or to the pipes that feed them.
        state = vars(self).copy()
        workers, manager = state["_processes"], state["_executor_manager_thread"]
        self.shutdown(wait=False, cancel_futures=True)
        if manager is None:  # it has shut down in order, or never had a job
            return
        manager.join(GRACE_S)
        if alive := [worker for worker in list(workers.values()) if worker.is_alive()]:
            # While these ends are open, a thread would wait on a dead worker for ever.
            state["_call_queue"]._reader.close()
            state["_result_queue"]._writer.close()
            for worker in alive:
                worker.kill()
            for worker in alive:
                worker.join()
        manager.join(GRACE_S)


def _usable_cores() -> int:
    """The cores that this process may use, which can be fewer than the computer has."""
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    cores = os.cpu_count() or 1
    return min(cores, 61) if sys.platform == "win32" else cores  # a pool's limit there


def process_pool(jobs: int | None = None) -> ProcessPoolExecutor:
    """Worker processes, safe to start from a notebook or to interrupt.

    There are `jobs` of them, by default one for each core that this process may use.
    Use the pool in a ``with`` block: an interrupt then ends every worker within a few
    seconds, even one whose job is still running.
    """
    return _Pool(
        _usable_cores() if jobs is None else integer("jobs", jobs),
        mp_context=_Context(),
        initializer=signal.signal,
        initargs=(signal.SIGINT, signal.SIG_IGN),
    )
