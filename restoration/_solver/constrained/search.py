"""Simulated annealing in two walkers, which take the same steps whether on one core or two."""

from functools import partial

import numpy as np

from restoration._solver.budget import SLICE_WORK, WORK_PER_EFFORT, Budget, paced
from restoration._solver.constrained.kernels.records import Indices
from restoration._solver.constrained.model import Layout
from restoration._solver.constrained.spreads import Spreads
from restoration._solver.constrained.walker import Walker
from restoration._solver.dispatch import shortest_drive
from restoration._solver.problem import Floats, Problem, Routes

_WALKERS = 2
_NEIGHBOURS = 24
_WORK_WORTH_A_THREAD = 1e6
_WORTHWHILE_GAIN = 2e-4
# Temperatures are in units of a usual drive, times the weight that waits for a crew.
_HOTTEST, _COLDEST = 1.2, 0.015
# With less work than this for each job, a round starts cooler, as it could not mend what it broke.
_WORK_FOR_FULL_HEAT = 3e6
# The spread weights count this much beside the true ones at first, and fade out.
_FIRST_SMOOTHING, _SMOOTHING_ENDS = 0.4, 0.9
# After each epoch of a round, the walker that is behind takes the other's routes. One that is led
# to other ways is left alone for the first part.
_MOST_EPOCHS, _JOBS_PER_EPOCH, _OTHER_WAYS_END = 16, 32, 0.4


