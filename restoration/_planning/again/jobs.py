"""Which rows of a damage table the previous plan knew, and what has become of its jobs."""

import math
from collections import defaultdict, deque
from collections.abc import Callable, Hashable, Mapping, Sequence
from typing import NamedTuple

from restoration._phrases import some_of
from restoration._tables.damage import ticket_key
from restoration._tables.job import Damage, Job
from restoration._tables.previous import Previous
from restoration._tables.storm_log import LoggedJob


class Progressed(NamedTuple):
    """The storm's jobs as they stand now.

    Attributes:
        known: For the row of each job still to do, what the previous plan had for it.
        from_min: For the same rows and the new ones, when the damage came.
        over: All that is done, with its times.
        just_done: Those of them that the previous plan still had to do, with what it planned.
    """

    known: Mapping[int, LoggedJob]
    from_min: Mapping[int, float]
    over: tuple[LoggedJob, ...]
    just_done: tuple[LoggedJob, ...]


def logged(job: Job) -> LoggedJob:
    """What a log keeps of a row."""
    return LoggedJob(
        job.element,
        job.id,
        job.type,
        job.skill,
        job.lonlat,
        not_before=job.not_before,
        not_before_min=job.not_before_min,
    )


def follow_jobs(damage: Damage, previous: Previous) -> tuple[Damage, Progressed]:
    """Match the rows, time what is done, and fill in what a row leaves to the previous plan."""
    past, began_min = previous.log.jobs, previous.log.from_min
    done = [job for job in damage.done if job.element]
    position = _match(previous, damage, done)
    for job in damage.jobs:  # Damage that was done and is open again is a second outage.
        if job.row in position and past[position[job.row]].done_min < math.inf:
            del position[job.row]
    known = {row: past[at] for row, at in position.items()}

    def came_min(job: Job) -> float:
        reported_min = 0.0 if job.reported_min is None else max(job.reported_min, began_min)
        return min(reported_min, known[job.row].from_min if job.row in known else 0.0)

    matched = set(position.values())
    unlisted = [job for at, job in enumerate(past) if at not in matched]
    dropped = [job for job in unlisted if job.done_min == math.inf]
    over = [job for job in unlisted if job.done_min < math.inf]
    just_done = [job._replace(done_min=min(job.finish_min, 0.0)) for job in dropped]
    untimed = []
    for job in done:
        was, from_min = known.get(job.row), came_min(job)
        done_min = max(from_min, min(_done_min(job, was, from_min, previous), 0.0))
        entry = (was or logged(job))._replace(from_min=from_min, done_min=done_min)
        if was is None or was.done_min < math.inf:
            over.append(entry)
        else:
            just_done.append(entry._replace(crew=job.crew or was.crew))
            untimed += [job.name] if job.done_min is None else []
    new = [job.name for job in damage.jobs if job.row not in known and job.reported_min is None]
    progressed = Progressed(
        {job.row: known[job.row] for job in damage.jobs if job.row in known},
        {job.row: came_min(job) for job in damage.jobs},
        (*over, *just_done),
        tuple(just_done),
    )
    jobs = tuple(_filled_in(job, known.get(job.row)) for job in damage.jobs)
    told = {
        "With no done_at, taken as done when planned, or by now if that is sooner": untimed,
        "With no reported_at, new damage counts from now": new,
        "Unchanged since the previous plan, so not_before means the same moment": [
            job.name
            for job, read in zip(jobs, damage.jobs, strict=True)
            if not math.isclose(job.not_before_min, read.not_before_min, abs_tol=1)
        ],
    }
    gone = some_of([job.id or job.element for job in dropped], 10)
    return damage._replace(jobs=jobs).noting(
        assumptions=[f"{what}: {some_of(names)}." for what, names in told.items() if names],
        warnings=[f"No longer in the damage table, so taken as done: {gone}."] if gone else [],
    ), progressed


def _done_min(job: Job, was: LoggedJob | None, from_min: float, previous: Previous) -> float:
    then_min = -previous.elapsed_min
    if was is not None and was.done_min < math.inf:
        # A bare time of day may by now point to a later day.
        return (
            job.done_min if job.done_min is not None and job.done_min <= then_min else was.done_min
        )
    if job.done_min is not None:
        return job.done_min
    if was is not None:
        return was.finish_min
    return 0.0 if from_min > then_min else from_min


def _filled_in(job: Job, was: LoggedJob | None) -> Job:
    if was is None:
        return job
    if job.not_before is not None and job.not_before == was.not_before:
        job = job._replace(not_before_min=was.not_before_min)
    if job.started and job.crew in (None, was.crew):
        is_on_time = not job.is_assessed and was.finish_min > 0
        left_min = min(job.repair_min, was.finish_min) if is_on_time else job.repair_min
        job = job._replace(crew=was.crew, repair_min=left_min)
    return job


def _match(previous: Previous, damage: Damage, done: Sequence[Job]) -> dict[int, int]:
    """For each row, its place in the log: by id, or else by element and then the most alike."""
    # Of a done and an open row on one element, the done one is the old job. But a plan with no log
    # does not tell what was done before it.
    past, over = previous.log.jobs, (*done, *damage.cancelled)
    rows = (*damage.jobs, *over) if previous.is_bare else (*over, *damage.jobs)
    over_rows = {job.row for job in over}
    position: dict[int, int] = {}

    def is_over(job: Job | LoggedJob) -> bool:
        return job.row in over_rows if isinstance(job, Job) else job.done_min < math.inf

    keys: tuple[Callable[[Job | LoggedJob], Hashable], ...] = (
        lambda job: job.id and (ticket_key(job.id), job.element, job.type, is_over(job)),
        lambda job: job.id and (ticket_key(job.id), job.element),
        lambda job: job.id and ticket_key(job.id),
        lambda job: is_over(job) and (job.element, job.type),
        lambda job: (job.element, job.type, job.skill),
        lambda job: (job.element, job.type),
        lambda job: job.element,
    )
    for key in keys:
        taken = set(position.values())
        free: dict[Hashable, deque[int]] = defaultdict(deque)
        for at, was in enumerate(past):
            if at not in taken and key(was):
                free[key(was)].append(at)
        for job in rows:
            fits = (at for at in free.get(key(job), ()) if _may_be(job, past[at]))
            if job.row not in position and (found := next(fits, None)) is not None:
                position[job.row] = found
                free[key(job)].remove(found)
    return position


def _may_be(job: Job, was: LoggedJob) -> bool:
    """Two tickets on one element are two jobs."""
    return not (job.id and was.id) or ticket_key(job.id) == ticket_key(was.id)
