"""Correct what published models get wrong: frequencies, zero impedances and voltage bases."""

import math

import numpy as np

from restoration._feeder.branches import read_terminals
from restoration._feeder.engine import Engine, EngineError
from restoration._feeder.syntax import quoted
from restoration._feeder.warnings import Warnings

_MAINS_HZ = (50, 60)
_TINY_OHMS = 1e-4
_WHOLE_MATRIX = 2


def match_frequency(engine: Engine, warnings: Warnings) -> None:
    """A source gives no voltage at any frequency but its own, as a 50 Hz one in a 60 Hz solve."""
    next(engine.each_enabled("vsource"))
    source_hz = float(engine.api.Properties.Value("frequency"))
    solve_hz = engine.api.Solution.Frequency()
    if math.isclose(source_hz, solve_hz):
        return
    script = engine.script()
    kept = [line for line in script.commands.split("\n") if not _sets_frequency(line)]
    if solve_hz in _MAINS_HZ and not any(" frequency=" in line for line in kept):
        hz, other_hz = solve_hz, source_hz
        heading = (
            "The model sets its frequency too late for its source. It is solved as if "
            "'Set DefaultBaseFrequency' came before 'New Circuit'"
        )
    else:
        hz, other_hz = source_hz, solve_hz
        heading = "The model is solved at the frequency of its source"
    engine.rebuild(script._replace(commands="\n".join([f"set defaultbasefrequency={hz}", *kept])))
    warnings.add(heading, f"{hz:g} Hz, not {other_hz:g} Hz")


def _sets_frequency(command: str) -> bool:
    return command.startswith("set ") and command.partition("=")[0].endswith("frequency")


def mend_zero_impedances(engine: Engine, warnings: Warnings) -> None:
    """The engine cannot invert them, even in a line that is disabled."""
    lines, reactors, edits = engine.api.Lines, engine.api.Reactors, {}
    engine.attempt("makebuslist")
    try:
        with engine.errors():
            engine.api.Solution.BuildYMatrix(_WHOLE_MATRIX, True)
    except EngineError:
        for name in engine.each("line"):
            impedance = np.add(lines.RMatrix(), np.multiply(1j, lines.XMatrix()))
            size, length = math.isqrt(len(impedance)), lines.Length() or 0.001
            if np.linalg.matrix_rank(impedance.reshape(size, size)) < size:
                ohms = _TINY_OHMS / length
                edits[name] = f"r1={ohms} r0={ohms} x1=0 x0=0 c1=0 c0=0 length={length}"
            elif not lines.Length():
                edits[name] = f"length={length}"
    edits |= {n: f"r={_TINY_OHMS}" for n in engine.each("reactor") if not any(reactors.Z())}
    for name, properties in edits.items():
        engine.edit(name, properties, is_new=False)
    warnings.add("Elements whose impedance is zero were given a tiny one", *edits)


def complete_voltage_bases(engine: Engine, warnings: Warnings) -> None:
    """Give each bus without a base the nearest rating of a source or a winding."""
    engine.run("makebuslist")
    bases = read_base_kv(engine)
    if all(bases.values()):
        return
    ratings = " ".join(f"{kv:.6g}" for kv in sorted(_ratings_kv(engine)))
    engine.run(f"set voltagebases=[{ratings}]")
    engine.run("calcvoltagebases")
    for bus, kv in read_base_kv(engine).items():
        if bases[bus] and not math.isclose(kv, bases[bus]):
            engine.run(f"setkvbase bus={quoted(bus)} kvln={bases[bus]}")
    if not any(bases.values()):
        heading = "The model sets no voltage bases, so its sources' and windings' kV are used"
        warnings.add(heading, ratings.replace(" ", ", "))


def read_base_kv(engine: Engine) -> dict[str, float]:
    """Of each bus, from phase to ground."""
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
