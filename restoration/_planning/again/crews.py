"""Crews keep their places and their shifts, unless their table has news."""

import math
from collections.abc import Mapping, Sequence

from restoration._phrases import some_of
from restoration._planning.again.jobs import Progressed
from restoration._planning.calendars import shift_end_min
from restoration._tables.crews import CrewRow, Roster, with_hours_worked
from restoration._tables.previous import Previous
from restoration._tables.storm_log import LoggedJob

# A plan with no log kept nothing of these, so they are taken to be as they were.
_AS_THEY_WERE = ("depot", "shift_h", "rest_h")
_CARRIED_ON = (
    "Each crew is at the last job that it finished, and goes on with its shift. A cell of the crew "
    "table overrides that if it has changed since the previous plan."
)


def same_crews(previous: Previous) -> Roster:
    """The previous plan's crews, for when none are given."""
    crews = tuple(CrewRow(crew.name, skills=crew.skills) for crew in previous.log.crews)
    warning = "The previous plan kept only its crews' names. Give --crews for skills and shifts."
    return Roster(crews, warnings=(warning,) if previous.is_bare else ())


def follow_crews(roster: Roster, previous: Previous, progressed: Progressed) -> Roster:
    """The crews as they stand now."""
    before = {crew.name: crew for crew in previous.log.crews}
    last_jobs = _last_jobs(progressed)
    crews, cells = [], {}
    for crew in roster.crews:
        said, was = roster.cells.get(crew.name, {}), before.pop(crew.name, None)
        said_before = previous.log.cells.get(crew.name, {})
        if was is not None:
            if previous.is_bare:
                was, said_before = _from_its_table(crew, was, said, previous.elapsed_min)
            news = {column for column in said if said[column] != said_before.get(column)}
            crew = _with_hours(_placed(crew, was, last_jobs.get(crew.name), news), was, news)
        crews.append(crew)
        cells[crew.name] = {**said_before, **said}
    gone = f"In the previous plan and not in this one: crew {some_of(before)}."
    return Roster(
        tuple(crews),
        (*roster.assumptions, _CARRIED_ON),
        (*roster.warnings, *([gone] if before else [])),
        cells,
    )


def _last_jobs(progressed: Progressed) -> dict[str | None, LoggedJob]:
    """A job that is done out of its turn and ahead of time may have been anyone's."""
    first_open: dict[str | None, int] = {}
    for job in progressed.known.values():
        first_open[job.crew] = min(job.order, first_open.get(job.crew, job.order))
    theirs = (
        job
        for job in progressed.just_done
        if job.finish_min <= 0 or job.order < first_open.get(job.crew, math.inf)
    )
    return {job.crew: job for job in sorted(theirs, key=lambda job: (job.done_min, job.order))}


def _from_its_table(
    crew: CrewRow, was: CrewRow, said: Mapping[str, str], elapsed_min: float
) -> tuple[CrewRow, Mapping[str, str]]:
    set_out_alike = math.isclose(was.available_min + elapsed_min, crew.available_min, abs_tol=0.01)
    same: Sequence[str] = (*_AS_THEY_WERE, *(["available_min"] if set_out_alike else []))
    was = was._replace(depot=crew.depot, shift_min=crew.shift_min, rest_min=crew.rest_min)
    return was, {column: said[column] for column in same if column in said}


def _placed(crew: CrewRow, was: CrewRow, last: LoggedJob | None, news: set[str]) -> CrewRow:
    if news & {"lon", "lat"}:
        return crew
    if "depot" in news:
        return crew._replace(lonlat=None)
    at, lonlat = (was.at, was.lonlat) if last is None else (last.element, last.lonlat)
    return crew._replace(depot=was.depot, at=at, lonlat=lonlat)


def _with_hours(crew: CrewRow, was: CrewRow, news: set[str]) -> CrewRow:
    arrives_anew = bool(news & {"available_min", "available_at"})
    shift = crew if news & {"shift_h", "rest_h", "shift_start", "shift_end"} else was
    crew = crew._replace(
        available_min=crew.available_min if arrives_anew else max(0.0, was.available_min),
        leaves_min=(crew if "leaves_at" in news else was).leaves_min,
        overtime_min=(crew if news & {"overtime_min", "overtime_h"} else was).overtime_min,
        by_clock=crew.by_clock or was.by_clock,
        daily=shift.daily,
        shift_min=shift.shift_min,
        rest_min=shift.rest_min,
        worked_min=crew.worked_min if "worked_h" in news else None,
        rest_from_min=None,
    )
    if crew.shift_min is None or crew.worked_min is not None:
        return with_hours_worked(crew)
    if crew.daily is not None:
        return crew._replace(rest_from_min=was.rest_from_min if shift is was else None)
    if was.available_min >= 0 and was.rest_from_min is None:
        return crew
    began_min = _shift_began_min(was)
    is_rested = crew.available_min >= began_min + crew.shift_min + crew.rest_min
    return (
        crew
        if arrives_anew and is_rested
        else crew._replace(rest_from_min=began_min + crew.shift_min)
    )


def _shift_began_min(was: CrewRow) -> float:
    """When the last shift that a crew has begun by now did so."""
    if was.shift_min is None:
        return was.available_min
    if was.daily is not None:
        return was.daily.end_after(0.0) - was.shift_min
    now = was._replace(rest_from_min=shift_end_min(was), available_min=max(0.0, was.available_min))
    return shift_end_min(now) - was.shift_min
