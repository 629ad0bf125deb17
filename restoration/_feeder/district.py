"""Load the feeders of a district side by side. A model that cannot be read stops no other."""

from collections.abc import Sequence
from contextlib import closing, suppress
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from restoration._errors import InputError
from restoration._feeder import cache
from restoration._feeder.cache import Model
from restoration._feeder.child import SharedEngine
from restoration._feeder.coordinates import Point, overlaid, read_coordinates
from restoration._feeder.data import FeederData, LeftOut, Member
from restoration._feeder.files import Findings
from restoration._feeder.join import broken_models, join
from restoration._feeder.load import compile_model, coordinates_file, find_model
from restoration._feeder.size import check_branches, check_buses
from restoration._feeder.warnings import Warnings
from restoration._options import FilePath
from restoration._progress import Progress, silent
from restoration._workers import Workers

_STEP = "Reading the feeders"


class Listed(NamedTuple):
    """One feeder of a district, as the user lists it."""

    name: str
    master: FilePath | FeederData
    coords: FilePath | None = None
    crs: str | None = None


class Listing(NamedTuple):
    """A district, as the user lists it."""

    name: str
    path: Path
    feeders: Sequence[Listed]
    warnings: Sequence[str] = ()


def read_district(
    listing: Listing, coords: FilePath | None, workers: Workers, progress: Progress
) -> FeederData:
    """Load what the cache lacks, and join all that can be read."""
    coords_path, found = coordinates_file(coords), dict[str, FeederData | Model | str]()
    for each in listing.feeders:
        try:
            found[each.name] = (
                each.master
                if isinstance(each.master, FeederData)
                else find_model(each.master, each.coords, progress)
            )
        except InputError as error:
            found[each.name] = str(error)
    found |= _load(found, workers, progress)
    members, left_out = [], []
    for each in listing.feeders:
        if isinstance(loaded := found[each.name], FeederData):
            members.append(Member(each.name, loaded, each.crs))
        else:
            left_out.append(LeftOut(each.name, str(loaded), _points(each.coords), each.crs))
    if not members:
        raise InputError(f"No feeder is left to plan. {broken_models(left_out)}")
    warnings = Warnings()
    if coords_path:
        members = _located(members, coords_path, warnings)
    notes = [*listing.warnings, *warnings.sentences()]
    return join(listing.name, listing.path, members, left_out, notes)


def _load(
    found: dict[str, FeederData | Model | str], workers: Workers, progress: Progress
) -> dict[str, FeederData | str]:
    """Each model as a feeder, or else why it is none. One that is listed twice is loaded once."""
    models = {name: each for name, each in found.items() if isinstance(each, Model)}
    check_branches([model.master for model in models.values()])
    names_of: dict[Model, list[str]] = {}
    for name, model in models.items():
        names_of.setdefault(model, []).append(name)
    loaded: dict[str, FeederData | str] = {}
    buses = sum(len(each.buses) for each in found.values() if isinstance(each, FeederData))

    def take(model: Model, outcome: FeederData | str) -> None:
        nonlocal buses
        loaded.update(dict.fromkeys(names_of[model], outcome))
        if isinstance(outcome, FeederData):
            buses += len(outcome.buses) * len(names_of[model])
        check_buses(buses)
        progress(_STEP, len(loaded) / len(models))

    check_buses(buses)
    progress(_STEP, None)
    missing = []
    for model in names_of:
        if (feeder := cache.cached(model)) is None:
            missing.append(model)
        else:
            take(model, feeder)
    batches = workers.run(
        _compile_batch, workers.batches(missing), lambda lost: str(lost[0].master)
    )
    with closing(batches):
        for batch in batches:
            for model, outcome, findings in batch:
                if isinstance(outcome, FeederData):
                    cache.keep(model, outcome, findings)
                take(model, outcome)
    return loaded


def _compile_batch(models: Sequence[Model]) -> list[tuple[Model, FeederData | str, Findings]]:
    outcomes: list[tuple[Model, FeederData | str, Findings]] = []
    with closing(SharedEngine()) as engine:
        for model in models:
            try:
                outcomes.append((model, *compile_model(model, engine.run, silent)))
            except InputError as error:
                outcomes.append((model, str(error), {}))
    return outcomes


def _points(coords: FilePath | None) -> tuple[Point, ...]:
    with suppress(InputError):
        if path := coordinates_file(coords):
            return tuple(read_coordinates(path, Warnings()).values())
    return ()


def _located(members: Sequence[Member], coords: Path, warnings: Warnings) -> list[Member]:
    """Add the coordinates of one file for the whole district."""
    owners: dict[str, list[tuple[str, str]]] = {}
    for member in members:
        for bus in member.feeder.buses:
            owners.setdefault(bus, []).append((member.name, bus))
            owners[member.prefix + bus] = [(member.name, bus)]
    given: dict[str, dict[str, Point]] = {}
    for written, point in read_coordinates(coords, warnings).items():
        fitting = owners.get(written, [])
        if len(fitting) > 1:
            choices = " or ".join(f"{name}/{bus}" for name, bus in fitting[:2])
            raise InputError(
                f"{coords}: the bus {written} could be {choices}. Write the one you mean, or give "
                "each feeder its own file in the column coords."
            )
        for name, bus in fitting:
            given.setdefault(name, {})[bus] = point
    if not given:
        raise InputError(
            f"{coords} locates no bus of the district. Each row needs a bus, x and y, as in "
            f"'{members[0].prefix}{members[0].feeder.buses[0]}, 1200.5, 830.0'."
        )
    return [
        Member(name, replace(own, xy=overlaid(own.xy, given.get(name, {}), warnings)), crs)
        for name, own, crs in members
    ]
