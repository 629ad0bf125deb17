"""What tells one study from another: its settings and its map, as the journal's header has them.

Stored journals hold these very values, so a digest names each field that it takes.
"""

import hashlib
import json
from typing import Any, TypedDict

import numpy as np

from restoration._files.cache import code_digest
from restoration._planning.case import Case
from restoration._solver.problem import Floats
from restoration._study.trial import Experiment
from restoration._tables.crews import CrewRow
from restoration._travel.model import Geography

# Roads that are built another way are still the same map if most trips change by less than this.
REBUILT_FACTOR = 1.25
_SAMPLED_SITES = 12
_FIRST_CREW_FIELDS = ("name", "depot", "lonlat", "available_min", "skills", "shift_min", "rest_min")


class MapIdentity(TypedDict):
    """A map exactly, and also roughly, for when its roads have come to be built another way.

    Attributes:
        exact: The `travel_digest`.
        road_builder: A digest of the code that built the roads; None without roads.
        buses: A digest of where the buses lie.
        minutes: Between the first few sites of scenario 0.
    """

    exact: str
    road_builder: str | None
    buses: str
    has_closures: bool
    minutes: list[list[float]]


def settings_of(experiment: Experiment, first_case: Case) -> dict[str, Any]:
    """All that a trial depends on, but for the map, its scenario and its crew count.

    What a journal lacks is read as None, so a new setting must be None at its default.
    """
    territory, storms = experiment.territory, experiment.storms
    feeder, crews, rules = territory.feeder, first_case.crews, territory.switching
    numbered = all(crew == CrewRow(str(number + 1)) for number, crew in enumerate(crews))
    return {
        "feeder": _digest(
            [
                (
                    each.name,
                    [(end.bus, end.nodes) for end in each.terminals],
                    each.closed,
                    each.device,
                )
                for each in feeder.branches
            ],
            [
                (each.name, (each.terminal.bus, each.terminal.nodes), each.supplied)
                for each in feeder.loads
            ],
            np.round(territory.load_kw, 3).tolist(),
            [(source.bus, source.nodes) for source in feeder.sources],
        ),
        "customers": _digest(
            territory.customers.count.tolist(), territory.customers.priority.tolist()
        ),
        "crews": "numbered" if numbered else _digest([_crew_values(crew) for crew in crews]),
        "lines exposed": _digest(storms.spans, np.round(storms.exposure, 6).tolist()),
        "depot": territory.depot,
        "weight": territory.weight,
        "isolation": territory.isolation,
        "faults": storms.faults,
        "rate_per_km": storms.rate_per_km,
        "repair_median_min": storms.repair_median_min,
        "repair_sigma": storms.repair_sigma,
        "seed": storms.seed,
        "method": experiment.method,
        "time_limit": experiment.effort,
        "switching": rules and _digest(list(rules.switches.items()), rules.limits),
    }


def map_of(first_case: Case) -> MapIdentity:
    """The identity of the map that a study's first case lies on."""
    geography, minutes = first_case.territory.geography, first_case.travel.minutes
    has_closures = bool(geography.closed_lines())
    return MapIdentity(
        exact=travel_digest(geography, minutes),
        road_builder=_road_builder() if has_closures or geography.road_lines() else None,
        buses=_digest(_rounded_buses(geography)),
        has_closures=has_closures,
        minutes=np.round(minutes[:_SAMPLED_SITES, :_SAMPLED_SITES], 3).tolist(),
    )


def is_rebuilt(stored: MapIdentity, now: MapIdentity) -> bool:
    """Whether two maps that differ are the same roads, built by other code.

    The same code builds the same roads exactly, so then any difference is the user's.
    """
    builders = {stored["road_builder"], now["road_builder"]}
    if None in builders or len(builders) == 1:
        return False
    if (stored["buses"], stored["has_closures"]) != (now["buses"], now["has_closures"]):
        return False
    shorter, longer = np.sort([stored["minutes"], now["minutes"]], axis=0)
    return bool(2 * (longer > REBUILT_FACTOR * shorter).sum() <= np.count_nonzero(longer))


def travel_digest(geography: Geography, minutes: Floats) -> str:
    """A digest of the travel in scenario 0, the buses' places and the roads' shapes."""
    lines = (*geography.road_lines(), *geography.closed_lines())
    return _digest(
        np.round(minutes, 3).tolist(),
        _rounded_buses(geography),
        [np.round(line, 5).tolist() for line in lines],
    )


def _rounded_buses(geography: Geography) -> object:
    return np.round(list(geography.bus_xy.values()), 5).tolist()


def _road_builder() -> str:
    return code_digest(("_travel/**/*.py",), ("osmnx", "pyproj", "shapely"))


def _crew_values(crew: CrewRow) -> list[object]:
    """A field that came later counts only where it is set. Random damage needs no skills."""
    values = crew._asdict() | {"skills": None}
    first = [values.pop(name) for name in _FIRST_CREW_FIELDS]
    defaults = crew._field_defaults
    return first + [
        (name, str(values[name])) for name in sorted(values) if values[name] != defaults[name]
    ]


def _digest(*parts: object) -> str:
    return hashlib.sha256(json.dumps(parts).encode()).hexdigest()[:16]
