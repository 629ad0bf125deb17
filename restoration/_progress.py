"""How long steps tell their caller where they are."""

import sys
import time
from collections.abc import Callable

Progress = Callable[[str, float | None], None]
"""Called with what is being done, and the share of it that is done, or None if that is unknown."""


def silent(step: str, share_done: float | None) -> None:
    """The `Progress` that shows nothing."""


class _Printer:
    """Prints a line to standard error for each step, and for each tenth of a slow one."""

    def __init__(self) -> None:
        self._shown = ("", 0)
        self._shown_at_s = 0.0

    def __call__(self, step: str, share_done: float | None) -> None:
        name, tenths = step_name(step), int((share_done or 0) * 10)
        is_due = (name, tenths) != self._shown and time.monotonic() - self._shown_at_s > 2
        if name != self._shown[0] or is_due:
            self._shown, self._shown_at_s = (name, tenths), time.monotonic()
            print(describe_step(step, share_done), file=sys.stderr, flush=True)


print_progress: Progress = _Printer()


def step_name(step: str) -> str:
    """A step without the news that may follow its colon."""
    return step.partition(":")[0]


def describe_step(step: str, share_done: float | None) -> str:
    """A step as one line."""
    return f"{step} ({share_done:.0%})" if share_done else f"{step} ..."
