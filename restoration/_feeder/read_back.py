"""The child's job of loading a feeder: compile its model, and read it into plain data."""

from pathlib import Path

from restoration._errors import InputError
from restoration._feeder.branches import (
    read_branches,
    read_controlled,
    read_sources,
    read_terminals,
)
from restoration._feeder.compiler import Compiler
from restoration._feeder.coordinates import locate
from restoration._feeder.data import FeederData
from restoration._feeder.engine import Engine
from restoration._feeder.load_meter import LoadMeter
from restoration._feeder.notes import Notes
from restoration._feeder.parts import Load
from restoration._feeder.settings import complete_voltage_bases, match_frequency
from restoration._progress import Progress


def compile_feeder(
    engine: Engine, progress: Progress, master: Path, coords: Path | None
) -> FeederData:
    """Read the feeder of a master file."""
    notes = Notes()
    compiler = Compiler(engine, master, notes)
    compiler.run()
    progress(f"Solving {master.name}", None)
    sources = read_sources(engine)
    if not sources:
        raise InputError(f"{master} has no source in service. Enable and close a Vsource.")
    match_frequency(engine, notes)
    complete_voltage_bases(engine, notes)
    script = engine.script()
    loads = _read_loads(engine)
    if loads and not any(load.supplied for load in loads):
        raise InputError(
            f"{master}: no load has power even before the storm. Check that the network is "
            f"joined to the source's bus, {next(iter(sources.values())).bus}."
        )
    unsupplied = (load.name for load in loads if not load.supplied)
    notes.add("Loads that have no supply even before the storm are not counted", *unsupplied)
    branches = read_branches(engine)
    buses = dict.fromkeys(engine.api.Circuit.AllBusNames())
    buses |= dict.fromkeys(bus for branch in branches for bus in branch.buses)
    xy = locate(buses, compiler.xy, coords, master, notes)
    return FeederData(
        name=engine.api.Circuit.Name(),
        path=master,
        warnings=notes.sentences(),
        buses=tuple(buses),
        branches=tuple(branches),
        loads=loads,
        sources=tuple(sources.values()),
        xy=xy,
        script=script,
        controlled=read_controlled(engine, branches),
    )


def _read_loads(engine: Engine) -> tuple[Load, ...]:
    meter = LoadMeter(engine)
    loads = []
    names = engine.each_enabled("load")
    for name, kw, supplied in zip(names, meter.kw, meter.supplied, strict=True):
        customers = engine.api.Loads.NumCust()
        loads.append(Load(name, read_terminals(engine)[0], kw, customers, bool(supplied)))
    return tuple(loads)
