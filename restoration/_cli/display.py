"""Progress on standard error: a live bar in a terminal, and a line now and then in a log."""

import sys
import threading
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager

from restoration._progress import Progress, describe_step, step_name

_LOG_EVERY_S = 5.0


def showing_progress() -> AbstractContextManager[Progress]:
    """A `Progress` that suits where standard error goes."""
    return _live_bar() if sys.stderr.isatty() else _log_lines()


@contextmanager
def _live_bar() -> Iterator[Progress]:
    from rich import console, progress

    columns = (
        progress.SpinnerColumn(),
        progress.TextColumn("{task.description}", markup=False),
        progress.BarColumn(),
        progress.TaskProgressColumn(),
        progress.TimeElapsedColumn(),
    )
    with progress.Progress(
        *columns, console=console.Console(stderr=True), transient=True, redirect_stdout=False
    ) as bar:

        def show(step: str, share_done: float | None) -> None:
            if not bar.tasks or step_name(bar.tasks[0].description) != step_name(step):
                for task in bar.task_ids:
                    bar.remove_task(task)
                bar.add_task(step, total=None)
            total = None if share_done is None else 1
            bar.update(bar.task_ids[0], description=step, total=total, completed=share_done)

        yield show


@contextmanager
def _log_lines() -> Iterator[Progress]:
    """Quick runs print nothing, so that an error stands alone."""
    current = ""
    finished = threading.Event()

    def note(step: str, share_done: float | None) -> None:
        nonlocal current
        current = describe_step(step, share_done)

    def print_changes() -> None:
        shown = ""
        while not finished.wait(_LOG_EVERY_S):
            if current != shown:
                shown = current
                print(shown, file=sys.stderr, flush=True)

    printer = threading.Thread(target=print_changes, daemon=True)
    printer.start()
    try:
        yield note
    finally:
        finished.set()
        printer.join()
