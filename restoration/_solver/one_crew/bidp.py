"""The bidirectional dynamic program of Çavdar, He and Qiu, with its heuristic variants."""

import math

import numpy as np

from restoration._solver.one_crew.arc_bounds import ArcBounds
from restoration._solver.one_crew.construction import GREEDY_RULES, greedy, horn
from restoration._solver.one_crew.dp.backward import join
from restoration._solver.one_crew.dp.remaining import empty_remaining
from restoration._solver.one_crew.dp.states import Layer, Steps, bit_set
from restoration._solver.one_crew.run import Run, slices
from restoration._solver.one_crew.subgradient import no_lagrangian
from restoration._solver.one_crew.sweep import Mask, Rules, Screen, Sweep, leaders, widest
from restoration._solver.one_crew.tables import NO_GEOMETRY, geometry_of, no_keys
from restoration._solver.one_crew.tuning import BidpTuning
from restoration._solver.problem import Ints

_COMPLETIONS_PER_LAYER = 16
_LARGE_LAYER = 100_000
_EFFORT_PER_JOIN = 5e-7


class Bidp:
    """Grows outgoing and return paths to half of the faults each, and joins them."""

    def __init__(self, run: Run, tuning: BidpTuning) -> None:
        self._run, self._tuning = run, tuning
        model, n = run.model, run.size
        plans = [greedy(model, rule) for rule in GREEDY_RULES]
        for plan in plans:
            run.offer(plan)
        self._arc_bounds = ArcBounds(model)
        run.raise_bound(self._arc_bounds.returning(1))
        self._latest = self._latest_wanted = np.full(n, n)
        self._latest_cutoff = math.inf
        if tuning.heuristic_position:
            positions = np.maximum(np.argsort(plans[0]), np.argsort(plans[1])) + 1
            self._latest_wanted = np.where(model.parent == n, positions, n)
        rules = Rules(NO_GEOMETRY, no_keys(n), no_lagrangian(n), tree=False)
        if not tuning.paper_bounds:
            order, bound = horn(model)
            run.offer(order)
            run.raise_bound(bound)
            rules = Rules(geometry_of(model), no_keys(n), no_lagrangian(n))
        width = widest(n, run.memory_bytes * 0.75)  # The rest is for the idle direction.
        self.out = Sweep(run, rules, width)
        self.back = Sweep(run, rules, width, forward=False)

    def solve(self) -> None:
        """Improve the run's plan and bound. A path lost to a heuristic or to the memory budget
        leaves its bound behind, so the result is proven only if none could have been better."""
        run, out, back = self._run, self.out, self.back
        run.spend(0.0)
        while out.depth + back.depth < run.size:
            if run.cutoff < self._latest_cutoff:
                self._latest = self._arc_bounds.latest_positions(run.cutoff)
                self._latest_cutoff = run.cutoff
            sweep = self._next_direction()
            if sweep is out:
                out.advance(self._arc_bounds.outgoing(out.depth + 1), self._screen(out))
                self._complete_best_paths()
            else:
                back.advance((0.0, self._arc_bounds.returning(back.depth + 1)), self._screen(back))
            run.raise_bound(sweep.bound)
            if len(sweep.bounds) == 0:
                return
        if back.depth:
            self._join(out.layer, back.layer)
        run.raise_bound(min(out.dropped, back.dropped))

    def _next_direction(self) -> Sweep:
        """Take turns. Beyond the paper, a direction that has far outgrown the other waits."""
        small, large = sorted((self.out, self.back), key=lambda sweep: len(sweep.bounds))
        lopsided = len(large.bounds) > max(_LARGE_LAYER, 4 * len(small.bounds))
        if lopsided and not self._tuning.paper_bounds:
            return small
        return self.out if self.out.depth <= self.back.depth else self.back

    def _screen(self, sweep: Sweep) -> Screen:
        """The latest positions and the share θ + l δ, for the next layer of a direction."""
        length = sweep.depth + 1
        share = self._tuning.theta + sweep.depth * self._tuning.delta
        limit = share * self._run.cost

        def on_time(steps: Steps, latest: Ints) -> Mask:
            if sweep is self.out:
                return np.asarray(~(steps.sets & bit_set(latest <= length)).any(axis=1))
            return (latest > self._run.size - length)[steps.fault]

        def screen(steps: Steps) -> tuple[Mask, Mask]:
            wanted = on_time(steps, self._latest_wanted) & (steps.bound <= limit)
            return on_time(steps, self._latest), wanted

        return screen

    def _complete_best_paths(self) -> None:
        """Lower the best known cost by completing the most promising outgoing paths greedily."""
        run, bounds = self._run, self.out.bounds
        count = min(_COMPLETIONS_PER_LAYER, len(bounds))
        if count == 0:
            return
        best = np.flatnonzero(bounds <= np.partition(bounds, count - 1)[count - 1])[:count]
        for path in self.out.layer.paths[best].astype(np.int64):
            for rule in GREEDY_RULES:
                run.offer(greedy(run.model, rule, path))
                run.spend(2e-9 * run.size**2)

    def _join(self, out: Layer, back: Layer) -> None:
        run = self._run
        partner = leaders(run, np.concatenate([out.sets, back.sets]))[len(out.sets) :]
        remaining = empty_remaining(run.size)
        for begin, end in slices(len(back.sets), _EFFORT_PER_JOIN):
            cost, head, tail = join(run.model, out, back, partner, begin, end, remaining)
            if cost < run.cost:
                run.offer(np.append(out.paths[head], back.paths[tail, ::-1]).astype(np.int64))
            run.spend((end - begin) * _EFFORT_PER_JOIN)
