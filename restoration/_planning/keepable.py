"""Whether the crews could keep a schedule's finish times.

Each test is a necessary condition, so a schedule that fails one cannot be kept.
"""

import heapq
import math
from dataclasses import replace

from restoration._options.keywords import PlanOptions
from restoration._phrases import counted, duration, some_of
from restoration._planning.case import Case
from restoration._planning.intake import Storm
from restoration._planning.listed import Matching, Numbers, crew_numbers, lacking_skill
from restoration._solver.calendars import Calendar
from restoration._solver.problem import Problem, calendars
from restoration._solver.rules import Rules
from restoration._solver.timeline import broken_rules, timeline
from restoration._tables.finishes import ROUNDING_MIN
from restoration._tables.job import Damage
from restoration._tables.order import Entry


def check_times(
    label: str, entries: list[Entry], storm: Storm, options: PlanOptions
) -> tuple[list[str], list[str]]:
    """The failures and the warnings of a schedule.

    It fails only by what was given. A drive counts with roads, the first one only with crews or a
    depot too, and the number of crews only if the rows name them or the options give them.
    """
    case, entries = storm.case, sorted(entries, key=lambda entry: entry.finish_min)
    crews = crew_numbers(label, entries, case)
    is_counted = options["crews"] is not None
    if is_counted and len(case.crews) == 1:
        crews = [0] * len(entries)
    travel = case.problem.travel.copy()
    if options["roads"] is None:
        travel[:] = 0
    elif not is_counted and options["depot"] is None:
        travel[: case.problem.num_depots] = 0
    # Not to set out for a few minutes of work is our own choice, and no limit on anyone's.
    rules = case.problem.rules or Rules()
    eager = {crew: replace(each, least_work=-math.inf) for crew, each in rules.calendars.items()}
    guessed = replace(case.problem, rules=replace(rules, calendars=eager))
    known = replace(guessed, travel=travel)

    def flaws(problem: Problem, jobs: Numbers) -> dict[int, str]:
        return _flaws(case, problem, entries, crews, jobs)

    jobs = Matching(entries, crews, case).best(lambda jobs: len(flaws(known, jobs)))
    found, warnings = flaws(known, jobs), []
    at_once = _jobs_at_once(known, entries, jobs)
    if is_counted:
        too_many = {at: count for at, count in at_once.items() if count > len(case.crews)}
        there = counted(len(case.crews), "crew")
        found = {at: f"makes {n} repairs at once for {there}" for at, n in too_many.items()} | found
    elif None in crews and (most := max(at_once.values(), default=0)) > 1:
        warnings.append(f"The schedule needs {most} crews or more. Give a crew column or --crews.")
    if not found and (tight := flaws(guessed, jobs)):
        rows = some_of([f"row {entries[at].row}" for at in sorted(tight)])
        warnings.append(
            f"{label}: by a guess at the drives, there is too little time for {rows}. Give --roads "
            "and --crews to check that."
        )
    warnings += _choices_broken(label, case, entries, crews, jobs)
    unmatched = [at for at, job in enumerate(jobs) if job is None]
    found |= {at: why for at in unmatched if (why := _blocked(entries[at], storm.damage))}
    if extra := [entries[at].element for at in unmatched if at not in found]:
        warnings.append(f"No open job of the damage, so its time is not checked: {some_of(extra)}.")
    return [
        f"{label}, row {entries[at].row}: {entries[at].element} {found[at]}."
        for at in sorted(found, key=lambda at: entries[at].row)
    ], warnings


