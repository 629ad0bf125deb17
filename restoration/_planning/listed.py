"""Which crew and which job of a storm each row of an order or a schedule means."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from itertools import chain, combinations, permutations
from typing import Any

import numpy as np

from restoration._errors import InputError
from restoration._files.table import refuse_rows
from restoration._files.values import CellError
from restoration._phrases import counted, some_of
from restoration._planning.case import Case
from restoration._planning.duties import find_crew
from restoration._solver.problem import eligible
from restoration._tables.crews import CrewRow, Roster, numbered_crews
from restoration._tables.damage import ticket_key
from restoration._tables.job import Damage
from restoration._tables.order import Entry

# For each entry, the number of its job or of its crew, if it has one.
Numbers = list[int | None]

# Trying one reading takes time in proportion to the entries; this is a few seconds in all.
_MOST_ENTRIES_TRIED = 500_000
_MOST_PERMUTED = 4


def named_crews(entries: Sequence[Entry], count: int | None, damage: Damage) -> Roster:
    """With no crew table, the crews are those named, and as many others as make up a count."""
    given = {each.crew for each in entries} | {job.crew for job in damage.jobs}
    spelt = {name.lstrip("0"): name for name in sorted(filter(None, given))}  # 01 is 1.
    names = sorted(spelt.values(), key=lambda name: (len(name), name))
    numbered = numbered_crews(max(len(names), 1) if count is None else count)
    if {crew.name for crew in numbered.crews}.issuperset(spelt):
        return numbered
    if len(names) > len(numbered.crews):
        raise InputError(
            f"The tables name {counted(len(names), 'crew')} ({some_of(names)}), and --crews is "
            f"{count}. Leave it out, or give a crew table."
        )
    others = [crew for crew in numbered.crews if crew.name not in spelt]
    crews = (*map(CrewRow, names), *others)[: len(numbered.crews)]
    return Roster(crews, ("With no crew table, the crews are alike, and never rest.",))


def started_as_listed(entries: Sequence[Entry], damage: Damage) -> Damage:
    """A started job that names no crew is with the crew that is listed for it."""
    # A crew does its started job first. An order has no finishes, and stays as it is.
    in_turn = sorted(entries, key=lambda entry: np.nan_to_num(entry.finish_min))
    firsts = list({entry.crew: entry for entry in reversed(in_turn)}.values())[::-1]
    busy, jobs = {job.crew for job in damage.jobs if job.started}, []
    for job in damage.jobs:
        if job.started and job.crew is None:
            by_ticket = (entry for entry in in_turn if entry.has_ticket(job.id))
            by_element = (entry for entry in (*firsts, *in_turn) if entry.element == job.element)
            crews = (entry.crew for entry in chain(by_ticket, by_element))
            job = job._replace(crew=next((c for c in crews if c and c not in busy), None))
            busy.add(job.crew)
        jobs.append(job)
    return damage._replace(jobs=tuple(jobs))


def crew_numbers(label: str, entries: Sequence[Entry], case: Case) -> Numbers:
    """Refuse the rows whose crew is not known."""
    names = [crew.name for crew in case.crews]
    numbers: Numbers = []
    problems = []
    for entry in entries:
        try:
            numbers.append(None if entry.crew is None else find_crew(entry.crew, names))
        except CellError as error:
            problems.append((entry.row, f"{entry.title} {error}"))
    refuse_rows(label, problems)
    return numbers


def lacking_skill(case: Case, crew: int, number: int) -> str | None:
    """What to say if a crew lacks the skill for a job."""
    skill, skills = case.problem.skill[number], case.problem.crews[crew].skills
    if skill is None or skills is None or skill in skills:
        return None
    return f"needs the skill '{skill}', which crew '{case.crews[crew].name}' lacks"


class Matching:
    """The job of each entry. Several jobs on one element may leave more than one reading."""

    def __init__(self, entries: Sequence[Entry], crews: Numbers, case: Case) -> None:
        from scipy.optimize import linear_sum_assignment

        self._entries, self._crews, self._case = entries, crews, case
        self._allowed = eligible(case.problem)
        element_of = {ticket_key(job.id): job.element for job in case.jobs if job.id}
        rows_on, jobs_on = defaultdict(list), defaultdict(list)
        for at, entry in enumerate(entries):
            rows_on[entry.element or element_of.get(ticket_key(entry.ticket))].append(at)
        for number, job in enumerate(case.jobs):
            jobs_on[job.element].append(number)
        self.jobs: Numbers = [None] * len(entries)
        self._groups = []
        for element, jobs in jobs_on.items():
            if rows := rows_on[element]:
                misfit = np.array([[self._misfit(at, job) for job in jobs] for at in rows])
                apart = np.subtract.outer(range(len(rows)), range(len(jobs))) ** 2
                pairs = zip(*linear_sum_assignment(misfit + apart / (apart.sum() + 1)), strict=True)
                for row, column in pairs:
                    self.jobs[rows[row]] = jobs[column]
                self._groups.append([at for at in rows if self.jobs[at] is not None])
        self._groups = [rows for rows in self._groups if len(rows) > 1]

    def fits(self, jobs: Numbers) -> bool:
        """Whether another reading agrees with what the rows say as well as the first."""
        pairs = enumerate(zip(self.jobs, jobs, strict=True))
        return sum(self._misfit(at, b) - self._misfit(at, a) for at, (a, b) in pairs if a != b) <= 0

    @property
    def is_in_doubt(self) -> bool:
        return any(next(self._others(self.jobs, rows), None) for rows in self._groups)

    def best(self, cost: Callable[[Numbers], Any]) -> Numbers:
        """The benefit of the doubt: exchange the jobs on each element while that costs less."""
        best, least, tries = self.jobs, cost(self.jobs), _MOST_ENTRIES_TRIED // (len(self.jobs) + 1)
        before = None
        while best is not before:
            before = best
            for rows in self._groups:
                for other in self._others(best, rows):
                    if (tries := tries - 1) < 0:
                        return best
                    if (its_cost := cost(other)) < least:
                        best, least = other, its_cost
        return best

    def _others(self, jobs: Numbers, rows: list[int]) -> Iterator[Numbers]:
        for some in [tuple(rows)] if len(rows) <= _MOST_PERMUTED else combinations(rows, 2):
            for shuffled in list(permutations(some))[1:]:
                other = jobs.copy()
                for at, source in zip(some, shuffled, strict=True):
                    other[at] = jobs[source]
                if self.fits(other):
                    yield other

    def _misfit(self, at: int, number: int | None) -> int:
        """A ticket outweighs a repair time, and that a crew's skills."""
        if number is None:
            return 0
        entry, crew, job = self._entries[at], self._crews[at], self._case.jobs[number]
        is_named = entry.has_ticket(job.id or self._case.problem.labels[number])
        other_time = entry.repair_min is not None and abs(entry.repair_min - job.repair_min) > 0.01
        other_crew = crew is not None and not self._allowed[crew, number]
        # A started job need not be listed, so it is the one to leave out.
        return -1000 * is_named + 100 * other_time + 10 * other_crew + job.started
