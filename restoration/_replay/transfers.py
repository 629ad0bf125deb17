"""The limits that must hold while a tie is closed."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from restoration._feeder.branches import read_terminals
from restoration._feeder.engine import Engine
from restoration._feeder.sheet import MAX_VOLTAGE_PU, Limits
from restoration._phrases import counted
from restoration._replay.gauges import LIVE_PU, NEUTRAL_NODE, RATED_CLASSES, STANDARD_LIMITS, Values
from restoration._replay.paths import Node, Paths
from restoration._replay.records import Breach


class LoadVoltages(NamedTuple):
    """The phases of loads that are past a limit at one step. Dark loads are among them."""

    step: int
    side: str
    bound_pu: float
    load: NDArray[np.intp]
    pu: Values

    def breaches(self, names: list[str], lit: NDArray[np.bool_]) -> list[Breach]:
        """The worst of the loads that have power, if there is one."""
        load, pu = self.load[lit[self.load]], self.pu[lit[self.load]]
        if not len(load):
            return []
        worst = int(np.argmax(np.abs(pu - self.bound_pu)))
        what = (
            f"{names[load[worst]]} is at {pu[worst]:.3f} pu, {self.side} the limit of "
            f"{self.bound_pu:g}{_with_others(len(set(load.tolist())), 'load')}"
        )
        return [Breach(self.step, f"voltage {self.side}", what)]


class TransferGauges:
    """Reads loads' voltages and emergency loading. It is made while the feeder is intact."""

    def __init__(self, engine: Engine, paths: Paths, limits: Limits) -> None:
        self._api = api = engine.api
        self._limits = limits
        index_of = {name: index for index, name in enumerate(api.Circuit.AllNodeNames())}
        pu = np.asarray(api.Circuit.AllBusMagPu())
        self._loads: list[tuple[int, float, float, set[Node]]] = []
        phases = []
        for position, _ in enumerate(engine.each_enabled("load")):
            terminal = read_terminals(engine)[0]
            pieces = set(paths.pieces_of(terminal))
            self._loads.append((api.Loads.Idx(), api.Loads.kW(), api.Loads.kvar(), pieces))
            for node in set(terminal.nodes) - {0, NEUTRAL_NODE}:
                if pu[index := index_of[f"{terminal.bus}.{node}"]] > LIVE_PU:
                    phases.append((position, index))
        self._load, self._node = np.array(phases, dtype=np.intp).reshape(-1, 2).T
        self._cold: set[int] = set()
        names = [name.lower() for name in api.PDElements.AllNames()]
        self._rated = np.flatnonzero([name.startswith(RATED_CLASSES) for name in names])
        self._elements = [names[index] for index in self._rated]
        self._intact_pu, self._intact_pct = pu[self._node], self._loading_pct()

    def pick_up_cold(self, transferred: set[Node]) -> bool:
        """Raise the loads on these pieces and no others, and tell whether any load changed."""
        if self._limits.cold_load == 1:
            return False
        cold = {at for at, load in enumerate(self._loads) if not transferred.isdisjoint(load[3])}
        changed, self._cold = cold ^ self._cold, cold
        for position in changed:
            number, kw, kvar, _ = self._loads[position]
            factor = self._limits.cold_load if position in cold else 1
            self._api.Loads.Idx(number)
            self._api.Loads.kW(factor * kw)
            self._api.Loads.kvar(factor * kvar)
        return bool(changed)

    def voltages(self, step: int) -> list[LoadVoltages]:
        """What is too low and what is too high in the present solution."""
        pu = np.asarray(self._api.Circuit.AllBusMagPu())[self._node]
        found = []
        for side, kind, bound_pu in (
            ("below", "undervoltage", self._limits.min_voltage),
            ("above", "overvoltage", MAX_VOLTAGE_PU),
        ):
            bad = STANDARD_LIMITS[kind]._replace(bound=bound_pu).is_worsened(pu, self._intact_pu)
            found.append(LoadVoltages(step, side, bound_pu, self._load[bad], pu[bad]))
        return found

    def overloads(self, step: int) -> list[Breach]:
        """The worst overload of the present solution, if there is one."""
        pct, bound_pct = self._loading_pct(), self._limits.max_loading
        limit = STANDARD_LIMITS["overloads"]._replace(bound=bound_pct)
        bad = np.flatnonzero(limit.is_worsened(pct, self._intact_pct))
        if not len(bad):
            return []
        worst = bad[np.argmax(pct[bad])]
        what = (
            f"{self._elements[worst]} is at {pct[worst]:.1f}% of its emergency rating, above the "
            f"limit of {bound_pct:g}%{_with_others(len(bad), 'element')}"
        )
        return [Breach(step, "loading", what)]

    def _loading_pct(self) -> Values:
        loading: Values = np.asarray(self._api.PDElements.AllPctEmerg(False))[self._rated]
        return loading


def _with_others(count: int, noun: str) -> str:
    return f", with {counted(count - 1, f'other {noun}')}" if count > 1 else ""
