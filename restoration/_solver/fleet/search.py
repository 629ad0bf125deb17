"""Simulated annealing in two workers, which take the same steps whether on one core or two."""

from functools import partial

import numpy as np

from restoration._solver.budget import SLICE_WORK, WORK_PER_EFFORT, Budget, paced
from restoration._solver.fleet.anneal import LARGEST_RUIN, Moves, anneal
from restoration._solver.fleet.model import Assignment, Fleet, Incumbent
from restoration._solver.fleet.neighbourhood import Nearby, make_sampling, spread_weights
from restoration._solver.fleet.state import empty_state, install, load_assignment
from restoration._solver.problem import Floats

_WORKERS = 2
_WRAP_UP_WORK_PER_FAULT = 2e4
_WORK_WORTH_A_THREAD = 1e6
_WORTHWHILE_GAIN = 2e-4
# Temperatures are in units of a usual drive, times the weight that waits for a crew.
_HOTTEST, _COLDEST = 0.9, 0.012
_SKIPPED_HEAT = 0.4
# The spread weights count this much beside the true ones at first, and fade out.
_FIRST_SMOOTHING, _SMOOTHING_ENDS = 0.7, 0.9
# A round has up to so many epochs, and after each the worker that is behind takes the other's plan.
# Small problems have fewer, as they gain more from workers that differ.
_MOST_EPOCHS, _FAULTS_PER_EPOCH = 16, 32


class _Worker:
    """One walk through plans, with its own random numbers."""

    def __init__(self, fleet: Fleet, nearby: Nearby, seed: np.uint64) -> None:
        self._fleet, self._nearby = fleet, nearby
        self._state = empty_state(fleet)
        self._jobs = self._state.jobs[:-1]
        self._blind_share = 0.25 if fleet.crews["rest"].any() else 0.0
        # Padded, so that no two workers write to the same cache line.
        self._random = np.full(16, seed)[8:]
        self._chosen = np.zeros(LARGEST_RUIN + 64, np.uint16)[32:]

    def load(self, assignment: Assignment) -> None:
        load_assignment(self._fleet, self._state, assignment)

    def walk(self, penalty: Floats, temperature: float, least_weight: float, work: float) -> None:
        self._jobs["penalty"] = penalty
        install(self._fleet, self._state)
        sampling = make_sampling(self._fleet, self._state.jobs, temperature, least_weight)
        if len(sampling.picks):
            moves = Moves(self._nearby, sampling, self._chosen, self._random, self._blind_share)
            anneal(self._fleet, self._state, moves, work)

    def smoothed_cost(self) -> float:
        penalties = self._jobs["penalty"] * self._jobs["finish"]
        return float(self._state.tally["cost"][0] + penalties.sum())

    def present(self) -> Assignment:
        return Assignment(*(self._jobs[name].astype(np.int64) for name in ("crew", "position")))

    def best(self) -> Incumbent:
        crew, position = self._jobs["best_crew"], self._jobs["best_position"]
        assignment = Assignment(crew.astype(np.int64), position.astype(np.int64))
        return float(self._state.tally["best_cost"][0]), assignment


