"""A storm, its repairs and a sheet, as switching on the engine."""

import math
from collections.abc import Iterable, Iterator

from restoration._errors import InputError, did_you_mean
from restoration._feeder.branches import read_branches, read_sources, read_terminals
from restoration._feeder.engine import Engine
from restoration._feeder.parts import Branch
from restoration._feeder.syntax import quoted
from restoration._replay.isolation import Isolation
from restoration._replay.timetable import Timetable, list_changes

_DEAD_VOLTS = 1e-3
_LAST_PHASE_NODE = 3


class Switchboard:
    """Builds the circuit, then opens and closes its elements.

    Elements are opened and never disabled, which would leave stale voltages behind.

    Attributes:
        ties: The ties that the sheet closes, with the nodes that they then join.
        loose_ends: For each switch that the sheet closes in vain, where it ends.
        regulators: For each transformer that has a RegControl, the bus that it regulates.
    """

    def __init__(self, engine: Engine, timetable: Timetable) -> None:
        self._engine = engine
        engine.rebuild(timetable.script)
        self.branches = read_branches(engine)
        self.named = {branch.name: branch for branch in self.branches}
        self.sources = read_sources(engine)
        self.regulators = self._read_regulators()
        self._check_names(timetable)
        isolation = Isolation(self.branches, self.sources)
        self.has_devices = bool(isolation.devices)
        self.holds = isolation.holds(timetable.finish_min, by_device=timetable.by_device)
        self._undo: dict[str, list[str]] = {}
        # From here on they would only cost time in every solve.
        for kind in ("energymeter", "sensor"):
            for _ in engine.each_enabled(kind):
                engine.api.CktElement.Enabled(False)
        self.ties: dict[str, Branch] = {}
        self.loose_ends: dict[str, str] = {}
        self._prepare_ties(timetable)
        stuck = {row.element for row in timetable.sheet if not self.named[row.element].closed}
        self.changes = list_changes(timetable, self.holds, self.ties, stuck - self.ties.keys())

    def states(self) -> Iterator[bool]:
        """Switch to the state of each step.

        Yields whether the step can have changed the voltages. It cannot if, in the caller's last
        solution, all that it moves has no voltage at any end.
        """
        for step, change in enumerate(self.changes):
            moved = change.opened + change.closed
            changes = self._touches_voltage(moved) if step else bool(moved)
            self.open(change.opened)
            self.close(change.closed)
            yield changes

    def open(self, names: Iterable[str]) -> None:
        """Open every conductor that is closed."""
        for name in names:
            element, target = self._engine.element(name), quoted(name)
            if name.startswith("vsource."):
                # An opened source still drives current into its bus.
                self._undo[name] = [f"edit {target} pu={self._engine.api.Properties.Value('pu')}"]
                self._engine.api.Text.Command(f"edit {target} pu=0")
                continue
            self._undo[name] = []
            for terminal, conductor in self._conductors():
                if not element.IsOpen(terminal, conductor):
                    element.Open(terminal, conductor)
                    self._undo[name].append(f"close {target} {terminal} {conductor}")

    def close(self, names: Iterable[str]) -> None:
        """Close what `open` opened."""
        for name in names:
            for command in self._undo[name]:
                self._engine.api.Text.Command(command)

    def _read_regulators(self) -> dict[str, str]:
        controls, regulators = self._engine.api.RegControls, {}
        for _ in self._engine.each_enabled("regcontrol"):
            tapped, winding = controls.Transformer().lower(), controls.Winding()
            for name in self.named.keys() & {f"transformer.{tapped}", f"autotrans.{tapped}"}:
                self._engine.element(name)
                regulators[name] = read_terminals(self._engine)[winding - 1].bus
        return regulators

    def _conductors(self) -> list[tuple[int, int]]:
        element = self._engine.api.CktElement
        phases = range(1, element.NumPhases() + 1)
        return [(end, phase) for end in range(1, element.NumTerminals() + 1) for phase in phases]

    def _check_names(self, timetable: Timetable) -> None:
        buses = {bus for branch in self.branches for bus in branch.buses}
        buses.update(self._engine.api.Circuit.AllBusNames())
        known = self.named.keys() | {f"bus.{bus}" for bus in buses}
        for name in timetable.finish_min:
            if name not in known:
                raise InputError(f"The feeder has no {name}.{did_you_mean(name, known)}")
        for row in timetable.sheet:
            if row.element not in self.named:
                hint = did_you_mean(row.element, self.named)
                raise InputError(f"The feeder has no switch {row.element}.{hint}")
            if row.action in ("neutral", "automatic") and row.element not in self.regulators:
                raise InputError(f"{row.element} has no RegControl, so it has no {row.action}.")

    def _prepare_ties(self, timetable: Timetable) -> None:
        """Leave each tie enabled and open at all ends, so that closing it renumbers no node."""
        first_action = {row.element: row.action for row in reversed(timetable.sheet)}
        for name in dict.fromkeys(row.element for row in timetable.sheet if row.action == "close"):
            branch = self.named[name]
            if branch.closed:
                if first_action[name] == "close" and name not in self.holds.open_until:
                    self._note_dead_end(branch)
                continue
            element = self._engine.element(name)
            for terminal, conductor in self._conductors():
                element.Close(terminal, conductor)
            tie = branch._replace(terminals=read_terminals(self._engine))
            if self._joins_something(tie):
                element.Enabled(True)
                self.ties[name] = tie
            self.open([name])

    def _joins_something(self, tie: Branch) -> bool:
        for end in reversed(tie.terminals):
            is_spare = min(filter(None, end.nodes), default=math.inf) > _LAST_PHASE_NODE
            in_use = (
                each.bus == end.bus and set(each.nodes) & set(end.nodes) - {0}
                for branch in self.branches
                if branch.closed
                for each in branch.terminals
            )
            if len(tie.buses) < 2 or (is_spare and not any(in_use)):
                self.loose_ends[tie.name] = ".".join(map(str, (end.bus, *end.nodes)))
                return False
        return True

    def _note_dead_end(self, switch: Branch) -> None:
        """Some models draw an open tie as a closed switch to a bus of its own, such as 300_open."""
        met = {bus for branch in self.branches if branch is not switch for bus in branch.buses}
        met.update(terminal.bus for terminal in self.sources.values())
        met.update(read_terminals(self._engine)[0].bus for _ in self._engine.each_enabled("load"))
        for bus in set(switch.buses) - met:
            self.loose_ends[switch.name] = bus

    def _touches_voltage(self, names: list[str]) -> bool:
        return any(
            name.startswith("vsource.")
            or any(
                abs(volts) > _DEAD_VOLTS or math.isnan(volts)
                for volts in self._engine.element(name).Voltages()
            )
            for name in names
        )
