"""Simulated annealing in two lanes, which take the same steps whether on one core or two."""

from functools import partial

import numpy as np

from restoration._solver.fleet.anneal import LARGEST_REBUILD, Guide, anneal
from restoration._solver.fleet.budget import SLICE_WORK, Budget
from restoration._solver.fleet.guide import Roads, make_focus, spread_weights, K
from restoration._solver.fleet.model import Fleet, Plan
from restoration._solver.fleet.schedule import empty_schedule, install, load_plan
from restoration._solver.problem import Floats

LANES = 2
_FEWEST_STAGES = 12
_WORK_WORTH_A_THREAD = 1e6


class _Lane:
    """One walk through plans, with its own random numbers."""

    def __init__(self, fleet: Fleet, roads: Roads, seed: np.uint64) -> None:
        self.fleet, self.roads = fleet, roads
        self.schedule = empty_schedule(fleet)
        self.jobs = self.schedule.jobs[:-1]
        # Each is a cache line long at least, so that no two lanes write to the same one.
        self.random = np.full(16, seed)[8:]
        self.chosen = np.zeros(LARGEST_REBUILD + 64, np.uint16)[32:]
        self.resting = bool(fleet.crews["rest"].any())

    def walk(self, haste: Floats, heat: tuple[float, float], work: float) -> None:
        self.jobs["haste"] = haste
        install(self.fleet, self.schedule)
        focus = make_focus(self.fleet, self.schedule.jobs, *heat)
        if len(focus.picks):
            guide = Guide(
                self.roads,
                focus,
                self.chosen,
                self.random,
                self.resting,
                np.array([K[k] for k in ("rb", "sp", "reach", "simple")], float),
            )
            anneal(self.fleet, self.schedule, guide, work)

    def present(self) -> Plan:
        return Plan(self.jobs["crew"].astype(np.int64), self.jobs["position"].astype(np.int64))

    def best(self) -> tuple[float, Plan]:
        crew, position = self.jobs["best_crew"], self.jobs["best_position"]
        plan = Plan(crew.astype(np.int64), position.astype(np.int64))
        return float(self.schedule.tally["best_cost"][0]), plan


class Search:
    """Improves a plan in rounds of annealing.

    Attributes:
        best: The least cost so far and its plan. It is whole even if a round is interrupted.
    """

    def __init__(
        self,
        fleet: Fleet,
        roads: Roads,
        duration: Floats,
        start: tuple[float, Plan],
        budget: Budget,
    ) -> None:
        self.best, self._fleet, self._budget = start, fleet, budget
        seeds = np.random.SeedSequence(budget.settings.seed % 2**64).generate_state(
            LANES, np.uint64
        )
        self._lanes = [_Lane(fleet, roads, seed) for seed in seeds]
        self._spread = spread_weights(fleet, duration)
        weight, repair = fleet.faults["weight"], fleet.faults["repair"]
        self._tie_break = 1e-6 * (weight[weight > 0].min() if weight.any() else 1.0) / len(weight)
        hop = roads.unit * np.take_along_axis(roads.rough, roads.near[:, :2], axis=1).mean()
        self._time_scale = float(2.5 * hop + K["rs"] * repair.mean())

    def cool(self, work: float, spare_s: float) -> None:
        """Heat the best plan and cool it, with `work` for each lane.

        If that would take over half the time there is, this is the last round: it goes by the
        clock instead, and ends when `spare_s` is left.
        """
        for lane in self._lanes:
            load_plan(self._fleet, lane.schedule, self.best[1])
        stage_work = min(work / _FEWEST_STAGES, 4 * SLICE_WORK)
        pace = _Pace(self._budget, stage_work / work, spare_s)
        self._pace = pace
        last = 0
        while (done := pace.share_done()) < 1:
            smoothing = K["th"] * max(0.0, 1 - done / K["the"]) ** K["thp"]
            temperature = K["t0"] * (K["t1"] / K["t0"]) ** done * (1 + smoothing)
            self._stage(self._lanes, smoothing, temperature, stage_work * pace.stage_size)
            if K["sel"] and int(done * K["sel"]) > last:
                last = int(done * K["sel"])
                a, b = sorted(
                    self._lanes,
                    key=lambda lane: (
                        lane.schedule.tally["cost"][0] + lane.jobs["haste"] @ lane.jobs["finish"]
                    ),
                )
                load_plan(self._fleet, b.schedule, a.present())

    def tidy(self, plan: Plan, work: float) -> Plan:
        """Finish repairs earlier wherever that delays nobody's power."""
        lane = self._lanes[0]
        load_plan(self._fleet, lane.schedule, plan)
        while work > 0 and self._budget.seconds_left() > 0:
            self._stage([lane], 0.0, 0.0, min(work, SLICE_WORK))
            work -= SLICE_WORK
        return lane.present()

    def _stage(self, lanes: list[_Lane], smoothing: float, temperature: float, work: float) -> None:
        haste = smoothing * self._spread + self._tie_break
        heat = temperature * self._time_scale, self._tie_break * len(self._fleet.crews)
        walks = [partial(lane.walk, haste, heat, work) for lane in lanes]
        self._budget.run(walks, side_by_side=work > _WORK_WORTH_A_THREAD)
        self._budget.work_left -= work * len(lanes)
        self.best = min(*(lane.best() for lane in lanes), self.best, key=lambda found: found[0])


class _Pace:
    """How far a round has come: by stages, until the clock has to take over."""

    def __init__(self, budget: Budget, stage_share: float, spare_s: float) -> None:
        self.stage_size = 1.0
        self._budget, self._stage_share, self._spare_s = budget, stage_share, spare_s
        self._at_start_s = budget.seconds_left() - spare_s
        self._stages = 0
        self._share_per_s = 0.0

    def share_done(self) -> float:
        """Call before each stage."""
        left_s = self._budget.seconds_left() - self._spare_s
        done, spent_s = self._stages * self._stage_share, self._at_start_s - left_s
        self._stages += 1
        if left_s <= 0:
            return 1.0
        if not self._share_per_s and spent_s > 0.02 * self._at_start_s and done < 1:
            if spent_s * (1 - done) > 0.5 * left_s * done:
                self._share_per_s = (1 - done) / left_s
        return 1 - left_s * self._share_per_s if self._share_per_s else done + 1e-9