class Search:
    """Improves a plan in rounds of annealing.

    Attributes:
        incumbent: The least cost so far and its plan. It is whole even if a round is interrupted.
        keeps_shape: Whether it starts from a plan that is too good to be melted whole.
    """

    def __init__(
        self, fleet: Fleet, nearby: Nearby, duration: Floats, start: Incumbent, budget: Budget
    ) -> None:
        self.incumbent, self._budget, settings = start, budget, budget.settings
        self.keeps_shape = False
        seeds = np.random.SeedSequence(settings.seed % 2**64).generate_state(_WORKERS, np.uint64)
        self._workers = [_Worker(fleet, nearby, seed) for seed in seeds]
        self._spread = spread_weights(fleet, duration)
        weight, count = fleet.faults["weight"], len(fleet.faults)
        self._tie_break = 1e-6 * (weight[weight > 0].min() if weight.any() else 1.0) / count
        self._least_weight = self._tie_break * len(fleet.crews)
        hop = nearby.unit * np.take_along_axis(nearby.rough, nearby.near[:, :2], axis=1).mean()
        self._time_scale = float(2.5 * hop + 0.05 * fleet.faults["repair"].mean())

        # Measured on storms: at 50 faults many short rounds do best, from 200 up one long one.
        self._round_work = 2e5 + 1.5e3 * count**2.5
        self._longest_round = 1e6 + 600.0 * count**3
        self._patience, self._in_vain = min(2e6 + 300 * count**4, 6e9), 0.0
        share = 0.01 * min(settings.effort, settings.time_limit_s) * WORK_PER_EFFORT
        self._polish_work = min(4e3 * count**2, share, 5e8)
        self._spare_s = (2 * self._polish_work + _WRAP_UP_WORK_PER_FAULT * count) / WORK_PER_EFFORT
        budget.work_left -= self._polish_work

    def quick_round(self) -> None:
        """One short round in one worker."""
        self._cool(self._workers[:1], min(self._round_work, 0.1 * self._budget.work_left))

    def improve(self, work: float, lower_bound: float) -> None:
        """Anneal in longer and longer rounds, within `work`, until they have long been in vain."""
        budget = self._budget
        while self._in_vain < self._patience and self.incumbent[0] > lower_bound:
            before, affordable = self.incumbent[0], budget.work_left / _WORKERS
            work -= _WORKERS * self._round_work
            if work < 0 or affordable < 1 or budget.seconds_left() <= self._spare_s:
                return
            last = self._round_work > affordable / 2
            self._cool(self._workers, affordable if last else self._round_work)
            gained = self.incumbent[0] < before * (1 - _WORTHWHILE_GAIN)
            self._in_vain = 0.0 if gained else self._in_vain + self._round_work
            self._round_work = min(4 * self._round_work, self._longest_round)

    def polish(self) -> Assignment:
        """The best plan, with repairs finished earlier wherever that delays nobody's power."""
        worker, work = self._workers[0], self._polish_work
        worker.load(self.incumbent[1])
        while work > 0 and self._budget.seconds_left() > 0:
            self._stage([worker], 0.0, 0.0, min(work, SLICE_WORK))
            work -= SLICE_WORK
        return worker.present()

    def _cool(self, workers: list[_Worker], work: float) -> None:
        """Heat the best plan and cool it in stages, with `work` for each worker."""
        for worker in workers:
            worker.load(self.incumbent[1])
        stages = max(6, int((max(0.0, work) / 5e4) ** 0.5), int(work / (4 * SLICE_WORK)))
        epoch, epochs = 0, min(_MOST_EPOCHS, len(self._spread) // _FAULTS_PER_EPOCH)
        skipped = _SKIPPED_HEAT if self.keeps_shape else 0.0
        for share in paced(self._budget, stages, self._spare_s):
            done = skipped + (1 - skipped) * share
            smoothing = _FIRST_SMOOTHING * max(0.0, 1 - done / _SMOOTHING_ENDS)
            temperature = _HOTTEST * (_COLDEST / _HOTTEST) ** done * (1 + smoothing)
            self._stage(workers, smoothing, temperature, work / stages)
            self._budget.work_left -= len(workers) * work / stages
            if int(done * epochs) > epoch:
                epoch = int(done * epochs)
                ahead, *others = sorted(workers, key=_Worker.smoothed_cost)
                for worker in others:
                    worker.load(ahead.present())

    def _stage(
        self, workers: list[_Worker], smoothing: float, temperature: float, work: float
    ) -> None:
        penalty, scaled = smoothing * self._spread + self._tie_break, temperature * self._time_scale
        walks = [partial(one.walk, penalty, scaled, self._least_weight, work) for one in workers]
        self._budget.run(walks, side_by_side=work > _WORK_WORTH_A_THREAD)
        found = [worker.best() for worker in workers]
        self.incumbent = min(*found, self.incumbent, key=lambda pair: pair[0])
