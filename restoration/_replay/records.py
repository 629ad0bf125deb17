"""What a replay saw, as plain data. All names are in lower case."""

from dataclasses import dataclass
from typing import NamedTuple

NO_DEVICES = (
    "The model has no fuse, recloser, relay or switch, so only the damage itself is opened."
)

# For each kind of violation, the fields of a `Step` with its extreme, and which of two is worse.
EXTREMES = {
    "undervoltage": ("min_voltage_pu", "min_voltage_bus", min),
    "overvoltage": ("max_voltage_pu", "max_voltage_bus", max),
    "overloads": ("max_loading_pct", "max_loading_element", max),
}


class Reading(NamedTuple):
    """A bus and its voltage in per unit, or an element and its loading in percent."""

    name: str
    value: float


class Breach(NamedTuple):
    """A rule of switching that is broken at one step.

    Attributes:
        kind: Breaches of one kind are told once, at their first step.
        row: The place in the sheet of the one row that is at fault, if there is one.
    """

    step: int
    kind: str
    what: str
    row: int | None = None


@dataclass(frozen=True)
class Violations:
    """How many buses or elements are past one limit, and the worst few, worst first."""

    count: int = 0
    worst: tuple[Reading, ...] = ()


@dataclass(frozen=True)
class Step:
    """The feeder at one moment.

    Attributes:
        minute: Minutes from the start.
        repaired: The elements whose repairs finish at this minute.
        kw_served: The nominal kW of the energized loads.
        converged: Whether the power flow that judges limits converged; None if none was asked for.
            Unless it is True, the voltages, the loading and the violations are empty.
        min_voltage_pu: The lowest voltage of a live phase; None if nothing is lit.
        max_loading_pct: The highest current, as a share of its element's normal rating.
        undervoltage: Buses below 0.95 pu. After the storm, this and the next two hold only what
            the intact feeder does not have.
        overvoltage: Buses above 1.05 pu.
        overloads: Elements above their normal rating.
        ties_closed: How many of the model's open ties the sheet has closed.
    """

    minute: float
    repaired: tuple[str, ...]
    kw_served: float
    loads_energized: int
    converged: bool | None = None
    min_voltage_pu: float | None = None
    min_voltage_bus: str | None = None
    max_voltage_pu: float | None = None
    max_voltage_bus: str | None = None
    max_loading_pct: float | None = None
    max_loading_element: str | None = None
    undervoltage: Violations = Violations()
    overvoltage: Violations = Violations()
    overloads: Violations = Violations()
    ties_closed: int = 0


@dataclass(frozen=True)
class Trace:
    """A whole replay.

    Attributes:
        restored_min: When each enabled load came back: 0 if it kept its power, infinity if it
            never came back, None if the intact model does not supply it.
        intact: The feeder before the storm, with its own violations.
        steps: The state just after the storm, at minute 0, then one for each distinct finite
            time of a finish or of the sheet. What happens at 0 makes a second step at minute 0.
        failures: A sentence for each rule of switching that the sheet breaks.
        not_replayed: The feeders of a district that have neither damage nor switching.
    """

    restored_min: dict[str, float | None]
    intact: Step
    steps: tuple[Step, ...]
    warnings: tuple[str, ...] = ()
    failures: tuple[str, ...] = ()
    not_replayed: tuple[str, ...] = ()

    @property
    def loads_replayed(self) -> int:
        calm = set(self.not_replayed)
        return sum(name.partition("/")[0] not in calm for name in self.restored_min)
