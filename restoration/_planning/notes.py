"""What a plan assumed about its crews and damage, and what the user should look into."""

import datetime as dt
from collections.abc import Sequence

from restoration._phrases import duration, some_of
from restoration._planning.calendars import LEAST_WORK_MIN
from restoration._planning.case import Case
from restoration._planning.records import Repair
from restoration._tables.crews import Roster
from restoration._tables.dates import machine_clock_change


def crew_assumptions(case: Case, roster: Roster) -> list[str]:
    """Where crews start, what they can do, and when they rest."""
    territory, notes = case.territory, list(roster.assumptions)
    unplaced = [
        row.name
        for row, crew in zip(case.crews, case.problem.crews, strict=True)
        if crew.first is None and (row.depot, row.lonlat, row.at) == (None, None, None)
    ]
    if unplaced and territory.depot is None:
        who = "Crews" if len(unplaced) == len(case.crews) else f"Crews {some_of(unplaced)}"
        notes.append(f"{who} start at the substation, bus {territory.feeder.sources[0].bus}.")
    if any(job.started for job in case.jobs):
        notes.append("A crew with a started repair is at its site, and finishes it first.")
    if any(case.problem.skill) and any(crew.skills is None for crew in case.crews):
        notes.append("A crew with no skills listed has them all.")
    resting = [crew for crew in case.crews if crew.shift_min]
    if any(crew.daily is None and crew.rest_from_min is None for crew in resting):
        notes.append("A crew's first shift begins when it is available. It rests where it is.")
    if any(crew.by_clock for crew in resting):
        notes.append(
            "A crew rests where it is, and sets out only if it can finish the job or do "
            f"{LEAST_WORK_MIN:g} min of it in that shift. It works overtime only to finish a job, "
            "and its next shift begins on time."
        )
    return notes


def job_assumptions(case: Case) -> list[str]:
    """Which jobs are pinned, urgent or given a skill, and how blocked ones are counted."""
    notes, problem = [], case.problem
    pins = [
        f"{job.name} to crew {case.crews[crew].name}"
        for job, crew in zip(case.jobs, problem.pinned.tolist(), strict=True)
        if job.crew and not job.started
    ]
    if pins:
        notes.append(f"Pinned by the damage table, so no other crew is tried: {some_of(pins, 50)}.")
    if urgent := [job.name for job in case.jobs if job.urgent]:
        notes.append(
            f"Urgent, so before a crew's other open jobs, with all that it waits for: "
            f"{some_of(urgent, 20)}."
        )
    given = {skill for job, skill in zip(case.jobs, problem.skill, strict=True) if not job.skill}
    if skills := sorted(f"'{skill}'" for skill in given if skill):
        notes.append(
            f"A job with no skill and no crew needs its type's usual skill, {' or '.join(skills)}."
        )
    if case.is_waiting.any():
        notes.append(
            "Customers behind blocked work stay dark. The objective leaves them out, and the "
            "customer minutes count them only until the last planned repair."
        )
    return notes


def urgent_waits(repairs: Sequence[Repair]) -> list[str]:
    """That a crew with other work stands by for an urgent job that may not start yet."""
    last_order = {repair.crew: repair.order for repair in sorted(repairs, key=lambda r: r.order)}
    return [
        f"{repair.job.title} is urgent, so crew {repair.crew} does none of its other jobs in the "
        f"{duration(wait_min)} until its not_before. To use that time, take off `urgent`."
        for repair in repairs
        if repair.job.urgent and repair.order < last_order[repair.crew]
        if (wait_min := min(repair.job.not_before_min, repair.start_min) - repair.arrive_min)
        > LEAST_WORK_MIN
    ]


def clock_warnings(start: dt.datetime | None, from_min: float, until_min: float) -> list[str]:
    """That clock times miss a change of the clocks, if they do."""
    if start is None or not machine_clock_change(start, from_min, until_min):
        return []
    return [
        "This machine's clocks change during the plan, and its clock times do not follow them. "
        "Give --timezone, such as America/Chicago."
    ]


def case_warnings(case: Case) -> list[str]:
    """Damage that is treated otherwise than its reporter may expect."""
    territory, notes = case.territory, list(case.travel.warnings)
    elements = {job.title: job.element for job in case.jobs}
    is_unprotected = territory.topology.outages.is_unprotected
    unprotected = [title for title, each in elements.items() if is_unprotected(each)]
    if unprotected and territory.device_kinds:
        notes.append(
            f"No protective device lies above {some_of(unprotected)}, so that damage is isolated "
            "where it lies."
        )
    needed = {job.skill for job in case.jobs}
    notes += [
        f"Crew {row.name} has the one skill '{skill}'. If that is a list, part it with semicolons."
        for row, crew in zip(case.crews, case.problem.crews, strict=True)
        for skill in sorted(crew.skills or ())
        if skill not in needed and needed.intersection(skill.split()).difference(crew.skills or ())
    ]
    if gone := [crew.name for crew in case.crews if crew.leaves_min <= crew.available_min]:
        notes.append(
            f"Gone by the time that it is available, so given no work: crew {some_of(gone)}."
        )
    if tireless := [crew.name for crew in case.crews if crew.worked_min and not crew.shift_min]:
        notes.append(
            f"worked_h has no effect on crew {some_of(tireless)}. Give a shift_h, or a shift_start "
            "and a shift_end."
        )
    branches = territory.feeder.branch_named
    ties = [
        title for title, each in elements.items() if each in branches and not branches[each].closed
    ]
    if ties:
        notes.append(f"Open in the model, so repaired but left open: {some_of(ties)}.")
    return notes
