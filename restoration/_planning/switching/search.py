"""Choose the routes together with the switching.

The solver routes crews for a supply that stands in for the limits, and OpenDSS then decides how
much of each transfer holds. Where it cuts one short, the next supply has a barrier.
"""

import random
import time
from contextlib import closing
from dataclasses import replace
from operator import attrgetter

import numpy as np

from restoration._planning.again.stability import unchanged_routes
from restoration._planning.case import Case
from restoration._planning.supply import LoadSupply
from restoration._planning.switching.control_room import Barrier, Candidate, ControlRoom
from restoration._planning.switching.flows import Budget, PowerFlows
from restoration._planning.switching.moves import promising_moves
from restoration._planning.switching_data import SwitchingRules
from restoration._progress import silent
from restoration._solver.methods import run_method, warm_up
from restoration._solver.problem import Routes
from restoration._solver.settings import Settings
from restoration._solver.solution import Solution, rerouted
from restoration._solver.supply import Gate
from restoration._solver.timeline import timeline

_STEP = "Choosing the switching"
_MOST_IDLE_ROUNDS = 10
_MOST_POLISHED = 40
# Shares of the budget.
_FIRST_SWITCHING, _BOUND, _PROOF, _ROUND = 0.4, 0.15, 0.5, 0.03
_FIRST_CHECK, _SEARCH_END, _CORRECTIONS_END = 0.6, 0.9, 1.5
# While routes are compared, a transfer that could gain less than this share is left untried.
_ROUGH_SHARE = 0.002
_FORGETTING = 0.3
_LEAST_HEDGE = 0.03
_TOLERANCE = 1e-9


def plan_switching(
    case: Case, ties_open: Solution, rules: SwitchingRules, settings: Settings
) -> tuple[Case, Solution]:
    """Improve on the best routes with the ties open. The case that is returned has the sheet."""
    began_s, budget = time.perf_counter(), Budget(settings)
    with closing(PowerFlows(rules.limits, budget)) as flows:
        with budget.paused():
            search = _Search(ControlRoom(case, rules, flows), flows, budget, settings, ties_open)
        try:
            if not ties_open.interrupted:
                search.run()
        except KeyboardInterrupt:
            flows.close()
            search.is_interrupted = True
        case, routes = search.finish()
    objective = timeline(case.problem, routes).objective
    if objective > ties_open.objective and not case.blocked:
        case, routes = search.without_switching()
        objective = ties_open.objective
    is_proven = objective <= search.lower_bound * (1 + _TOLERANCE)
    searched = replace(
        ties_open,
        lower_bound=search.lower_bound,
        seconds=ties_open.seconds + time.perf_counter() - began_s,
        interrupted=search.is_interrupted,
    )
    return case, rerouted(searched, routes, objective, proven=is_proven)


def warm_up_switching(case: Case, settings: Settings) -> None:
    """Compile or load the solver for problems with a supply."""
    no_gates = LoadSupply([Gate()], np.full(len(case.is_waiting), -1))
    warm_up(case.with_supply(no_gates).problem, "auto", settings)


def switch_along(case: Case, routes: Routes, rules: SwitchingRules, settings: Settings) -> Case:
    """The switching for routes that are not to be changed, so with no visit to a manual switch."""
    with closing(PowerFlows(rules.limits, Budget(settings))) as flows:
        room = ControlRoom(case, rules, flows)
        candidate = room.switch(routes, 0.0)
        flows.until_share = _CORRECTIONS_END
        return room.settled(room.confirmed(candidate, 0.0))


