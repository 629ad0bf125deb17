"""Tell from voltages which loads have power."""

import math

import numpy as np
from numpy.typing import NDArray

from restoration._feeder.engine import Engine, EngineError
from restoration._feeder.syntax import quoted

# A load's rated kV is often only roughly right, while an unsupplied one reads next to nothing.
_SUPPLIED_SHARE_OF_RATED = 0.02
_ENERGIZED_SHARE_OF_INTACT = 0.5
# Between these, a voltage is either induced or that of a load whose rating is wrong.
_LEAST_SERVICE_VOLTS, _DOUBTFUL_SHARE_OF_RATED = 50, 0.2
# Wide enough for a sagging feeder, but not for a rating that is off by the root of three.
_RATED_PU = (0.62, 1.5)


class LoadMeter:
    """Compares the voltage across each branch of each load with that in the intact model.

    It makes the loads constant admittances and stops the controls, so that each solve is linear
    and cannot fail to converge. Such a solve proves connection, not voltage quality.

    Attributes:
        names: The enabled loads, in the order of every array here.
        supplied: Whether the intact model gives each one voltage.
        misrated: The rated and the actual volts of the supplied loads in which they are far apart.
    """

    def __init__(self, engine: Engine) -> None:
        self._engine = engine
        engine.api.Text.Command("set controlmode=off loadmodel=admittance")
        engine.api.Text.Command("makebuslist")
        self._source_nodes = [
            node for _ in engine.each_enabled("vsource") for node in engine.api.CktElement.NodeRef()
        ]
        volts = self.solve()
        self.names: list[str] = []
        self.kw: list[float] = []
        rows = []
        for index, name in enumerate(engine.each_enabled("load")):
            self.names.append(name)
            self.kw.append(engine.api.Loads.kW())
            rows += [(index, *branch) for branch in _load_branches(engine)]
        load, start, end, rated = np.array(rows, dtype=np.float64).reshape(-1, 4).T
        ends = np.array([start, end], dtype=np.intp)
        intact = np.abs(volts[ends[0]] - volts[ends[1]])
        live = intact > _SUPPLIED_SHARE_OF_RATED * rated
        doubtful = (intact > _LEAST_SERVICE_VOLTS) & (intact < _DOUBTFUL_SHARE_OF_RATED * rated)
        if doubtful.any():
            scales = dict(zip(load[doubtful], intact[doubtful] / rated[doubtful], strict=True))
            volts = self._solve_rerated({self.names[int(i)]: s for i, s in scales.items()})
            holds = np.abs(volts[ends[0]] - volts[ends[1]]) > _ENERGIZED_SHARE_OF_INTACT * intact
            live = np.where(doubtful, holds, live)
        by_volts = (branch for branch in np.argsort(intact) if live[branch])
        highest = {int(load[branch]): branch for branch in by_volts}
        self.misrated = {
            self.names[index]: (float(rated[branch]), float(intact[branch]))
            for index, branch in sorted(highest.items())
            if not _RATED_PU[0] * rated[branch] < intact[branch] < _RATED_PU[1] * rated[branch]
        }
        self._load, self._ends, self._intact = (
            load[live].astype(np.intp),
            ends[:, live],
            intact[live],
        )
        self.supplied: NDArray[np.bool_] = np.isin(np.arange(len(self.names)), self._load)
        dead = ~self.supplied[load.astype(np.intp)]
        self._unsupplied = load[dead].astype(np.intp), ends[:, dead], rated[dead]

    def solve(self) -> NDArray[np.complex128]:
        """Solve the circuit as it stands, and return each node's voltage."""
        self._engine.at("a power flow")
        with self._engine.errors():
            self._engine.api.Solution.Solve()
            volts = self._engine.volts()
        # An island with no path to ground has no solution, and no source either.
        floating = ~np.isfinite(volts)
        if floating[self._source_nodes].any():
            raise EngineError("its voltages are not numbers; look for a zero kV or kVA")
        return np.where(floating, 0, volts)

    def _solve_rerated(self, scales: dict[str, float]) -> NDArray[np.complex128]:
        """Rated for the volts that it has, a load keeps a real supply and drains an induced one."""
        kv = {name: float(self._engine.api.Loads.kV()) for name in self._engine.each("load")}
        for name, scale in scales.items():
            self._engine.api.Text.Command(f"edit {quoted(name)} kv={kv[name] * scale}")
        volts = self.solve()
        for name in scales:
            self._engine.api.Text.Command(f"edit {quoted(name)} kv={kv[name]}")
        self.solve()
        return volts

    def energized(self, volts: NDArray[np.complex128]) -> NDArray[np.bool_]:
        """Whether each load has power on every branch that the intact model supplies."""
        across = np.abs(volts[self._ends[0]] - volts[self._ends[1]])
        dark = across <= _ENERGIZED_SHARE_OF_INTACT * self._intact
        energized = self.supplied.copy()
        energized[self._load[dark]] = False
        return energized

    def newly_supplied(self, volts: NDArray[np.complex128]) -> list[str]:
        """The loads that have power although the intact model gives them none."""
        load, ends, rated = self._unsupplied
        lit = np.abs(volts[ends[0]] - volts[ends[1]]) > _ENERGIZED_SHARE_OF_INTACT * rated
        return [self.names[index] for index in np.unique(load[lit])]


def _load_branches(engine: Engine) -> list[tuple[int, int, float]]:
    """The two nodes and the rated volts of each branch of the active load."""
    element, load = engine.api.CktElement, engine.api.Loads
    nodes, phases, volts = list(element.NodeRef()), element.NumPhases(), 1000 * load.kV()
    closed = [phase for phase in range(phases) if not element.IsOpen(1, phase + 1)]
    if load.IsDelta():
        return [(nodes[phase], nodes[(phase + 1) % len(nodes)], volts) for phase in closed]
    return [(nodes[phase], nodes[-1], volts / math.sqrt(min(phases, 3))) for phase in closed]
