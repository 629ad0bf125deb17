"""Load a feeder: compile its OpenDSS model in a child process, and read it into plain data."""

from pathlib import Path

from restoration._errors import InputError
from restoration._feeder import cache
from restoration._feeder.branches import (
    read_branches,
    read_controlled,
    read_sources,
    read_terminals,
)
from restoration._feeder.cache import Model
from restoration._feeder.catalogue import find_master
from restoration._feeder.child import EngineCall, Runner, run_in_children
from restoration._feeder.compiler import Compiler
from restoration._feeder.coordinates import locate
from restoration._feeder.corrections import complete_voltage_bases, match_frequency, read_base_kv
from restoration._feeder.data import FeederData
from restoration._feeder.devices import warn_of_trips
from restoration._feeder.engine import Engine
from restoration._feeder.files import Findings, watched
from restoration._feeder.load_meter import LoadMeter
from restoration._feeder.parts import Load
from restoration._feeder.warnings import Warnings
from restoration._options import FilePath
from restoration._progress import Progress, silent


def read_feeder(
    source: FilePath, coords: FilePath | None = None, progress: Progress = silent
) -> FeederData:
    """A master file or a catalogue entry, from the cache or else compiled in a child process."""
    model = find_model(source, coords, progress)
    progress(f"Reading {model.master.name}", None)
    feeder = cache.cached(model)
    if feeder is None:
        feeder, findings = compile_model(model, run_in_children, progress)
        cache.keep(model, feeder, findings)
    return feeder


def find_model(source: FilePath, coords: FilePath | None, progress: Progress) -> Model:
    """The files that a user means."""
    coords_path = coordinates_file(coords)
    return Model(find_master(source, progress), coords_path)


def coordinates_file(coords: FilePath | None) -> Path | None:
    """Refuse one that does not exist."""
    path = None if coords is None else Path(coords).expanduser().absolute()
    if path and not path.is_file():
        raise InputError(f"The coordinates file {coords} does not exist. Check the path.")
    return path


def compile_model(model: Model, run: Runner, progress: Progress) -> tuple[FeederData, Findings]:
    """The feeder, and what was learnt of files on the way."""
    feeder, findings = run([EngineCall(_compile_watched, tuple(model))], model.master, progress)[0]
    return feeder, findings


def _compile_watched(
    engine: Engine, progress: Progress, master: Path, coords: Path | None
) -> tuple[FeederData, Findings]:
    engine.start_afresh()
    with watched() as findings:
        return compile_feeder(engine, progress, master, coords), findings


def compile_feeder(
    engine: Engine, progress: Progress, master: Path, coords: Path | None
) -> FeederData:
    """The child's part of `read_feeder`."""
    warnings = Warnings()
    compiler = Compiler(engine, master, warnings)
    compiler.run()
    progress(f"Solving {master.name}", None)
    sources = read_sources(engine)
    if not sources:
        raise InputError(f"{master} has no source in service. Enable and close a Vsource.")
    match_frequency(engine, warnings)
    complete_voltage_bases(engine, warnings)
    script = engine.script()
    loads = _read_loads(engine, warnings)
    if not loads:
        heading = "The model has no loads, so no repair brings anybody back"
        warnings.add(heading, "use --weight faults to count each repair alike")
    if loads and not any(load.supplied for load in loads):
        raise InputError(
            f"{master}: no load has power even before the storm. Check that the network is "
            f"joined to the source's bus, {next(iter(sources.values())).bus}."
        )
    unsupplied = (load.name for load in loads if not load.supplied)
    warnings.add("Loads that have no supply even before the storm are not counted", *unsupplied)
    branches = read_branches(engine, compiler.objects.units, warnings)
    buses = dict.fromkeys(engine.api.Circuit.AllBusNames())
    buses |= dict.fromkeys(bus for branch in branches for bus in branch.buses)
    controlled = read_controlled(engine, branches)
    warn_of_trips(engine, warnings)
    xy = locate(buses, compiler.xy, coords, master, warnings)
    return FeederData(
        name=engine.api.Circuit.Name(),
        path=master,
        warnings=warnings.sentences(),
        buses=tuple(buses),
        branches=tuple(branches),
        loads=loads,
        sources=tuple(sources.values()),
        xy=xy,
        script=script,
        controlled=controlled,
        regulated_bus=_read_regulated_buses(engine, controlled),
        base_kv=read_base_kv(engine),
        capacitor_buses=tuple(
            read_terminals(engine)[0].bus for _ in engine.each_enabled("capacitor")
        ),
    )


def _read_regulated_buses(engine: Engine, controlled: dict[str, str]) -> dict[str, str]:
    windings = {
        controlled[name]: engine.api.RegControls.Winding()
        for name in engine.each_enabled("regcontrol")
        if name in controlled
    }
    return {
        name: engine.element(name).BusNames()[winding - 1].partition(".")[0]
        for name, winding in windings.items()
    }


def _read_loads(engine: Engine, warnings: Warnings) -> tuple[Load, ...]:
    meter = LoadMeter(engine)
    heading = "Loads whose rated kV is far from their voltage draw the wrong power, so correct it"
    for name, (rated, actual) in meter.misrated.items():
        warnings.add(heading, f"{name} is rated for {rated:,.0f} V and has {actual:,.0f} V")
    loads = []
    names = engine.each_enabled("load")
    for name, kw, supplied in zip(names, meter.kw, meter.supplied, strict=True):
        customers = engine.api.Loads.NumCust()
        loads.append(Load(name, read_terminals(engine)[0], kw, customers, bool(supplied)))
    return tuple(loads)
