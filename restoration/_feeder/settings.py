"""Mend the settings that published models leave out: the frequency and the voltage bases."""

import math

from restoration._feeder.branches import read_terminals
from restoration._feeder.engine import Engine
from restoration._feeder.notes import Notes
from restoration._feeder.syntax import quoted


def match_frequency(engine: Engine, notes: Notes) -> None:
    """A source gives no voltage at any frequency but its own, as a 50 Hz one in a 60 Hz solve."""
    names = list(engine.each_enabled("vsource"))
    if not names:
        return
    engine.element(names[0])
    source_hz = float(engine.api.Properties.Value("frequency"))
    solve_hz = engine.api.Solution.Frequency()
    if math.isclose(source_hz, solve_hz):
        return
    script = engine.script()
    kept = [line for line in script.commands.split("\n") if not _sets_frequency(line)]
    commands = "\n".join([f"set defaultbasefrequency={source_hz}", *kept])
    engine.rebuild(script._replace(commands=commands))
    heading = "The model is solved at the frequency of its source"
    notes.add(heading, f"{source_hz:g} Hz, not {solve_hz:g} Hz")


def _sets_frequency(command: str) -> bool:
    return command.startswith("set ") and command.partition("=")[0].endswith("frequency")


def complete_voltage_bases(engine: Engine, notes: Notes) -> None:
    """Give each bus without a base the nearest rating of a source or a winding."""
    engine.run("makebuslist")
    bases = _bases_kv(engine)
    if all(bases.values()):
        return
    ratings = " ".join(f"{kv:.6g}" for kv in sorted(_ratings_kv(engine)))
    engine.run(f"set voltagebases=[{ratings}]")
    engine.run("calcvoltagebases")
    for bus, kv in _bases_kv(engine).items():
        if bases[bus] and not math.isclose(kv, bases[bus]):
            engine.run(f"setkvbase bus={quoted(bus)} kvln={bases[bus]}")
    if not any(bases.values()):
        heading = "The model sets no voltage bases, so its sources' and windings' kV are used"
        notes.add(heading, ratings.replace(" ", ", "))


def _bases_kv(engine: Engine) -> dict[str, float]:
    bases = {}
    for index, bus in enumerate(engine.api.Circuit.AllBusNames()):
        engine.api.Circuit.SetActiveBusi(index)
        bases[bus] = engine.api.Bus.kVBase()
    return bases


def _ratings_kv(engine: Engine) -> set[float]:
    """Line-to-line ratings. A single phase is rated across its own two ends."""
    ratings = set()
    for kind, key in (("vsource", "basekv"), ("transformer", "kvs"), ("autotrans", "kvs")):
        for _ in engine.each_enabled(kind):
            single = engine.api.CktElement.NumPhases() == 1
            kvs = engine.api.Properties.Value(key).strip("[]").replace(",", " ").split()
            for kv, terminal in zip(kvs, read_terminals(engine), strict=False):
                to_ground = single and sum(0 < node <= 3 for node in terminal.nodes) < 2
                ratings.add(round(float(kv) * (math.sqrt(3) if to_ground else 1), 3))
    return {kv for kv in ratings if kv > 0}
