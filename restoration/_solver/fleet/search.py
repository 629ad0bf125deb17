"""Simulated annealing in two lanes, which take the same steps whether on one core or two."""

from functools import partial

import numpy as np

from restoration._solver.fleet.anneal import LARGEST_REBUILD, Guide, anneal
from restoration._solver.fleet.budget import SLICE_WORK, WORK_PER_EFFORT, Budget, paced
from restoration._solver.fleet.guide import Roads, make_focus, spread_weights
from restoration._solver.fleet.model import Fleet, Plan
from restoration._solver.fleet.schedule import empty_schedule, install, load_plan
from restoration._solver.problem import Floats

_LANES = 2
_WRAP_UP_WORK_PER_FAULT = 2e4
_WORK_WORTH_A_THREAD = 1e6
_WORTHWHILE_GAIN = 2e-4
# Temperatures are in units of a usual drive, times the weight that waits for a crew.
_HOTTEST, _COLDEST = 0.9, 0.012
# The spread weights count this much beside the true ones at first, and fade out.
_FIRST_SMOOTHING, _SMOOTHING_ENDS = 0.7, 0.9
# A round has up to so many eras, and after each the lane that is behind takes the other's plan.
# Small problems have fewer, as they gain more from lanes that differ.
_MOST_ERAS, _FAULTS_PER_ERA = 16, 32


class _Lane:
    """One walk through plans, with its own random numbers."""

    def __init__(self, fleet: Fleet, roads: Roads, seed: np.uint64) -> None:
        self._fleet, self._roads = fleet, roads
        self._schedule = empty_schedule(fleet)
        self._jobs = self._schedule.jobs[:-1]
        self._blind_share = 0.25 if fleet.crews["rest"].any() else 0.0
        # Padded, so that no two lanes write to the same cache line.
        self._random = np.full(16, seed)[8:]
        self._chosen = np.zeros(LARGEST_REBUILD + 64, np.uint16)[32:]

    def load(self, plan: Plan) -> None:
        load_plan(self._fleet, self._schedule, plan)

    def walk(self, haste: Floats, temperature: float, least_weight: float, work: float) -> None:
        self._jobs["haste"] = haste
        install(self._fleet, self._schedule)
        focus = make_focus(self._fleet, self._schedule.jobs, temperature, least_weight)
        if len(focus.picks):
            guide = Guide(self._roads, focus, self._chosen, self._random, self._blind_share)
            anneal(self._fleet, self._schedule, guide, work)

    def smoothed_cost(self) -> float:
        hasted = self._jobs["haste"] * self._jobs["finish"]
        return float(self._schedule.tally["cost"][0] + hasted.sum())

    def present(self) -> Plan:
        return Plan(self._jobs["crew"].astype(np.int64), self._jobs["position"].astype(np.int64))

    def best(self) -> tuple[float, Plan]:
        crew, position = self._jobs["best_crew"], self._jobs["best_position"]
        plan = Plan(crew.astype(np.int64), position.astype(np.int64))
        return float(self._schedule.tally["best_cost"][0]), plan


class Search:
    """Improves a plan in rounds of annealing.

    Attributes:
        best: The least cost so far and its plan. It is whole even if a round is interrupted.
    """

    def __init__(
        self, fleet: Fleet, roads: Roads, duration: Floats, best: tuple[float, Plan], budget: Budget
    ) -> None:
        self.best, self._budget, settings = best, budget, budget.settings
        seeds = np.random.SeedSequence(settings.seed % 2**64).generate_state(_LANES, np.uint64)
        self._lanes = [_Lane(fleet, roads, seed) for seed in seeds]
        self._spread = spread_weights(fleet, duration)
        weight, count = fleet.faults["weight"], len(fleet.faults)
        self._tie_break = 1e-6 * (weight[weight > 0].min() if weight.any() else 1.0) / count
        self._least_weight = self._tie_break * len(fleet.crews)
        hop = roads.unit * np.take_along_axis(roads.rough, roads.near[:, :2], axis=1).mean()
        self._time_scale = float(2.5 * hop + 0.05 * fleet.faults["repair"].mean())

        # Measured on storms: at 50 faults many short rounds do best, from 200 up one long one.
        self._round_work = 2e5 + 1.5e3 * count**2.5
        self._longest_round = 1e6 + 600.0 * count**3
        self._patience, self._in_vain = min(2e6 + 300 * count**4, 6e9), 0.0
        share = 0.01 * min(settings.effort, settings.time_limit_s) * WORK_PER_EFFORT
        self._tidy_work = min(4e3 * count**2, share, 5e8)
        self._spare_s = (2 * self._tidy_work + _WRAP_UP_WORK_PER_FAULT * count) / WORK_PER_EFFORT
        budget.work_left -= self._tidy_work

    def glance(self) -> None:
        """One short round in one lane."""
        self._cool(self._lanes[:1], min(self._round_work, 0.1 * self._budget.work_left))

    def improve(self, work: float, lower_bound: float) -> None:
        """Anneal in longer and longer rounds, within `work`, until they have long been in vain."""
        budget = self._budget
        while self._in_vain < self._patience and self.best[0] > lower_bound:
            before, affordable = self.best[0], budget.work_left / _LANES
            work -= _LANES * self._round_work
            if work < 0 or affordable < 1 or budget.seconds_left() <= self._spare_s:
                return
            last = self._round_work > affordable / 2
            self._cool(self._lanes, affordable if last else self._round_work)
            gained = self.best[0] < before * (1 - _WORTHWHILE_GAIN)
            self._in_vain = 0.0 if gained else self._in_vain + self._round_work
            self._round_work = min(4 * self._round_work, self._longest_round)

    def tidy(self) -> Plan:
        """The best plan, with repairs finished earlier wherever that delays nobody's power."""
        lane, work = self._lanes[0], self._tidy_work
        lane.load(self.best[1])
        while work > 0 and self._budget.seconds_left() > 0:
            self._stage([lane], 0.0, 0.0, min(work, SLICE_WORK))
            work -= SLICE_WORK
        return lane.present()

    def _cool(self, lanes: list[_Lane], work: float) -> None:
        """Heat the best plan and cool it in stages, with `work` for each lane."""
        for lane in lanes:
            lane.load(self.best[1])
        stages = max(6, int((max(0.0, work) / 5e4) ** 0.5), int(work / (4 * SLICE_WORK)))
        era, eras = 0, min(_MOST_ERAS, len(self._spread) // _FAULTS_PER_ERA)
        for done in paced(self._budget, stages, self._spare_s):
            smoothing = _FIRST_SMOOTHING * max(0.0, 1 - done / _SMOOTHING_ENDS)
            temperature = _HOTTEST * (_COLDEST / _HOTTEST) ** done * (1 + smoothing)
            self._stage(lanes, smoothing, temperature, work / stages)
            self._budget.work_left -= len(lanes) * work / stages
            if int(done * eras) > era:
                era = int(done * eras)
                ahead, *others = sorted(lanes, key=_Lane.smoothed_cost)
                for lane in others:
                    lane.load(ahead.present())

    def _stage(self, lanes: list[_Lane], smoothing: float, temperature: float, work: float) -> None:
        haste, heat = smoothing * self._spread + self._tie_break, temperature * self._time_scale
        walks = [partial(lane.walk, haste, heat, self._least_weight, work) for lane in lanes]
        self._budget.run(walks, side_by_side=work > _WORK_WORTH_A_THREAD)
        self.best = min(*(lane.best() for lane in lanes), self.best, key=lambda found: found[0])
