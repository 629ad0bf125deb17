"""Read a solution's voltages and loading, and tell what is new since the intact feeder."""

from collections.abc import Iterable
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from restoration._feeder.engine import Engine
from restoration._feeder.parts import Branch
from restoration._replay.records import EXTREMES, Reading, Violations

WORST_NAMED = 5
# Below this a node is a neutral, or dark.
LIVE_PU = 0.5
_REGULATOR_BAND_PU = 2 / 120
NEUTRAL_NODE = 4
RATED_CLASSES = ("line.", "transformer.", "autotrans.")

Values = NDArray[np.float64]
Findings = dict[str, Any]
"""The fields of a Step that the limits solve fills in."""


class Limit(NamedTuple):
    """A bound, which lies above the sound values if `sign` is 1 and below them if it is -1.

    A value violates it by passing it by more than `rounding`. That is no news if the value is
    within `wobble` of its intact one: regulators come to rest anywhere in their band.
    """

    bound: float
    sign: int
    rounding: float
    wobble: float

    def is_violated(self, values: Values) -> NDArray[np.bool_]:
        return self.sign * (values - self.bound) > self.rounding

    def is_newly_violated(self, values: Values, intact: Values) -> NDArray[np.bool_]:
        has_moved = np.abs(values - intact) > self.wobble
        return self.is_violated(values) & ~self.is_violated(intact) & has_moved

    def is_worsened(self, values: Values, intact: Values) -> NDArray[np.bool_]:
        return self.is_violated(values) & (self.sign * (values - intact) > self.wobble)


STANDARD_LIMITS = {
    "undervoltage": Limit(0.95, -1, 0.0005, _REGULATOR_BAND_PU),
    "overvoltage": Limit(1.05, 1, 0.0005, _REGULATOR_BAND_PU),
    "overloads": Limit(100.0, 1, 0.05, 2.0),
}


class Gauges:
    """Reads every bus and element at once. It is made while the feeder is intact and solved."""

    def __init__(self, engine: Engine, branches: Iterable[Branch]) -> None:
        self._api = engine.api
        nodes = [name.rpartition(".") for name in self._api.Circuit.AllNodeNames()]
        is_phase = np.array([number != str(NEUTRAL_NODE) for _, _, number in nodes])
        self._nodes = np.flatnonzero(is_phase & (self._pu() > LIVE_PU))
        buses = [nodes[node][0] for node in self._nodes]
        starts = [i for i, bus in enumerate(buses) if i == 0 or bus != buses[i - 1]]
        self._bus_starts = np.array(starts, dtype=np.intp)
        self._buses = [buses[start] for start in starts]
        rated = {b.name for b in branches if b.name.startswith(RATED_CLASSES)}
        names = [name.lower() for name in self._api.PDElements.AllNames()]
        self._rated = np.flatnonzero([name in rated for name in names])
        self._elements = [names[index] for index in self._rated]
        self._intact = values = self._values()
        own = {key: limit.is_violated(values[key]) for key, limit in STANDARD_LIMITS.items()}
        self.intact = self._findings(values, own)

    def read(self) -> Findings:
        """The extremes of the present solution, and its new violations."""
        values = self._values()
        new = {
            key: limit.is_newly_violated(values[key], self._intact[key])
            for key, limit in STANDARD_LIMITS.items()
        }
        return self._findings(values, new)

    def _pu(self) -> Values:
        return np.asarray(self._api.Circuit.AllBusMagPu())

    def _values(self) -> dict[str, Values]:
        """What each limit judges; NaN for a dark bus."""
        pu = self._pu()[self._nodes]
        pu[pu <= LIVE_PU] = np.nan
        return {
            "undervoltage": np.fmin.reduceat(pu, self._bus_starts),
            "overvoltage": np.fmax.reduceat(pu, self._bus_starts),
            "overloads": np.asarray(self._api.PDElements.AllPctNorm(False))[self._rated],
        }

    def _findings(self, values: dict[str, Values], bad: dict[str, NDArray[np.bool_]]) -> Findings:
        findings: Findings = {"converged": True}
        is_lit = not np.isnan(values["undervoltage"]).all()
        for key, (value_field, name_field, _) in EXTREMES.items():
            names = self._elements if key == "overloads" else self._buses
            badness = STANDARD_LIMITS[key].sign * values[key]
            if is_lit and names:
                extreme = int(np.nanargmax(badness))
                findings[value_field] = float(values[key][extreme])
                findings[name_field] = names[extreme]
            found = np.flatnonzero(bad[key])
            worst = found[np.argsort(-badness[found], kind="stable")[:WORST_NAMED]]
            readings = tuple(Reading(names[i], float(values[key][i])) for i in worst)
            findings[key] = Violations(len(found), readings)
        return findings
