"""Run tasks here, on local processes, or on a dask cluster."""

import contextlib
import os
import pickle
import signal
import threading
import time
import zlib
from collections import deque
from collections.abc import Callable, Generator, Mapping, Sequence
from concurrent.futures import FIRST_COMPLETED, Future, wait
from concurrent.futures.process import BrokenProcessPool
from functools import lru_cache
from typing import Any, NamedTuple, TypeVar

from restoration._errors import InputError, missing_extra
from restoration._options import check_count

Task = TypeVar("Task")
Result = TypeVar("Result")

_MAX_WORKERS = 1_000
_MAX_LOSSES_IN_A_ROW = 3
_CONNECT_TIMEOUT_S = 10
_WATCH_EVERY_S = 0.25
# Enough to even out the work, and few enough that starting each costs little.
_BATCHES_A_WORKER = 4
_CLUSTER_BATCHES = 64

_worker_job: Callable[[Any], Any] | None = None


class Workers(NamedTuple):
    """A number of local processes, by default one a core, or else a dask scheduler's address."""

    local: int | None = None
    scheduler: str | None = None

    def run(
        self, job: Callable[[Task], Result], tasks: Sequence[Task], lost: Callable[[Task], str]
    ) -> Generator[Result, None, None]:
        """Yield the results as they finish. What a lost worker had is done again.

        Args:
            job: Is sent to each worker once.
            lost: Names a task, in case workers keep dying at it.
        """
        if self.scheduler and tasks:
            return _run_on_cluster(job, tasks, lost, self.scheduler)
        return _run_locally(job, tasks, lost, min(self._processes(), len(tasks)))

    def batches(self, items: Sequence[Task]) -> list[Sequence[Task]]:
        """Deal out items that are too small to be a task each."""
        count = _CLUSTER_BATCHES if self.scheduler else self._processes()
        if not self.scheduler and count > 1:
            count *= max(1, min(_BATCHES_A_WORKER, len(items) // (2 * count)))
        return [items[first::count] for first in range(min(count, len(items)))]

    def _processes(self) -> int:
        import loky

        return self.local or int(loky.cpu_count())


IN_THIS_PROCESS = Workers(1)


def workers_of(options: Mapping[str, Any]) -> Workers:
    """Check the options `workers` and `scheduler`."""
    workers = Workers(options.get("workers"), options.get("scheduler"))
    if workers.local is not None:
        check_count("The number of workers", workers.local, 1, _MAX_WORKERS)
        if workers.scheduler is not None:
            raise InputError("Give a number of local workers or a scheduler, and not both.")
    return workers


def _run_locally(
    job: Callable[[Task], Result], tasks: Sequence[Task], lost: Callable[[Task], str], workers: int
) -> Generator[Result, None, None]:
    import loky  # Unlike multiprocessing, it works in notebooks and without a __main__ guard.

    if workers <= 1:
        yield from map(job, tasks)
        return
    waiting, packed, losses = deque(tasks), _pack(job), 0
    while waiting:
        pool = loky.ProcessPoolExecutor(
            workers, initializer=_start_worker, initargs=(packed, os.getpid())
        )
        try:
            for result in _drain(pool, waiting, most_running=4 * workers):
                losses = 0
                yield result
        except BrokenProcessPool:
            losses += 1
            if losses == _MAX_LOSSES_IN_A_ROW:
                raise _dying(lost(waiting[0])) from None
        finally:
            pool.shutdown(kill_workers=True)


def _run_on_cluster(
    job: Callable[[Task], Result], tasks: Sequence[Task], lost: Callable[[Task], str], address: str
) -> Generator[Result, None, None]:
    try:
        from distributed import Client, KilledWorker, as_completed
    except ImportError:
        raise missing_extra("A scheduler", "cluster") from None
    try:
        client = Client(address, timeout=_CONNECT_TIMEOUT_S, set_as_default=False)
    except (OSError, ValueError):
        raise InputError(
            f"No dask scheduler answers at {address}. Start one with `dask scheduler`, and give "
            "the address that it prints."
        ) from None
    try:
        # A task and not scattered data, so that it can be made again if its worker is lost.
        packed = client.submit(bytes, _pack(job), pure=False)
        # Packed, since dask would search a task for its own keys, and take its tuples apart.
        futures = {
            client.submit(_run_packed, packed, _pack(task), pure=False): task for task in tasks
        }
        for future in as_completed(futures, loop=client.loop):
            try:
                yield future.result()
            except KilledWorker:
                raise _dying(lost(futures[future])) from None
            del futures[future]
            future.release()
    finally:
        client.close()


def _dying(task: str) -> InputError:
    return InputError(
        f"Workers keep dying at {task}, most likely for want of memory. Run the command again with "
        "fewer workers; a study with a folder goes on from where it was."
    )


def _drain(pool: Any, waiting: deque[Task], most_running: int) -> Generator[Any, None, None]:
    """Run tasks until none is waiting. Those that did not finish are put back."""
    running: dict[Future[Any], Task] = {}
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


def _pack(content: object) -> bytes:
    return zlib.compress(pickle.dumps(content), level=1)


def _unpack(packed: bytes) -> Any:
    return pickle.loads(zlib.decompress(packed))


_unpack_job = lru_cache(maxsize=1)(_unpack)


def _start_worker(packed: bytes, parent_pid: int) -> None:
    global _worker_job
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C is for the parent, which ends us.
    threading.Thread(target=_exit_with, args=(parent_pid,), daemon=True).start()
    _worker_job = _unpack(packed)


def _exit_with(parent_pid: int) -> None:
    """A parent that is killed cannot end its workers, which would wait for tasks for ever."""
    import psutil

    with contextlib.suppress(psutil.NoSuchProcess):
        parent = psutil.Process(parent_pid)
        while parent.is_running() and parent.status() != psutil.STATUS_ZOMBIE:
            time.sleep(_WATCH_EVERY_S)
    os._exit(1)


def _run_in_worker(task: object) -> Any:
    assert _worker_job is not None
    return _worker_job(task)


def _run_packed(job: bytes, task: bytes) -> Any:
    return _unpack_job(job)(_unpack(task))
