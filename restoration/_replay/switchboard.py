"""A storm and its repairs, as switching on the engine."""

import math
from collections import defaultdict
from collections.abc import Iterator, Mapping
from typing import NamedTuple

from restoration._errors import InputError, did_you_mean
from restoration._feeder.branches import read_branches, read_sources
from restoration._feeder.engine import Engine
from restoration._feeder.policy import DEVICE_KINDS
from restoration._feeder.script import Script
from restoration._feeder.syntax import quoted
from restoration._replay.isolation import Isolation

_DEAD_VOLTS = 1e-3


class Timetable(NamedTuple):
    """What to replay.

    Attributes:
        finish_min: For each damaged element, when the last job on it is finished.
        minutes: The distinct finite times at which any job is finished, in order.
    """

    script: Script
    finish_min: Mapping[str, float]
    minutes: tuple[float, ...]
    by_device: bool


class Switchboard:
    """Builds the circuit, then opens the damage and closes it again.

    Elements are opened and never disabled, which would leave stale voltages behind.
    """

    def __init__(self, engine: Engine, timetable: Timetable) -> None:
        self._engine = engine
        self._minutes = timetable.minutes
        engine.rebuild(timetable.script)
        self.branches = read_branches(engine)
        self._check_names(timetable)
        isolation = Isolation(self.branches, read_sources(engine))
        self.has_devices = bool(isolation.devices)
        self._open_until = isolation.open_until(timetable.finish_min, by_device=timetable.by_device)
        self._undo: dict[str, list[str]] = {}
        # From here on they would only cost time in every solve.
        for kind in (*DEVICE_KINDS, "energymeter", "sensor"):
            for _ in engine.each_enabled(kind):
                engine.api.CktElement.Enabled(False)

    def states(self) -> Iterator[bool]:
        """Switch to the state after the storm, then to that of each minute.

        Yields whether the voltages can have changed since the caller last solved. They cannot
        if all that was closed had no voltage at any end.
        """
        closing: dict[float, list[str]] = defaultdict(list)
        for name, minute in self._open_until.items():
            self._open(name)
            closing[minute].append(name)
        yield bool(self._open_until)
        for minute in self._minutes:
            changes = self._touches_voltage(closing[minute])
            for name in closing[minute]:
                for command in self._undo[name]:
                    self._engine.api.Text.Command(command)
            yield changes

    def _check_names(self, timetable: Timetable) -> None:
        buses = {bus for branch in self.branches for bus in branch.buses}
        buses.update(self._engine.api.Circuit.AllBusNames())
        known = {branch.name for branch in self.branches} | {f"bus.{bus}" for bus in buses}
        for name in timetable.finish_min:
            if name not in known:
                raise InputError(f"The feeder has no {name}.{did_you_mean(name, known)}")

    def _open(self, name: str) -> None:
        element, target = self._engine.element(name), quoted(name)
        if name.startswith("vsource."):
            # An opened source still drives current into its bus.
            self._undo[name] = [f"edit {target} pu={self._engine.api.Properties.Value('pu')}"]
            self._engine.api.Text.Command(f"edit {target} pu=0")
            return
        self._undo[name] = []
        for terminal in range(1, element.NumTerminals() + 1):
            for conductor in range(1, element.NumPhases() + 1):
                if not element.IsOpen(terminal, conductor):
                    element.Open(terminal, conductor)
                    self._undo[name].append(f"close {target} {terminal} {conductor}")

    def _touches_voltage(self, names: list[str]) -> bool:
        return any(
            name.startswith("vsource.")
            or any(
                abs(volts) > _DEAD_VOLTS or math.isnan(volts)
                for volts in self._engine.element(name).Voltages()
            )
            for name in names
        )
