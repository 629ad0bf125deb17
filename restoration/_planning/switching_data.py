"""The switching of a plan, as plain data."""

from collections import Counter
from collections.abc import Mapping
from typing import NamedTuple

from restoration._feeder.data import FeederData
from restoration._feeder.sheet import MAX_VOLTAGE_PU, Limits, SheetStep, SwitchRule
from restoration._options import Switching
from restoration._phrases import counted, some_of


class SwitchingRules(NamedTuple):
    """Which switches may be worked and how, and what must hold while a tie is closed."""

    mode: Switching
    switches: Mapping[str, SwitchRule]
    limits: Limits
    warnings: tuple[str, ...] = ()

    def assumptions(self) -> list[str]:
        """How the switching is done, and to which limits."""
        kinds = Counter(self.switches.values())
        how = [
            f"{counted(count, 'switch')} worked remotely from minute {minutes:g} on"
            if operation == "remote"
            else f"{counted(count, 'switch')} worked by a crew on site in {minutes:g} min"
            for (operation, minutes), count in kinds.most_common()
        ]
        least_pu, most_pct, cold_load = self.limits
        cold = f", with transferred loads at {cold_load:g} times their kW" if cold_load != 1 else ""
        return [
            f"Switching: {some_of(how, 4) or 'no switch may be worked'}. Isolating the damage, and "
            "going back to normal after the last repair, take no time.",
            f"While a tie is closed, loads stay within {least_pu:g} and {MAX_VOLTAGE_PU:g} pu, and "
            f"lines and transformers within {most_pct:g}% of their emergency rating{cold}.",
        ]

    def notes(self, feeder: FeederData) -> list[str]:
        """The warnings of the table, and of ties that can feed nothing."""
        ties = [feeder.branch_named[n] for n in self.switches if not feeder.branch_named[n].closed]
        supplied = feeder.tree.parent.keys()
        dead = [tie.name for tie in ties if not (tie.when_closed and supplied >= set(tie.buses))]
        notes = list(self.warnings)
        if dead:
            notes.append(
                f"These ties end where the model has no supply, so stay open: {some_of(dead)}."
            )
        if len(dead) == len(ties):
            notes.append(
                "No open tie between supplied buses may be worked, so nothing is switched."
            )
        return notes


class TieFeed(NamedTuple):
    """Some buses are fed through a tie from one minute until another, which may be infinite."""

    tie: str
    start_min: float
    end_min: float
    buses: tuple[str, ...]
    customers: int


class LimitStop(NamedTuple):
    """A limit that stopped a transfer.

    Attributes:
        stopped_at: The branch that stays open because of it; the tie itself if nothing could go.
        limit: `undervoltage`, `overvoltage`, `overload`, `convergence` or `rule`.
        place: The load or branch that would have been furthest past it.
        value: What that would have read, in pu or in percent of its emergency rating.
    """

    tie: str
    stopped_at: str
    limit: str
    place: str
    value: float


class SwitchingData(NamedTuple):
    """The sheet, and what it does.

    Attributes:
        bus_min: When each bus has power again. Those that never have are left out.
        carried: For each tie, the customer minutes of power that it gave to loads which would
            otherwise have been dark on the same routes.
    """

    steps: tuple[SheetStep, ...]
    feeds: tuple[TieFeed, ...]
    stops: tuple[LimitStop, ...]
    bus_min: Mapping[str, float]
    carried: Mapping[str, float]
