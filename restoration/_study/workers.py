"""Run a study's tasks here, on local processes, or on a dask cluster."""

import contextlib
import os
import pickle
import signal
import threading
import time
import zlib
from collections import deque
from collections.abc import Generator, Sequence
from concurrent.futures import FIRST_COMPLETED, Future, wait
from concurrent.futures.process import BrokenProcessPool
from functools import lru_cache
from typing import Any, cast

from restoration._errors import InputError, missing_extra
from restoration._study.trial import Experiment, Task, Trial

Results = Generator[list[Trial], None, None]

_MAX_LOSSES_IN_A_ROW = 3
_CONNECT_TIMEOUT_S = 10
_WATCH_EVERY_S = 0.25

_worker_experiment: Experiment | None = None


def run_locally(experiment: Experiment, tasks: Sequence[Task], workers: int | None) -> Results:
    """Yield each task's trials as they finish. What a lost worker had is done again."""
    import loky  # Unlike multiprocessing, it works in notebooks and without a __main__ guard.

    workers = min(workers or loky.cpu_count(), len(tasks))
    if workers <= 1:
        yield from map(experiment.run, tasks)
        return
    waiting, packed, losses = deque(tasks), _pack(experiment), 0
    while waiting:
        pool = loky.ProcessPoolExecutor(
            workers, initializer=_start_worker, initargs=(packed, os.getpid())
        )
        try:
            for trials in _drain(pool, waiting, most_running=4 * workers):
                losses = 0
                yield trials
        except BrokenProcessPool:
            losses += 1
            if losses == _MAX_LOSSES_IN_A_ROW:
                raise _lost_workers(waiting[0].scenario) from None
        finally:
            pool.shutdown(kill_workers=True)


def run_on_cluster(experiment: Experiment, tasks: Sequence[Task], scheduler: str) -> Results:
    """Yield each task's trials as they finish. The scheduler replaces a lost worker's work."""
    try:
        from distributed import Client, KilledWorker, as_completed
    except ImportError:
        raise missing_extra("A scheduler", "cluster") from None
    try:
        client = Client(scheduler, timeout=_CONNECT_TIMEOUT_S, set_as_default=False)
    except (OSError, ValueError):
        raise InputError(
            f"No dask scheduler answers at {scheduler}. Start one with `dask scheduler`, and give "
            "the address that it prints."
        ) from None
    try:
        # A task and not scattered data, so that it can be made again if its worker is lost.
        packed = client.submit(bytes, _pack(experiment), pure=False)
        futures = {client.submit(_run_packed, packed, *task, pure=False): task for task in tasks}
        for future in as_completed(futures, loop=client.loop):
            try:
                yield future.result()
            except KilledWorker:
                raise _lost_workers(futures[future].scenario) from None
            del futures[future]
            future.release()
    finally:
        client.close()


def _drain(pool: Any, waiting: deque[Task], most_running: int) -> Results:
    """Run tasks until none is waiting. Those that did not finish are put back."""
    running: dict[Future[list[Trial]], Task] = {}
    try:
        while waiting or running:
            while waiting and len(running) < most_running:
                future = pool.submit(_run_in_worker, waiting[0])
                running[future] = waiting.popleft()
            done, _ = wait(running, return_when=FIRST_COMPLETED)
            for future in sorted(done, key=lambda each: each.exception() is not None):
                yield future.result()
                del running[future]
    finally:
        waiting.extendleft(reversed(running.values()))


def _pack(experiment: Experiment) -> bytes:
    return zlib.compress(pickle.dumps(experiment), level=1)


@lru_cache(maxsize=1)
def _unpack(packed: bytes) -> Experiment:
    return cast(Experiment, pickle.loads(zlib.decompress(packed)))


def _start_worker(packed: bytes, parent_pid: int) -> None:
    global _worker_experiment
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C is for the parent, which ends us.
    threading.Thread(target=_exit_with, args=(parent_pid,), daemon=True).start()
    _worker_experiment = _unpack(packed)


def _exit_with(parent_pid: int) -> None:
    """A parent that is killed cannot end its workers, which would wait for tasks for ever."""
    import psutil

    with contextlib.suppress(psutil.NoSuchProcess):
        parent = psutil.Process(parent_pid)
        while parent.is_running() and parent.status() != psutil.STATUS_ZOMBIE:
            time.sleep(_WATCH_EVERY_S)
    os._exit(1)


def _run_in_worker(task: Task) -> list[Trial]:
    assert _worker_experiment is not None
    return _worker_experiment.run(task)


def _run_packed(packed: bytes, *task: Any) -> list[Trial]:
    return _unpack(packed).run(Task(*task))


def _lost_workers(scenario: int) -> InputError:
    return InputError(
        f"Workers keep dying at scenario {scenario}, most likely for want of memory. Finished "
        "scenarios are kept: run the study again with fewer workers."
    )
