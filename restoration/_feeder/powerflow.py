"""Power flows with the model's own loads and controls, on a feeder that is partly dark."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from restoration._feeder.engine import Engine, EngineError
from restoration._feeder.syntax import quoted

_MAX_ITERATIONS = 100
# Regulators that move one tap at a time need many rounds at first, and few after a repair.
_FIRST_CONTROL_ROUNDS = 100
_CONTROL_ROUNDS = 30
# A tap change then updates the factored matrix instead of building it anew.
_REUSE_SYMBOLIC_FACTORIZATION = 2
_LIVE_SHARE_OF_INTACT = 0.5
_ANCHOR_OHMS = 1e6


class _Regulator(NamedTuple):
    name: str
    transformer: str
    node: int
    intact_volts: float
    max_tap_change: int


class Controls(NamedTuple):
    """The taps of each regulator, as the engine writes them, and the steps of each capacitor."""

    taps: dict[str, str]
    steps: dict[str, tuple[int, ...]]


class PowerFlow:
    """Solves from the last solution, so that taps and capacitors carry over as in the field."""

    def __init__(self, engine: Engine) -> None:
        self._engine = engine
        self._regulators: list[_Regulator] = []
        self._neutral: frozenset[str] = frozenset()
        self._anchored: set[str] = set()
        engine.api.Solution.MaxIterations(_MAX_ITERATIONS)
        engine.api.Solution.MaxControlIterations(_FIRST_CONTROL_ROUNDS + 1)
        engine.api.YMatrix.SolverOptions(_REUSE_SYMBOLIC_FACTORIZATION)
        self.intact_converged = self.solve(_FIRST_CONTROL_ROUNDS)
        self._regulators = self._read_regulators() if self.intact_converged else []

    def solve(self, control_rounds: int = _CONTROL_ROUNDS) -> bool:
        """Solve and let the controls act, and tell whether the power flow converged.

        Controls that go on hunting are left where they are after the last round.
        """
        solution = self._engine.api.Solution
        try:
            with self._engine.errors():
                solution.InitSnap()
                for control_round in range(1, control_rounds + 1):
                    if not self._flow():
                        return False
                    if control_round == 1:
                        self._hold_dark_regulators()
                    solution.ControlIterations(control_round)
                    solution.CheckControls()
                    if solution.ControlActionsDone():
                        return True
                return self._flow()
        except EngineError:
            return False

    def set_neutral(self, transformers: Iterable[str]) -> None:
        """Hold these regulators at their neutral tap, and let all others act."""
        api, before = self._engine.api, self._neutral
        self._neutral = frozenset(transformers)
        for regulator in self._regulators:
            if regulator.transformer in self._neutral - before:
                api.RegControls.Name(regulator.name)
                winding = api.RegControls.TapWinding()
                api.Text.Command(f"edit {quoted(regulator.transformer)} wdg={winding} tap=1")

    def controls(self) -> Controls:
        """Where the regulators' taps and the switched capacitors stand."""
        api, taps, steps = self._engine.api, {}, {}
        for regulator in self._regulators:
            self._engine.element(regulator.transformer)
            taps[regulator.transformer] = api.Properties.Value("taps")
        for _ in api.Capacitors:
            steps[api.Capacitors.Name()] = tuple(api.Capacitors.States())
        return Controls(taps, steps)

    def restore(self, controls: Controls) -> None:
        """Put the taps and the capacitors back, with no regulator held at neutral."""
        api, now = self._engine.api, self.controls()
        self._neutral = frozenset()
        for transformer, taps in controls.taps.items():
            if now.taps[transformer] != taps:
                api.Text.Command(f"edit {quoted(transformer)} taps={taps}")
        for capacitor, steps in controls.steps.items():
            if now.steps[capacitor] != steps:
                api.Capacitors.Name(capacitor)
                api.Capacitors.Close()  # Its control may have opened its terminals too.
                api.Capacitors.States(list(steps))

    def _flow(self) -> bool:
        """A failure is tried once more from a fresh start."""
        if self._iterate():
            return True
        self._anchor_floating_nodes()
        self._engine.api.YMatrix.SolutionInitialized(False)
        return self._iterate()

    def _iterate(self) -> bool:
        self._engine.at("a power flow")
        try:
            with self._engine.errors():
                self._engine.api.Solution.SolveNoControl()
        except EngineError:
            return False
        return self._engine.api.Solution.Converged() and bool(
            np.isfinite(self._engine.volts()).all()
        )

    def _anchor_floating_nodes(self) -> None:
        """An island with no path to ground has no solution, and stops the rest from converging."""
        api = self._engine.api
        api.Solution.SolveDirect()
        floating = ~np.isfinite(self._engine.volts()[1:])
        for node in np.array(api.Circuit.YNodeOrder())[floating].tolist():
            if node not in self._anchored:
                self._anchored.add(node)
                name = f"reactor.#anchor{len(self._anchored)}"
                api.Text.Command(f"new {name} phases=1 bus1={quoted(node)} r={_ANCHOR_OHMS} x=0")

    def _read_regulators(self) -> list[_Regulator]:
        api, volts = self._engine.api, np.abs(self._engine.volts())
        regulators = []
        controls = api.RegControls
        for _ in self._engine.each_enabled("regcontrol"):
            tapped = f"transformer.{controls.Transformer().lower()}"
            if api.Circuit.SetActiveElement(tapped) < 0:
                tapped = f"autotrans.{controls.Transformer().lower()}"
                self._engine.element(tapped)
            conductor = (controls.Winding() - 1) * api.CktElement.NumConductors()
            node = api.CktElement.NodeRef()[conductor]
            regulators.append(
                _Regulator(controls.Name(), tapped, node, volts[node], controls.MaxTapChange())
            )
        return regulators

    def _hold_dark_regulators(self) -> None:
        """Without power a regulator cannot move. The engine would run it to its top tap."""
        controls, volts = self._engine.api.RegControls, np.abs(self._engine.volts())
        for regulator in self._regulators:
            is_live = volts[regulator.node] > _LIVE_SHARE_OF_INTACT * regulator.intact_volts
            controls.Name(regulator.name)
            acts = is_live and regulator.transformer not in self._neutral
            wanted = regulator.max_tap_change if acts else 0
            if controls.MaxTapChange() != wanted:
                controls.MaxTapChange(wanted)