def _flaws(
    case: Case, problem: Problem, entries: list[Entry], crews: Numbers, jobs: Numbers
) -> dict[int, str]:
    """Why each entry cannot be kept, by its position. Entries are sorted by their finish."""
    rules, depots = problem.rules, problem.num_depots
    at_of = {job: at for at, job in enumerate(jobs) if job is not None}
    routes: list[list[int]] = [[] for _ in problem.crews]
    hours, flaws, in_rest = calendars(problem), {}, {}
    for job, at in at_of.items():
        crew, finish_min, need_min = crews[at], entries[at].finish_min, problem.repair.item(job)
        # Each moment from which the job takes so long.
        limits = [(0.0, need_min, "the start")]
        if rules is not None:
            limits.append((rules.not_before.get(job, 0.0), need_min, "its not_before"))
            before = (entries[at_of[other]] for other in rules.after.get(job, ()) if other in at_of)
            limits += [(e.finish_min, need_min, f"row {e.row}, which it waits for") for e in before]
        ready_min = max(limit[0] for limit in limits)
        if crew is not None and routes[crew]:
            last = entries[at_of[routes[crew][-1]]]
            drive_min = problem.travel.item(depots + routes[crew][-1], depots + job)
            limits.append((last.finish_min, drive_min + need_min, f"its crew's row {last.row}"))
        since_min, total_min, what = max(limits, key=lambda limit: limit[0] + limit[1])
        if finish_min + ROUNDING_MIN < since_min + total_min:
            when = "before" if finish_min < since_min else "after"
            drive = " with the drive" if total_min > need_min else ""
            flaws[at] = (
                f"takes {duration(total_min)}{drive}, but is finished "
                f"{duration(abs(finish_min - since_min))} {when} {what}"
            )
        if never := [o for o in (rules.after.get(job, ()) if rules else ()) if o not in at_of]:
            flaws[at] = f"must wait for {case.jobs[never[0]].title}, which is never repaired"
        times = (need_min, ready_min, finish_min)
        if crew is None:
            able = (each for each in range(len(hours)) if not lacking_skill(case, each, job))
            if not any(_fits(hours[n], problem.crews[n].available, 0.0, *times) for n in able):
                in_rest[at] = "fits into the hours of no crew that could do it"
        else:
            free_min, drive_min = (last.finish_min, drive_min) if routes[crew] else (0.0, 0.0)
            free_min = max(free_min - ROUNDING_MIN, problem.crews[crew].available)
            if not _fits(hours[crew], free_min, drive_min, *times):
                in_rest[at] = f"needs crew '{case.crews[crew].name}' to work outside its hours"
            routes[crew].append(job)
            if lacking := lacking_skill(case, crew, job):
                flaws[at] = lacking
    soonest = timeline(problem, routes).finish
    for row, route in zip(case.crews, routes, strict=True):
        for job in route:
            if at_of[job] in flaws or soonest[job] == math.inf:
                break  # The rest of the route would only repeat it.
            if (early_min := soonest[job] - entries[at_of[job]].finish_min) > ROUNDING_MIN:
                flaws[at_of[job]] = (
                    f"is finished {duration(early_min)} sooner than crew '{row.name}' can, with "
                    "its earlier jobs and its hours"
                )
                break
    for crew, (calendar, route) in enumerate(zip(hours, routes, strict=True)):
        for at in map(at_of.__getitem__, route):
            if entries[at].finish_min > calendar.leaves + calendar.slack + ROUNDING_MIN:
                flaws.setdefault(at, f"is finished after crew '{case.crews[crew].name}' has left")
    return in_rest | flaws


def _fits(
    hours: Calendar,
    free_min: float,
    drive_min: float,
    need_min: float,
    ready_min: float,
    finish_min: float,
) -> bool:
    """Whether a crew can have a job done by a time, and is still at work then."""
    soonest_min = hours.visit(free_min, drive_min, need_min, ready_min - ROUNDING_MIN).finish
    begin_min, _ = hours.window(hours.window_at(finish_min - hours.overtime - ROUNDING_MIN))
    return max(soonest_min, begin_min) - ROUNDING_MIN <= finish_min <= hours.leaves + ROUNDING_MIN


def _blocked(entry: Entry, damage: Damage) -> str | None:
    """What to say of a row that is no open job, if it can only be a blocked one."""
    there = [job for job in (*damage.done, *damage.jobs) if job.element == entry.element]
    meant = [job for job in there if entry.has_ticket(job.id)] or there
    if any(job in damage.done for job in meant):
        return None
    return next((f"is blocked ({job.blocked})" for job in meant if job.blocked), None)


def _choices_broken(
    label: str, case: Case, entries: list[Entry], crews: Numbers, jobs: Numbers
) -> list[str]:
    """Crews could keep a schedule that ignores `urgent` or a pin, so those are only told."""
    routes: list[list[int]] = [[] for _ in case.crews]
    for crew, job in zip(crews, jobs, strict=True):
        if crew is not None and job is not None:
            routes[crew].append(job)
    broken, entry_of = broken_rules(case.problem, routes), dict(zip(jobs, entries, strict=True))
    told = {
        "urgent, and after a job that is not": broken.get("urgent", ()),
        "with another crew than in the damage": [
            job for job in broken.get("crew", ()) if case.problem.pinned[job] >= 0
        ],
    }
    return [
        f"{label}, {some_of([f'row {entry_of[job].row}' for job in found])}: {what}."
        for what, found in told.items()
        if found
    ]


def _jobs_at_once(problem: Problem, entries: list[Entry], jobs: Numbers) -> dict[int, int]:
    """How many repairs are under way as each begins, if each begins as late as it can."""
    begins = sorted(
        (entries[at].finish_min - problem.repair.item(job), at)
        for at, job in enumerate(jobs)
        if job is not None and problem.repair[job] > ROUNDING_MIN
    )
    ends: list[float] = []
    counts = {}
    for begin_min, at in begins:
        while ends and ends[0] <= begin_min + ROUNDING_MIN:
            heapq.heappop(ends)
        heapq.heappush(ends, entries[at].finish_min)
        counts[at] = len(ends)
    return counts
