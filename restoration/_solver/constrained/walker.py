"""Routes in the kernels' hands: loaded, priced, and walked from by annealing."""

import math
from collections.abc import Sequence

import numpy as np

from restoration._solver.constrained.kernels import records
from restoration._solver.constrained.kernels.anneal import Sampling, anneal
from restoration._solver.constrained.kernels.evaluate import evaluate
from restoration._solver.constrained.kernels.records import Indices, Model, State
from restoration._solver.problem import Floats, Ints, Routes

_MESHED_SHARE = 0.1
_BLIND_IF_MESHED, _NO_GLANCE_IF_WAITING = 0.3, 0.15


class Walker:
    """One set of routes with its times, and its own random numbers."""

    def __init__(self, model: Model, seed: int = 0) -> None:
        self._model, self._state = model, _empty_state(model)
        self._jobs, self._weighted = self._state.jobs[:-1], model.nodes["weight"] > 0
        waits = model.prices["any_after"][0] or model.jobs["not_before"].any()
        rests = np.isfinite(model.crews["shift"]).any()
        self._no_glance = _NO_GLANCE_IF_WAITING if waits or rests else 0.0
        # Padded, so that no two walkers write to the same cache line.
        self._random = np.full(32, seed, np.uint64)[16:]

    @property
    def times(self) -> Floats:
        """The time of each node, which for a job is its finish."""
        return self._state.nodes["time"]

    @property
    def cost(self) -> float:
        """The objective, and the costs that steer the search."""
        return float(self._state.tally["cost"][0])

    @property
    def objective(self) -> float:
        """The true objective."""
        return math.fsum(self._model.nodes["weight"][self._weighted] * self.times[self._weighted])

    def overruns(self) -> list[int]:
        """The jobs that end after their crew leaves."""
        crews = self._model.crews[self._jobs["crew"]]
        late = self.times[: len(crews)] > crews["leaves"] + crews["slack"]
        jobs: list[int] = np.flatnonzero(late).tolist()
        return jobs

    def load(self, routes: Sequence[Sequence[int]]) -> float:
        """Take routes, and return their cost: infinite if a job or some weight waits for ever."""
        state = self._state
        placed = {job for route in routes for job in route}
        every = [*routes, [job for job in range(len(self._jobs)) if job not in placed]]
        lengths = np.array([len(route) for route in every])
        jobs = [job for route in every for job in route]
        crew = np.repeat(np.arange(len(every)), lengths)
        position = np.arange(len(jobs)) - (np.cumsum(lengths) - lengths)[crew]
        state.routes[crew, position] = jobs
        state.crews["length"] = lengths
        self._jobs["crew"][jobs], self._jobs["position"][jobs] = crew, position
        return self.time_afresh()

    def time_afresh(self) -> float:
        """Work out every time and the cost from nothing, which also sheds rounding errors."""
        state, nodes, count = self._state, self._model.nodes, len(self._jobs)
        # From a cost of 0 at time 0; each gate starts off, so that no cycle is on by itself.
        state.nodes["time"], state.nodes["old_time"] = np.inf, 0.0
        state.nodes["critical"][count:] = state.nodes["old_critical"][count:] = count
        state.nodes["old_critical"][:count] = count
        state.nodes["logged"], state.log[:] = 1, np.arange(len(nodes))
        state.jobs["lit_weight"] = state.jobs["charge"] = 0.0
        state.crews["stale"], state.crews["scanned"], state.crews["drafted"] = 0, 0, 1
        state.active[:] = np.arange(len(state.crews))
        marks = np.zeros(32 * len(state.dirty), np.bool_)
        marks[count : len(nodes)] = True
        state.dirty[:] = np.packbits(marks, bitorder="little").view("<u4")
        tally = state.tally
        tally["logged"], tally["active"], tally["cost"] = len(nodes), len(state.crews), 0.0
        if not evaluate(self._model, state, math.inf) < math.inf:
            tally["cost"] = math.inf
            state.nodes["critical"][:count] = np.arange(count)
        return self.cost

    def walk(self, penalty: Floats, near: Indices, temperature: float, work: float) -> None:
        """Anneal at one temperature, in units of time, with penalties on the jobs' finishes."""
        state = self._state
        self._jobs["penalty"] = penalty
        state.tally["best_cost"], state.crews["unsaved"] = self.time_afresh(), 1
        state.crews["best_length"] = -1
        sampling = self._sampling(near, temperature, float(penalty.min()))
        if len(sampling.picks):
            anneal(self._model, state, sampling, work)

    def smoothed_cost(self) -> float:
        """The cost with the penalties."""
        finish = np.minimum(self.times[: len(self._jobs)], self._model.prices["horizon"])
        return self.cost + float((self._jobs["penalty"] * finish).sum())

    def present(self) -> Routes:
        """The routes as they are."""
        return _routes(self._state.routes, self._state.crews["length"])

    def best_below(self, cost: float) -> Routes | None:
        """The best routes that the last walk met, if they seemed to cost less than this."""
        state = self._state
        if state.tally["best_cost"][0] >= cost or state.crews["best_length"][0] < 0:
            return None
        return _routes(state.best_routes, state.crews["best_length"])

    def _sampling(self, near: Indices, temperature: float, least_weight: float) -> Sampling:
        """A delay to a job costs about its crew's share of the weight that is dark when it begins.

        One that may open another way is never taken for late, as its place may be much earlier.
        """
        jobs, crews = self._model.jobs, self._model.crews[:-1]
        finish, lit = self.times[: len(jobs)], self.times[self._weighted]
        by_lit = np.argsort(lit, kind="stable")
        weight = self._model.nodes["weight"][self._weighted][by_lit]
        dark_from = np.append(np.cumsum(weight[::-1])[::-1], 0.0)
        dark_from += max(least_weight * len(crews), 1e-12 * dark_from[0], 1e-300)
        dark = dark_from[np.searchsorted(lit[by_lit], finish - jobs["repair"])]
        dark = np.maximum(dark, _MESHED_SHARE * dark_from[0] * jobs["meshed"])
        turns = np.ceil(8 * np.sqrt(dark / dark_from[0])).astype(np.intp)
        turns[crews["begun"][crews["begun"] >= 0]] = 0
        by_time = np.argsort(finish, kind="stable")
        return Sampling(
            temperature=dark * temperature / min(len(jobs), len(crews)),
            picks=np.repeat(np.arange(len(jobs), dtype=np.int32), turns),
            near=near,
            by_time=by_time.astype(np.int32),
            rank=np.argsort(by_time).astype(np.int32),
            random=self._random,
            no_glance=self._no_glance,
            blind=_BLIND_IF_MESHED,
        )


def _routes(table: Indices, lengths: Ints) -> Routes:
    return tuple(tuple(table[crew, :size].tolist()) for crew, size in enumerate(lengths[:-1]))


def _empty_state(model: Model) -> State:
    count, crews, nodes = len(model.jobs), len(model.crews), len(model.nodes)
    state = State(
        jobs=np.zeros(count + 1, records.JOB_STATE),
        nodes=np.zeros(nodes, records.NODE_STATE),
        crews=np.zeros(crews, records.CREW_STATE),
        routes=np.zeros((crews, count), np.int32),
        best_routes=np.zeros((crews, count), np.int32),
        drafts=np.zeros(16, records.DRAFT)[7:],
        drafted=np.zeros((2, count), np.int32),
        active=np.zeros(crews, np.int32),
        log=np.zeros(nodes, np.int32),
        stack=np.zeros(nodes, np.int32),
        dirty=np.zeros(nodes // 32 + 1, np.int64),
        tally=np.zeros(5, records.TALLY)[2:3],
    )
    state.jobs["follows"] = -1
    state.nodes["critical"][:count] = np.arange(count)
    return state
