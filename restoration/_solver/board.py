"""Hands jobs out to crews one at a time, within a problem's rules."""

import heapq
import math
from collections.abc import Callable, Sequence

import numpy as np

from restoration._solver.calendars import Visit
from restoration._solver.problem import Flags, Floats, Ints, Problem, calendars, eligible
from restoration._solver.rules import Rules

Rule = Callable[[Ints, Floats], int]
"""Picks one of the faults that a crew may take, given its drive to every fault."""


class Board:
    """The jobs handed out so far, starting with those that are begun.

    A job is handed out only after all that it waits for, so no crews wait for one another for ever.
    """

    def __init__(self, problem: Problem, wanted: Flags) -> None:
        self._problem, self._rules = problem, problem.rules or Rules()
        self._calendars, self._allowed = calendars(problem), eligible(problem)
        self.waiting = wanted.copy()
        self.urgent = np.zeros_like(wanted)
        self.urgent[list(self._rules.urgent)] = True
        self.finish = np.full(problem.num_faults, math.inf)
        self.routes: list[list[int]] = [[] for _ in problem.crews]
        self._free = [crew.available for crew in problem.crews]
        self._place = [crew.start for crew in problem.crews]
        self._ready = np.zeros(problem.num_faults)
        self._ready[list(self._rules.not_before)] = list(self._rules.not_before.values())
        self._held_by = np.zeros(problem.num_faults, dtype=np.int64)
        self._holds: dict[int, list[int]] = {}
        for job, others in self._rules.after.items():
            self._held_by[job] = len(others)
            for other in others:
                self._holds.setdefault(other, []).append(job)
        for number, crew in enumerate(problem.crews):
            if crew.first is not None:
                self._give(number, crew.first)

    def follow(self, routes: Sequence[Sequence[int]], jobs: Flags) -> None:
        """Give these jobs to the crews that have them in `routes`, in order, and share the rest.

        If every crew is held up, a job that the first of them waits for is brought forward.
        """
        crew_of = {
            job: crew
            for crew, route in enumerate(routes)
            for job in route
            if jobs[job] and self._allowed[crew, job]
        }
        queues = [
            [job for job in reversed(route) if crew_of.get(job) == crew]
            for crew, route in enumerate(routes)
        ]
        while any(queues):
            before = sum(map(len, queues))
            for crew, queue in enumerate(queues):
                while queue and self._held_by[queue[-1]] == 0:
                    if self.waiting[job := queue.pop()]:
                        self._give(crew, job)
            if sum(map(len, queues)) == before:
                job = next(queue[-1] for queue in queues if queue)
                while self._held_by[job]:
                    job = next(other for other in self._rules.after[job] if self.waiting[other])
                self._give(crew_of[job] if job in crew_of else self._soonest(job), job)
        self.share(jobs)

    def share(self, jobs: Flags) -> None:
        """Give these jobs, as they get ready, each to the crew that would finish it first."""
        while len(candidates := np.flatnonzero(jobs & self.waiting & (self._held_by == 0))):
            job = candidates.item(self._ready[candidates].argmin())
            self._give(self._soonest(job), job)

    def hand_out(
        self, choose: Rule, pressing: Flags | None = None, own: Flags | None = None
    ) -> None:
        """Let the crew that is on shift and free first choose, until none can take a job.

        It takes a `pressing` job if it can, and only the jobs in its row of `own`.
        """
        own = self._allowed if own is None else own
        queue = [(self._calendars[crew].resumes(t), crew) for crew, t in enumerate(self._free)]
        heapq.heapify(queue)
        idle: list[tuple[float, int]] = []
        while queue:
            now, crew = heapq.heappop(queue)
            job = self._choice(crew, now, choose, own[crew], pressing)
            if job is None:
                idle.append((now, crew))
                continue
            depart = self._visit(crew, job).depart
            if depart <= now:
                self._give(crew, job)
                depart = self._calendars[crew].resumes(self._free[crew])
                while job in self._holds and idle:
                    heapq.heappush(queue, idle.pop())
            heapq.heappush(queue, (depart, crew))

    def _soonest(self, job: int) -> int:
        """The crew that would finish a job first, of those that overrun their stay the least."""
        crews = np.flatnonzero(self._allowed[:, job])
        drive = self._problem.travel[np.array(self._place)[crews], self._problem.num_depots + job]
        least = np.maximum(np.array(self._free)[crews] + drive, self._ready[job])
        least += self._problem.repair[job]
        best = math.inf, math.inf, -1
        for at in np.argsort(least, kind="stable").tolist():
            if best[:2] <= (0.0, least[at]):
                break
            finish = self._visit(crew := crews.item(at), job).finish
            best = min(best, (max(0.0, finish - self._calendars[crew].leaves), finish, crew))
        return best[2]

    def _choice(
        self, crew: int, now: float, choose: Rule, own: Flags, pressing: Flags | None
    ) -> int | None:
        """The rule's choice among the jobs with the least wait that end before the crew leaves."""
        calendar = self._calendars[crew]
        drive = self._problem.travel[self._place[crew], self._problem.num_depots :]
        jobs = np.flatnonzero(self.waiting & own & (self._held_by == 0))
        if calendar.leaves < math.inf:
            free, repair = self._free[crew], self._problem.repair[jobs]
            rests = calendar.rests(free, min(calendar.leaves, free + 7 * calendar.period))
            resting = sum(end - begin for begin, end in rests)
            start = np.maximum(
                free + drive[jobs] + max(0, resting - calendar.overtime), self._ready[jobs]
            )
            jobs = jobs[start + repair <= calendar.leaves + calendar.slack]
        while len(jobs):
            first = jobs[pressing[jobs]] if pressing is not None and pressing[jobs].any() else jobs
            wait = np.maximum(0.0, self._ready[first] - now - drive[first])
            job = choose(first[wait == wait.min()], drive)
            if self._visit(crew, job).finish <= calendar.leaves + calendar.slack:
                return job
            # Nor are longer jobs tried, which would take long and seldom fit.
            jobs = jobs[self._problem.repair[jobs] < self._problem.repair[job]]
        return None

    def _visit(self, crew: int, job: int) -> Visit:
        problem = self._problem
        drive = problem.travel.item(self._place[crew], problem.num_depots + job)
        repair, begun = problem.repair.item(job), job == problem.crews[crew].first
        ready = self._ready.item(job)
        return self._calendars[crew].visit(self._free[crew], drive, repair, ready, begun=begun)

    def _give(self, crew: int, job: int) -> None:
        self._free[crew] = self.finish[job] = self._visit(crew, job).finish
        self._place[crew] = self._problem.num_depots + job
        self.routes[crew].append(job)
        self.waiting[job] = False
        for held in self._holds.get(job, ()):
            self._held_by[held] -= 1
            self._ready[held] = max(self._ready[held], self._free[crew])
