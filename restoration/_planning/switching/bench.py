"""The planner's own power flows, in a child process. The replay never sees them."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import Literal, NamedTuple

import numpy as np
from numpy.typing import NDArray

from restoration._feeder.engine import Engine
from restoration._feeder.powerflow import PowerFlow
from restoration._feeder.script import Script
from restoration._feeder.sheet import MAX_VOLTAGE_PU, Limits
from restoration._feeder.syntax import quoted
from restoration._progress import Progress

# Taps come to rest anywhere in their band, so another run of the same sheet reads a little apart.
_MARGIN_PU, _MARGIN_PCT = 0.001, 0.2
_PU_PER_CAUTION, _PCT_PER_CAUTION = 0.003, 0.5
_MOST_HIGH_MARGIN_PU = 0.004  # Regulators hold many a load just below the upper limit.
# How far past its intact value a value may go, where that is near the limit or beyond it.
_INTACT_SLACK_PU, _INTACT_SLACK_PCT = 2 / 120, 2.0
_LIVE_SHARE_OF_INTACT = 0.5
_RATED = ("line.", "transformer.", "autotrans.")

Values = NDArray[np.float64]


class State(NamedTuple):
    """The feeder at one moment. Loads go by their positions.

    Attributes:
        moved: The ties that are closed, and the other branches and `bus.x` sources that are open.
        neutral: The regulators that are held at neutral.
    """

    moved: frozenset[str]
    neutral: frozenset[str]
    lit: list[int]
    transferred: list[int]


class Breach(NamedTuple):
    """A broken limit, with the load or branch that is furthest past it, in pu or percent."""

    limit: Literal["undervoltage", "overvoltage", "overload", "convergence", "rule", "time"]
    place: str
    value: float

    @property
    def grows_with_load(self) -> bool:
        return self.limit in ("undervoltage", "overload")


class Bench:
    """A feeder on the engine, which is put into one state after another."""

    def __init__(self, engine: Engine, script: Script, ties: Sequence[str], limits: Limits) -> None:
        self._engine, self._api, self._limits = engine, engine.api, limits
        engine.rebuild(script)
        for kind in ("energymeter", "sensor", "monitor"):
            for _ in engine.each_enabled(kind):
                self._api.CktElement.Enabled(False)
        self._closing: dict[str, list[str]] = {}
        self._ties, self._moved = frozenset(ties), frozenset[str]()
        for tie in ties:
            self._run(f"close {quoted(tie)} {end} {phase}" for end, phase in self._conductors(tie))
            engine.element(tie).Enabled(True)
            self._open(tie)
        self._flow = PowerFlow(engine)
        self._read_loads()
        names = [name.lower() for name in self._api.PDElements.AllNames()]
        self._rated = np.flatnonzero([name.startswith(_RATED) for name in names])
        self._rated_names = [names[index] for index in self._rated]
        self._intact_pu, self._intact_pct = self._load_pu(), self._loading_pct()
        self._intact_controls = self._flow.controls()
        self._cold: set[int] = set()

    def first_breach(self, states: Sequence[State], caution: int) -> tuple[int, Breach] | None:
        """Go through states from the intact feeder, and stop at one that breaks a limit.

        Each degree of `caution` keeps the values a little further from the limits.
        """
        self._flow.restore(self._intact_controls)
        for number, state in enumerate(states):
            is_repeat = number > 0 and state == states[number - 1]
            if not is_repeat and (breach := self._breach(state, caution)):
                return number, breach
        return None

    def _breach(self, state: State, caution: int) -> Breach | None:
        for name in sorted(state.moved ^ self._moved):
            if (name in state.moved) == (name in self._ties):
                self._run(self._closing[name])
            else:
                self._open(name)
        self._moved = state.moved
        self._flow.set_neutral(state.neutral)
        self._set_cold_loads(set(state.transferred))
        has_converged = self._flow.solve()
        if state.moved.isdisjoint(self._ties):
            return None
        if not (has_converged and self._flow.intact_converged):
            return Breach("convergence", "", 0.0)
        margin_pu = _MARGIN_PU + caution * _PU_PER_CAUTION
        margin_pct = _MARGIN_PCT + caution * _PCT_PER_CAUTION
        pu, pct, intact = self._load_pu(), self._loading_pct(), self._intact_pu
        is_live = intact > _LIVE_SHARE_OF_INTACT
        lit = np.isin(self._node_load, state.lit)
        most_pct = np.maximum(self._limits.max_loading, self._intact_pct + _INTACT_SLACK_PCT)
        least_pu = np.minimum(self._limits.min_voltage, intact - _INTACT_SLACK_PU)
        most_pu = np.maximum(MAX_VOLTAGE_PU, intact + _INTACT_SLACK_PU)
        with_dark_phase = self._node_load[is_live & (pu <= _LIVE_SHARE_OF_INTACT)]
        stray = ~lit & (pu > _LIVE_SHARE_OF_INTACT) & ~np.isin(self._node_load, with_dark_phase)
        for limit, excess, values, names in (
            ("overload", pct - most_pct + margin_pct, pct, self._rated_names),
            ("undervoltage", (least_pu + margin_pu - pu) * (lit & is_live), pu, self._node_names),
            (
                "overvoltage",
                (pu - most_pu + min(margin_pu, _MOST_HIGH_MARGIN_PU)) * lit,
                pu,
                self._node_names,
            ),
            ("rule", stray * pu, pu, self._node_names),
        ):
            if len(excess) and excess[worst := int(excess.argmax())] > 0:
                return Breach(limit, names[worst], float(values[worst]))  # type: ignore[arg-type]
        return None

    def _read_loads(self) -> None:
        index = {name: n for n, name in enumerate(self._api.Circuit.AllNodeNames())}
        rows, self._demand = [], []
        for position, name in enumerate(self._engine.each_enabled("load")):
            element, load = self._api.CktElement, self._api.Loads
            bus = element.BusNames()[0].partition(".")[0].lower()
            nodes = (f"{bus}.{node}" for node in element.NodeOrder() if node)
            rows += [(position, index[node], name) for node in nodes]
            self._demand.append((load.Idx(), load.kW(), load.kvar()))
        self._node_load = np.array([row[0] for row in rows], dtype=np.intp)
        self._nodes = np.array([row[1] for row in rows], dtype=np.intp)
        self._node_names = [row[2] for row in rows]

    def _set_cold_loads(self, cold: set[int]) -> None:
        for position in cold ^ self._cold if self._limits.cold_load != 1 else ():
            number, kw, kvar = self._demand[position]
            factor = self._limits.cold_load if position in cold else 1
            self._api.Loads.Idx(number)
            self._api.Loads.kW(kw * factor)
            self._api.Loads.kvar(kvar * factor)
        self._cold = cold

    def _load_pu(self) -> Values:
        pu: Values = np.asarray(self._api.Circuit.AllBusMagPu())[self._nodes]
        return np.nan_to_num(pu)

    def _loading_pct(self) -> Values:
        pct: Values = np.asarray(self._api.PDElements.AllPctEmerg(False))[self._rated]
        return np.nan_to_num(pct)

    def _open(self, name: str) -> None:
        self._closing[name] = closing = []
        if name.startswith("bus."):
            for source in list(self._engine.each_enabled("vsource")):
                if f"bus.{self._engine.element(source).BusNames()[0].partition('.')[0]}" == name:
                    closing.append(f"edit {quoted(source)} pu={self._api.Properties.Value('pu')}")
                    self._run([f"edit {quoted(source)} pu=0"])
            return
        for end, phase in self._conductors(name):
            if not self._api.CktElement.IsOpen(end, phase):
                self._api.CktElement.Open(end, phase)
                closing.append(f"close {quoted(name)} {end} {phase}")

    def _conductors(self, name: str) -> list[tuple[int, int]]:
        element = self._engine.element(name)
        phases = range(1, element.NumPhases() + 1)
        return [(end, phase) for end in range(1, element.NumTerminals() + 1) for phase in phases]

    def _run(self, commands: Iterable[str]) -> None:
        for command in list(commands):
            self._api.Text.Command(command)


_bench: Bench | None = None


def set_up(
    engine: Engine, progress: Progress, script: Script, ties: Sequence[str], limits: Limits
) -> None:
    """Build a feeder for the calls that follow."""
    global _bench
    _bench = Bench(engine, script, ties, limits)


def first_breach(
    engine: Engine, progress: Progress, states: Sequence[State], caution: int
) -> tuple[int, Breach] | None:
    """As `Bench.first_breach`, on the feeder that was set up last."""
    assert _bench is not None
    return _bench.first_breach(states, caution)