class _Search:
    def __init__(
        self,
        room: ControlRoom,
        flows: PowerFlows,
        budget: Budget,
        settings: Settings,
        ties_open: Solution,
    ) -> None:
        self._room, self._flows, self._budget = room, flows, budget
        self._progress, self._seed = settings.progress, settings.seed
        self._random = random.Random(settings.seed)
        every_tie = [(f, t) for f, each in enumerate(room.networks) for t in each.ties]
        self._bests: list[Candidate] = []
        self._ties_open = room.switch(ties_open.routes, 0.0, every_tie)
        self._seen: dict[Routes, set[Barrier]] = {}
        warm_up_switching(room.case, settings)
        self._polished: Candidate | None = None
        self.lower_bound = 0.0
        self.is_interrupted = ties_open.interrupted

    def run(self) -> None:
        """Search until the budget is spent, the bound is met, or nothing new turns up."""
        self._flows.until_share = _FIRST_SWITCHING
        barriers = self._try(self._best.routes)
        self._flows.until_share = _SEARCH_END
        for share in (_BOUND, _PROOF):
            relaxed = self._solve(self._room.without_limits(), {}, "auto", share)
            self.lower_bound = max(self.lower_bound, relaxed.lower_bound)
            barriers = barriers | self._try(relaxed.routes)
            do_limits_bind = self._objective(self._best) > relaxed.objective * (1 + _TOLERANCE)
            if do_limits_bind or relaxed.status == "optimal":
                break
        if do_limits_bind or self._room.case.blocked:
            self._learn(barriers)

    def finish(self) -> tuple[Case, Routes]:
        """Add the small transfers to the best candidate, and have every state of it solved."""
        self._progress(f"{_STEP}: checking each step", None)
        self._flows.until_share = 0.0 if self.is_interrupted else 1.0
        self._keep(self._room.switch(self._best.routes, 0.0))
        self._flows.until_share = self._budget.share_spent + _CORRECTIONS_END - 1
        if not self.is_interrupted and (unchanged := unchanged_routes(self._room.case.problem)):
            as_before = self._room.switch(unchanged[0], 0.0)
            _, least_gain = unchanged_routes(self._room.settled(as_before).problem) or unchanged
            if as_before.cost - self._best.cost < least_gain:
                self._bests = [as_before]
        best = self._ties_open
        # The first is on the routes of the ties open, so whatever is left of it is a gain.
        for candidate in (self._best, *self._bests[:1]):
            if best is self._ties_open or _is_better(candidate, best):
                best = min(self._room.confirmed(candidate, 0.0), best, key=attrgetter("cost"))
        return self._room.settled(best), best.routes

    def without_switching(self) -> tuple[Case, Routes]:
        return self._room.settled(self._ties_open), self._ties_open.routes

    def _learn(self, barriers: set[Barrier]) -> None:
        """Gather barriers until none is new, then start afresh from some of the best's.

        A transfer may hold early and fail later, which no barrier can say. So fresh starts also
        give some weight to the loads' normal feeds, which brings the trunk's repairs forward.
        """
        idle, hedge, is_checked = 0, 0.0, False
        while self._flows.may_solve and idle < _MOST_IDLE_ROUNDS:
            if not is_checked and self._budget.share_spent > _FIRST_CHECK:
                is_checked = True
                self._check_best()
            before = self._best
            supply, after = self._room.steering(barriers, hedge)
            found = self._try(self._solve(supply, after, "search", _ROUND).routes)
            if found <= barriers or (hedge and self._best is before):
                if self._best is not self._polished and len(self._room.case.jobs) <= _MOST_POLISHED:
                    self._polish()
                known = self._seen.get(self._best.routes, self._best.barriers)
                barriers = {each for each in sorted(known) if self._random.random() > _FORGETTING}
                hedge = _LEAST_HEDGE ** self._random.random()
            else:
                barriers |= found
            idle = 0 if self._best is not before else idle + 1

    def _check_best(self) -> None:
        """Confirm the best so far while there is still time to route round what that finds."""
        best = self._room.confirmed(self._best, _ROUGH_SHARE)
        if best is not self._best:
            self._seen = {best.routes: best.barriers}
            self._bests[1:] = [best] if _is_better(best, self._bests[0]) else []

    def _polish(self) -> None:
        """Try the best routes without each tie, and with the single moves that promise most."""
        best = self._polished = self._best
        for tie in best.closed_ties:
            if self._flows.may_solve:
                self._keep(self._room.switch(best.routes, _ROUGH_SHARE, [tie]))
        supply, after = self._room.steering(())
        problem = self._room.case.with_supply(supply, after=after).problem
        for routes in promising_moves(problem, best.routes, self._random, self._budget):
            if self._flows.may_solve and self._best is best:
                self._try(routes)

    def _solve(
        self, supply: LoadSupply, after: dict[int, list[int]], method: str, share: float
    ) -> Solution:
        self._progress(_STEP, min(self._budget.share_spent, 1.0))
        self._seed += 1
        problem = self._room.case.with_supply(supply, self._best.routes, after).problem
        settings = replace(self._budget.allot(share, self._seed % 2**63), progress=silent)
        solution = run_method(problem, method, settings)
        if solution.interrupted:
            raise KeyboardInterrupt
        return solution

    def _try(self, routes: Routes) -> set[Barrier]:
        """Switch along some routes, and return the barriers that this meets."""
        if routes not in self._seen:
            candidate = self._keep(self._room.switch(routes, _ROUGH_SHARE))
            self._seen[routes] = candidate.barriers
            if self._room.has_manual:
                visited = self._room.as_if_all_were_visited(candidate.routes, _ROUGH_SHARE)
                self._seen[routes] |= visited.barriers
                told = {(each.feeder, each.tie.link) for each in self._seen[routes]}
                struck = self._room.struck_ties(routes, candidate)
                self._seen[routes] |= {b for b in struck if (b.feeder, b.tie.link) not in told}
                self._seen.setdefault(candidate.routes, self._seen[routes])
        return self._seen[routes]

    @property
    def _best(self) -> Candidate:
        return self._bests[-1] if self._bests else self._ties_open

    def _keep(self, candidate: Candidate) -> Candidate:
        """The first is kept in any case, since it tells which limits stop the transfers."""
        if _is_better(candidate, self._best) and self._room.is_cheap_to_confirm(candidate):
            candidate = self._room.confirmed(candidate, _ROUGH_SHARE)
        if _is_better(candidate, self._best) or not self._bests:
            self._bests.append(candidate)
        return candidate

    def _objective(self, candidate: Candidate) -> float:
        return timeline(self._room.settled(candidate).problem, candidate.routes).objective


def _is_better(candidate: Candidate, other: Candidate) -> bool:
    return candidate.cost < other.cost * (1 - _TOLERANCE)
