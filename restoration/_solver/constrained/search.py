"""Simulated annealing in two walkers, which take the same steps whether on one core or two."""

from functools import partial

import numpy as np

from restoration._solver.constrained.forests import forest_of, needed_on_best_path, on_forest
from restoration._solver.constrained.kernels.records import Indices
from restoration._solver.constrained.model import Layout
from restoration._solver.constrained.walker import Walker
from restoration._solver.dispatch import shortest_drive
from restoration._solver.fleet.budget import SLICE_WORK, WORK_PER_EFFORT, Budget, paced
from restoration._solver.fleet.model import make_fleet, original_numbers
from restoration._solver.fleet.neighbourhood import spread_weights
from restoration._solver.problem import Crew, Floats, Problem, Routes, variant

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
_MOST_EPOCHS, _JOBS_PER_EPOCH = 16, 32


class Search:
    """Holds the best routes, and improves them in rounds of annealing.

    Attributes:
        cost: That of `routes`, with the costs that steer. Both are whole if a round is interrupted.
        duration: For each job, its repair and the shortest drive to it.
    """

    def __init__(self, layout: Layout, budget: Budget) -> None:
        self._layout, self._budget, settings = layout, budget, budget.settings
        self._best: tuple[float, Routes] = np.inf, ()
        self._rng = np.random.default_rng(settings.seed % 2**64)
        seeds = self._rng.integers(2**63, size=_WALKERS).tolist()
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
        self._meshed = np.flatnonzero(jobs["meshed"])
        self._one_crew = variant(problem, crews=(Crew(),), pinned=np.full(count, -1), rules=None)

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
        """The least cost so far."""
        return self._best[0]

    @property
    def routes(self) -> Routes:
        """The best routes so far."""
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

    def forest(self, relaxed: Problem, value: Floats, *, add_up: bool = False) -> Problem:
        """A problem without rules in which each weight is fed by its best way for these values."""
        weight = self._layout.model.nodes["weight"]
        needed = needed_on_best_path(self._layout, value, add_up=add_up)
        self._budget.work_left -= 6e3 * len(weight)
        return on_forest(relaxed, *forest_of(len(value), needed, weight), weight)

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
        count = len(self.duration)
        finish = self.timed().times[:count].copy()
        spreads = [self._spread(finish)] * len(walkers)
        epoch, epochs = 0, min(_MOST_EPOCHS, count // _JOBS_PER_EPOCH)
        if len(self._meshed) and len(walkers) > 1:
            spreads[1] = self._other_spread(finish)
        for walker in walkers:
            walker.load(self.routes)
        stages = max(
            6, int((max(0.0, work) / self._stage_work) ** 0.5), int(work / (4 * SLICE_WORK))
        )
        hottest = (
            _HOTTEST * min(1.0, max(0.0, work) / (_WORK_FOR_FULL_HEAT * count)) ** 0.5
            if count > 32
            else _HOTTEST
        )
        hottest = max(hottest, 2 * _COLDEST)
        for done in paced(self._budget, stages, self._spare_s):
            smoothing = _FIRST_SMOOTHING * max(0.0, 1 - done / _SMOOTHING_ENDS)
            temperature = hottest * (_COLDEST / hottest) ** done * (1 + smoothing)
            penalties = [smoothing * spread + self._tie_break for spread in spreads]
            self._stage(walkers, penalties, temperature, work / stages)
            self._budget.work_left -= len(walkers) * (work / stages + self._stage_work)
            if (
                int(done * epochs) > epoch
                and len(walkers) > 1
                and (spreads[0] is spreads[1] or done > 0.4)
            ):
                epoch = int(done * epochs)
                same = spreads[0] is spreads[1]
                costs = [one.smoothed_cost() if same else one.cost for one in walkers]
                ahead = costs.index(min(costs))
                walkers[1 - ahead].load(walkers[ahead].present())
                spreads = [spreads[ahead]] * len(walkers)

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

    def _spread(self, value: Floats, *, add_up: bool = False) -> Floats:
        """Penalties that hurry all the jobs on each weight's best way, and not just the last."""
        fleet = make_fleet(self.forest(self._one_crew, value, add_up=add_up))
        jobs, spread = original_numbers(fleet), np.empty(len(value))
        spread[jobs] = spread_weights(fleet, self.duration[jobs])
        return spread

    def _other_spread(self, finish: Floats) -> Floats:
        """Penalties for other ways: the quickest by chance, or the present ones with a few changed.

        To change ways takes several moves that each gain nothing, which these lead through.
        """
        rng = self._rng
        if rng.random() < 0.4:
            return self._spread(self.duration * rng.lognormal(0, 0.7, len(finish)), add_up=True)
        value, chance = finish.copy(), rng.random(len(self._meshed))
        value[self._meshed[chance < 0.25]] = 0.0
        value[self._meshed[chance > 0.85]] = np.inf
        return self._spread(value)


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
