"""Ask the bench for power flows, within a budget."""

from __future__ import annotations

import math
import time
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager, nullcontext
from dataclasses import replace
from typing import cast

from restoration._feeder.child import EngineProcess
from restoration._feeder.sheet import Limits
from restoration._planning.switching import bench
from restoration._planning.switching.network import Network
from restoration._solver.settings import Settings

# About the seconds of one core that a power flow takes, in all and for each bus.
_SOLVE_EFFORT, _SOLVE_EFFORT_PER_BUS = 2e-3, 8e-6


class Budget:
    """The time of a search, by the clock or, where results must be repeatable, in work."""

    def __init__(self, settings: Settings) -> None:
        self._settings = settings
        self._by_clock = settings.time_limit_s < settings.effort
        self.total_s = min(settings.time_limit_s, settings.effort)
        self._began_s, self._work_s = time.perf_counter(), 0.0

    @property
    def share_spent(self) -> float:
        spent_s = time.perf_counter() - self._began_s if self._by_clock else self._work_s
        return spent_s / self.total_s

    def charge(self, work_s: float) -> None:
        """Count some work. The clock counts by itself."""
        self._work_s += work_s

    def allot(self, share: float, seed: int) -> Settings:
        """The settings of a solver run that takes a share of the whole, if that much is left."""
        allotted_s = max(min(share, 1 - self.share_spent), 0.01) * min(self.total_s, 3600.0)
        self.charge(allotted_s)
        time_limit_s, effort = (allotted_s, math.inf) if self._by_clock else (math.inf, allotted_s)
        return replace(self._settings, time_limit_s=time_limit_s, effort=effort, seed=seed)

    @contextmanager
    def paused(self) -> Iterator[None]:
        """Building a circuit, compiling a kernel or confirming a course is no part of a search."""
        began_s, work_s, shift_s = time.perf_counter(), self._work_s, self._began_s
        try:
            yield
        finally:
            self._began_s, self._work_s = shift_s + time.perf_counter() - began_s, work_s


class PowerFlows:
    """One child process, which holds the feeder that it was last asked about.

    Attributes:
        until_share: The share of the budget after which no more is solved only to steer.
    """

    def __init__(self, limits: Limits, budget: Budget) -> None:
        self._limits, self._budget = limits, budget
        self._cleanup = ExitStack()
        self._process: EngineProcess | None = None
        self._network: Network | None = None
        self.until_share = 1.0

    def share_of(self, network: Network, count: int) -> float:
        """About how much of the budget so many power flows take."""
        return count * _effort(network) / self._budget.total_s

    @property
    def may_solve(self) -> bool:
        return self._budget.share_spent < self.until_share

    def first_breach(
        self, network: Network, states: Sequence[bench.State], caution: int
    ) -> tuple[int, bench.Breach] | None:
        """Go through states from the intact feeder, and stop at one that breaks a limit."""
        process = self._holding(network)
        with nullcontext() if caution else self._budget.paused():
            self._budget.charge(_effort(network) * len(states))
            found = process.call(bench.first_breach, states, caution)
        return cast("tuple[int, bench.Breach] | None", found)

    def close(self) -> None:
        """End the process. Another is started if it is needed."""
        self._cleanup.close()
        self._process = self._network = None

    def _holding(self, network: Network) -> EngineProcess:
        if self._process is None:
            self._process = self._cleanup.enter_context(EngineProcess(network.feeder.path))
        if self._network is not network:
            ties = [name for tie in network.ties for name in network.links[tie].elements]
            with self._budget.paused():
                script = network.feeder.script
                self._process.call(bench.set_up, script, ties, self._limits)
            self._network = network
        return self._process


def _effort(network: Network) -> float:
    return _SOLVE_EFFORT + _SOLVE_EFFORT_PER_BUS * len(network.feeder.buses)