class Search:
    """Holds the best routes, and improves them in rounds of annealing.

    Attributes:
        duration: For each job, its repair and the shortest drive to it.
    """

    def __init__(self, layout: Layout, budget: Budget) -> None:
        self._layout, self._budget, settings = layout, budget, budget.settings
        self._best: tuple[float, Routes] = np.inf, ()
        rng = np.random.default_rng(settings.seed % 2**64)
        seeds = rng.integers(2**63, size=_WALKERS).tolist()
        self._walkers = [Walker(layout.model, seed) for seed in seeds]
        self._judge = Walker(layout.model)
        problem, jobs, weight = layout.problem, layout.model.jobs, layout.model.nodes["weight"]
        count = len(jobs)
        self.duration = problem.repair + shortest_drive(problem)
        self._near = _nearest(problem)
        hop = problem.travel[jobs["place"][:, None], jobs["place"][self._near[:, :2]]]
        self._time_scale = float(
            2.5 * np.minimum(hop, 10 * np.median(hop)).mean() + 0.05 * problem.repair.mean()
        )
        least_weight = weight[weight > 0].min() if weight.any() else 1.0
        self._tie_break = 1e-6 * least_weight / count * (1 - jobs["optional"])
        self._spreads = Spreads(layout, self.duration, rng, budget)

        self._round_work = 4e5 + 3e3 * count**2.5
        self._longest_round = 2e6 + 1200.0 * count**3
        self._patience, self._in_vain = min(4e6 + 600 * count**4, 6e9), 0.0
        self._stage_work = 1.5e5 + 150.0 * len(weight)
        share = 0.01 * min(settings.effort, settings.time_limit_s) * WORK_PER_EFFORT
        self._polish_work = min(8e3 * count**2, share, 5e8)
        self._spare_s = (
            2 * self._polish_work + 1e4 * count + 3e3 * len(layout.network.node_of)
        ) / WORK_PER_EFFORT

    @property
    def cost(self) -> float:
        """The least cost so far, with the costs that steer."""
        return self._best[0]

    @property
    def routes(self) -> Routes:
        """The best routes so far. They are whole even if a round is interrupted."""
        return self._best[1]

    def timed(self, routes: Routes | None = None) -> Walker:
        """A walker that holds these routes, by default the best, until it is next used."""
        self._judge.load(self.routes if routes is None else routes)
        return self._judge

    def offer(self, routes: Routes, *, or_equal: bool = False) -> bool:
        """Keep routes that keep the rules, if they cost less than the best."""
        cost = self.timed(routes).cost
        better = cost < self.cost * (1 + 1e-13 if or_equal else 1 - 1e-12)
        if better:
            self._best = cost, routes
        return better

    def quick_round(self) -> None:
        """One short round in one walker."""
        self._cool(self._walkers[:1], min(self._round_work, 0.1 * self._budget.work_left))

    def improve(self, work: float, lower_bound: float) -> None:
        """Anneal in longer and longer rounds, within `work`, until they have long been in vain."""
        budget = self._budget
        while self._in_vain < self._patience and self.cost > lower_bound:
            before, affordable = self.cost, (budget.work_left - self._polish_work) / _WALKERS
            work -= _WALKERS * self._round_work
            if work < 0 or affordable < self._stage_work or budget.seconds_left() <= self._spare_s:
                return
            last = self._round_work > affordable / 2
            self._cool(self._walkers, affordable if last else self._round_work)
            gained = self.cost < before * (1 - _WORTHWHILE_GAIN)
            self._in_vain = 0.0 if gained else self._in_vain + self._round_work
            self._round_work = min(4 * self._round_work, self._longest_round)

    def polish(self) -> None:
        """Finish jobs earlier wherever that delays nobody's power."""
        walker, work = self._walkers[0], self._polish_work
        walker.load(self.routes)
        while work > 0 and self._budget.seconds_left() > 0:
            self._stage([walker], [self._tie_break], 0.0, min(work, SLICE_WORK))
            work -= SLICE_WORK
        self.offer(walker.present(), or_equal=True)

    def drop_needless(self) -> None:
        """Leave out the optional jobs that do not pay."""
        optional, dropped = self._layout.rules.optional, True
        while dropped:
            dropped = False
            for job in [job for route in self.routes for job in route[::-1] if job in optional]:
                rest = tuple(tuple(each for each in route if each != job) for route in self.routes)
                dropped |= self.offer(rest, or_equal=True)

    def _cool(self, walkers: list[Walker], work: float) -> None:
        """Heat the best routes and cool them in stages, with `work` for each walker."""
        count, work = len(self.duration), max(0.0, work)
        spreads = self._spreads.for_round(self.timed().times[:count].copy(), len(walkers))
        for walker in walkers:
            walker.load(self.routes)
        stages = max(6, int((work / self._stage_work) ** 0.5), int(work / (4 * SLICE_WORK)))
        heat = min(1.0, work / (_WORK_FOR_FULL_HEAT * count)) if count > _JOBS_PER_EPOCH else 1.0
        hottest = max(_HOTTEST * heat**0.5, 2 * _COLDEST)
        epoch, epochs = 0, min(_MOST_EPOCHS, count // _JOBS_PER_EPOCH)
        for done in paced(self._budget, stages, self._spare_s):
            smoothing = _FIRST_SMOOTHING * max(0.0, 1 - done / _SMOOTHING_ENDS)
            temperature = hottest * (_COLDEST / hottest) ** done * (1 + smoothing)
            penalties = [smoothing * spread + self._tie_break for spread in spreads]
            self._stage(walkers, penalties, temperature, work / stages)
            self._budget.work_left -= len(walkers) * (work / stages + self._stage_work)
            alike = spreads[0] is spreads[-1]
            if int(done * epochs) > epoch and (alike or done > _OTHER_WAYS_END):
                epoch = int(done * epochs)
                costs = [one.smoothed_cost() if alike else one.cost for one in walkers]
                ahead = costs.index(min(costs))
                spreads, routes = [spreads[ahead]] * len(walkers), walkers[ahead].present()
                for walker in walkers:
                    walker.load(routes)

    def _stage(
        self, walkers: list[Walker], penalties: list[Floats], temperature: float, work: float
    ) -> None:
        walks = [
            partial(walker.walk, penalty, self._near, temperature * self._time_scale, work)
            for walker, penalty in zip(walkers, penalties, strict=True)
        ]
        self._budget.run(walks, side_by_side=work > _WORK_WORTH_A_THREAD)
        for walker in walkers:
            if found := walker.best_below(self.cost * (1 - 1e-12)):
                self.offer(found)


def _nearest(problem: Problem) -> Indices:
    """For each job, those soonest reached from it. Ties break the same way on every machine."""
    count, depots = problem.num_faults, problem.num_depots
    near = np.empty((count, min(_NEIGHBOURS, max(1, count - 1))), np.int32)
    for start in range(0, count, 256):
        rows = problem.travel[depots + start : depots + start + 256, depots:].astype(np.float32)
        np.fill_diagonal(rows[:, start:], np.inf)
        keys = rows.view(np.int32).astype(np.int64) << 16 | np.arange(count)
        least = np.partition(keys, near.shape[1] - 1, axis=1)[:, : near.shape[1]]
        near[start : start + 256] = np.sort(least, axis=1) & 0xFFFF
    return near
