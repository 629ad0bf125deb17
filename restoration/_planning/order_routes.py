"""The routes that the rows of anyone's own order stand for."""

import math
from dataclasses import replace

from restoration._files.table import refuse_rows
from restoration._phrases import some_of
from restoration._planning.case import Case
from restoration._planning.intake import Storm
from restoration._planning.listed import Matching, Numbers, crew_numbers, lacking_skill
from restoration._solver.dispatch import in_order
from restoration._solver.problem import Routes, eligible
from restoration._solver.timeline import broken_rules, timeline
from restoration._tables.job import Job
from restoration._tables.order import Entry, Order


class OrderRoutes:
    """An order read against a storm. One that cannot be carried out is refused.

    Attributes:
        jobs: For each entry its job, or None if that needs no crew now.
    """

    def __init__(self, order: Order, storm: Storm) -> None:
        self._case = case = storm.case
        self._crews = crews = crew_numbers(order.label, order.entries, case)
        self._matching = Matching(order.entries, crews, case)
        self.warnings = [*order.warnings, *_check_rows(order, self._matching.jobs, crews, storm)]
        self.jobs = self._matching.best(lambda jobs: _cost(case, _routes(case, crews, jobs)))
        _refuse_waits(order, self.jobs, case, self.routes)

    @property
    def routes(self) -> Routes:
        return _routes(self._case, self._crews, self.jobs)

    @property
    def assumptions(self) -> list[str]:
        notes = ["The order of repairs is the one that was given, and not the planner's."]
        if None in self._crews and len(self._case.crews) > 1:
            notes.append("A row with no crew goes to the first crew that is free and may do it.")
        if self._matching.is_in_doubt:
            notes.append("Jobs on one element are told apart in the order's favour, not by id.")
        return notes

    def read_as(self, planned: Routes) -> None:
        """Take the jobs to be those of a plan, if the rows list its elements for its crews."""
        known = self._case.jobs
        waiting = [[job for job in route if job < len(known)] for route in planned]
        jobs: Numbers = []
        for matched, crew in zip(self.jobs, self._crews, strict=True):
            route = waiting[crew or 0]
            if matched is None or not route or known[route[0]].element != known[matched].element:
                return
            jobs.append(route.pop(0))
        if not any(waiting) and self._matching.fits(jobs):
            self.jobs = jobs


def _check_rows(order: Order, jobs: Numbers, crews: Numbers, storm: Storm) -> list[str]:
    """Refuse rows that are no job, or not their crew's. Those that need no crew now are told."""
    case, allowed = storm.case, eligible(storm.case.problem)
    set_aside = (*storm.damage.done, *storm.damage.cancelled, *case.blocked)
    problems, warnings, skipped, busy = [], [], [], set()
    for entry, number, crew in zip(order.entries, jobs, crews, strict=True):
        if number is None:
            if any(_is_of(entry, job) for job in set_aside):
                skipped.append(entry.title)
            elif any(_is_of(entry, job) for job in case.jobs):
                problems.append(
                    (entry.row, f"{entry.title} is listed more often than it has jobs.")
                )
            else:
                why = "is not in the damage table. Add it there, or delete this row."
                problems.append((entry.row, f"{entry.title} {why}"))
            continue
        job, crew = case.jobs[number], crew if len(case.crews) > 1 else 0
        if crew is not None and not allowed[crew, number]:
            why = lacking_skill(case, crew, number) or (
                f"is for crew '{case.crews[case.problem.pinned[number]].name}' in row {job.row} "
                "of the damage"
            )
            problems.append((entry.row, f"{entry.title} {why}. Change its crew."))
        if job.started and crew is not None and crew in busy:
            warnings.append(f"{job.element} is started, so its crew finishes it first.")
        if entry.ticket and job.id and not entry.has_ticket(job.id):
            warnings.append(
                f"{order.label}, row {entry.row}: {job.element} has the id '{job.id}' in the "
                f"damage, not '{entry.ticket}'. The element counts."
            )
        busy.add(crew)
    refuse_rows(order.label, problems)
    if skipped:
        warnings.append(
            f"Done, cancelled or blocked, so left out of the order: {some_of(skipped)}."
        )
    return warnings


def _is_of(entry: Entry, job: Job) -> bool:
    return entry.has_ticket(job.id) or (bool(entry.element) and entry.element == job.element)


def _routes(case: Case, crews: Numbers, jobs: Numbers) -> Routes:
    """A begun job comes first, listed or not. A row with no crew goes to the first that is free."""
    problem = case.problem
    begun = {crew.first for crew in problem.crews}
    crew_of = {
        job: crew if len(problem.crews) > 1 else 0
        for job, crew in zip(jobs, crews, strict=True)
        if job is not None and job not in begun
    }
    if None in crew_of.values():
        pinned = problem.pinned.copy()
        for job, crew in crew_of.items():
            if crew is not None:
                pinned[job] = crew
        dealt = in_order(replace(problem, pinned=pinned), list(crew_of))
        return tuple(
            tuple(job for job in route if job in crew_of or job in begun) for route in dealt
        )
    routes = [[] if crew.first is None else [crew.first] for crew in problem.crews]
    for job, crew in crew_of.items():
        routes[crew or 0].append(job)
    return tuple(map(tuple, routes))


def _cost(case: Case, routes: Routes) -> tuple[int, float]:
    broken = sum(map(len, broken_rules(case.problem, routes).values()))
    return broken, timeline(case.problem, routes).objective


def _refuse_waits(order: Order, jobs: Numbers, case: Case, routes: Routes) -> None:
    """Name, for each crew that would wait for ever, the job at which it stops."""
    finish, rules = timeline(case.problem, routes).finish, case.problem.rules
    row_of, problems = dict(zip(jobs, order.entries, strict=True)), []
    for route in routes:
        stuck = next((job for job in route if finish[job] == math.inf), None)
        if stuck is not None and rules is not None:
            first = [job for job in rules.after.get(stuck, ()) if finish[job] == math.inf]
            names = some_of([case.problem.labels[job] for job in first])
            why = (
                f"must wait for {names}, which the order does not reach before it. List that first."
            )
            problems.append((row_of[stuck].row, f"{row_of[stuck].title} {why}"))
    refuse_rows(order.label, problems)
