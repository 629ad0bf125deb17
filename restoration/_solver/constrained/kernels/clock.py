"""`Calendar.visit` for kernels, and the earliest that each job can be finished."""

import numpy as np

from restoration._solver.constrained.kernels.records import Indices, Model
from restoration._solver.jit import lean_kernel, lean_subroutine
from restoration._solver.problem import Floats
from restoration._solver.record_types import Record

VISIT_WORK = 45


@lean_kernel
def visit(
    windows: Floats,
    crew: Record,
    free: float,
    drive: float,
    repair: float,
    ready: float,
    at_once: bool,
) -> tuple[float, float]:
    """The finish of a job, and the end of the shift in which it falls.

    A later job that fits before that end needs no calendar. With `at_once` the crew sets out
    whether or not that is worth it, which never finishes later, nor does a shorter drive then.
    """
    needed = max(min(crew.least_work, repair - crew.overtime), min(repair, 2 * crew.slack))
    if not at_once and crew.least_work > -np.inf and drive + needed <= crew.shift:
        number = _window_at(windows, crew, max(free, ready))
        while True:
            begin, end = _window(windows, crew, number)
            if max(max(free, begin) + drive, ready) + needed <= end + crew.slack:
                break
            number += 1
        free = max(free, begin)
    arrive, _ = _after_work(windows, crew, free, drive, 0.0)
    return _after_work(windows, crew, max(arrive, ready), repair, crew.overtime)


@lean_subroutine
def _window(windows: Floats, crew: Record, number: int) -> tuple[float, float]:
    repeats = max(0, number - crew.last_window)
    later = repeats * crew.period
    return windows[number - repeats, 0] + later, windows[number - repeats, 1] + later


@lean_subroutine
def _window_at(windows: Floats, crew: Record, time: float) -> int:
    time -= crew.slack
    last_end = windows[crew.last_window, 1]
    number: int = 0 + crew.first_window
    if time > last_end:
        number = crew.last_window + int(np.ceil((time - last_end) / crew.period))
    else:
        while windows[number, 1] < time:
            number += 1
    return number


@lean_subroutine
def _after_work(
    windows: Floats, crew: Record, time: float, work: float, overtime: float
) -> tuple[float, float]:
    number = _window_at(windows, crew, time)
    while True:
        begin, end = _window(windows, crew, number)
        time = max(time, begin)
        if time + work <= end + overtime + crew.slack:
            return time + work, end
        work -= end - time
        number += 1
        if number > crew.last_window:
            whole_shifts = max(0, int((work - overtime) / crew.shift) - 1)
            work, number = work - whole_shifts * crew.shift, number + whole_shifts
        time = -np.inf


@lean_kernel
def earliest_finishes(
    model: Model, order: Indices, free: Floats, drive: Floats, out: Floats
) -> None:
    """For the jobs in `order`, the first finish by any crew that would not have left by then.

    `free` has a time for each crew, and `drive` the least driving from there to each job.
    """
    for job in order:
        site, ready = model.jobs[job], model.jobs[job].not_before
        for link in range(site.after_from, site.after_to):
            ready = max(ready, out[model.links[link]])
        out[job] = np.inf
        for number in range(len(free)):
            if model.allowed[number, job] and ready < np.inf:
                crew, leg = model.crews[number], drive[number, job]
                finish, _ = visit(model.windows, crew, free[number], leg, site.repair, ready, True)
                if finish <= crew.leaves + crew.slack:
                    out[job] = min(out[job], finish)
