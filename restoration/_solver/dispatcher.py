"""Hands jobs out to crews as they come free, within a problem's rules."""

import heapq
import math
from collections.abc import Callable

import numpy as np

from restoration._solver.calendars import Visit
from restoration._solver.problem import Flags, Floats, Ints, Problem, Routes, calendars, eligible
from restoration._solver.rules import Rules
from restoration._solver.timeline import timeline

Rule = Callable[[Ints, Floats], int]
"""Picks one of the faults that a crew may take, given its drive to every fault."""

_MOST_TRIES = 4


def hand_out_by_rules(problem: Problem, choose: Rule) -> Routes:
    """Routes that keep every rule, except perhaps the times at which crews leave.

    Optional jobs are left out unless some weight would then wait for ever. Jobs left over when
    their crews have gone are given the first choice in another try.
    """
    rules = problem.rules or Rules()
    wanted = np.ones(problem.num_faults, dtype=np.bool_)
    wanted[list(rules.optional)] = False
    routes = _best_try(problem, choose, wanted)
    if rules.optional and timeline(problem, routes).objective == math.inf:
        return _best_try(problem, choose, np.ones_like(wanted))
    return routes


def _best_try(problem: Problem, choose: Rule, wanted: Flags) -> Routes:
    pressing = np.zeros_like(wanted)
    for _ in range(_MOST_TRIES):
        board = Board(problem, wanted)
        board.share_urgent()
        board.hand_out(choose, pressing)
        left_over = board.waiting.copy()
        board.share(board.waiting.copy())
        if not (left_over & ~pressing).any():
            break
        pressing |= left_over
    return tuple(tuple(route) for route in board.routes)


class Board:
    """The jobs handed out so far, starting with those that are begun.

    A job is handed out only after all that it waits for, so no crews wait for one another for ever.
    """

    def __init__(self, problem: Problem, wanted: Flags) -> None:
        self._problem, self._rules = problem, problem.rules or Rules()
        self._calendars, self._allowed = calendars(problem), eligible(problem)
        self.waiting = wanted.copy()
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

    def share_urgent(self) -> None:
        """Hand out the urgent jobs."""
        urgent = np.zeros_like(self.waiting)
        urgent[list(self._rules.urgent)] = True
        self.share(urgent)

    def share(self, jobs: Flags) -> None:
        """Give these jobs, as they get ready, each to the crew that would finish it first."""
        while len(candidates := np.flatnonzero(jobs & self.waiting & (self._held_by == 0))):
            job = candidates.item(self._ready[candidates].argmin())
            offers = []
            for crew in np.flatnonzero(self._allowed[:, job]).tolist():
                finish = self._visit(crew, job).finish
                offers.append((max(0.0, finish - self._calendars[crew].leaves), finish, crew))
            self._give(min(offers)[2], job)

    def hand_out(self, choose: Rule, pressing: Flags) -> None:
        """Let the crew that is on shift and free first choose, until none can take a job."""
        queue = [(self._calendars[crew].resumes(t), crew) for crew, t in enumerate(self._free)]
        heapq.heapify(queue)
        idle: list[tuple[float, int]] = []
        while queue:
            now, crew = heapq.heappop(queue)
            job = self._choice(crew, now, choose, pressing)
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

    def _choice(self, crew: int, now: float, choose: Rule, pressing: Flags) -> int | None:
        """The rule's choice among the jobs with the least wait that end before the crew leaves."""
        calendar = self._calendars[crew]
        drive = self._problem.travel[self._place[crew], self._problem.num_depots :]
        jobs = np.flatnonzero(self.waiting & self._allowed[crew] & (self._held_by == 0))
        if calendar.leaves < math.inf:
            start = np.maximum(self._free[crew] + drive[jobs], self._ready[jobs])
            jobs = jobs[start + self._problem.repair[jobs] <= calendar.leaves + calendar.slack]
        while len(jobs):
            first = jobs[pressing[jobs]] if pressing[jobs].any() else jobs
            wait = np.maximum(0.0, self._ready[first] - now - drive[first])
            job = choose(first[wait == wait.min()], drive)
            if self._visit(crew, job).finish <= calendar.leaves + calendar.slack:
                return job
            jobs = jobs[jobs != job]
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
