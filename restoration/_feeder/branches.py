"""Read from the engine what is joined to what."""

import re
from collections import Counter, defaultdict
from functools import cache

from restoration._feeder import policy
from restoration._feeder.engine import Engine
from restoration._feeder.parts import Branch, Terminal

_SERIES_CLASSES = ("line", "transformer", "autotrans", "reactor", "capacitor", "upfc")
# In the order of the engine's codes: none, mi, kft, km, m, ft, in, cm, mm.
_KM_PER_UNIT = (0.0, 1.609344, 0.3048, 1.0, 1e-3, 3.048e-4, 2.54e-5, 1e-5, 1e-6)
_LAST_PHASE_NODE = 3


def read_terminals(engine: Engine) -> tuple[Terminal, ...]:
    """The terminals of the active element, with node 0 for each open conductor."""
    element = engine.api.CktElement
    conductors, phases = element.NumConductors(), element.NumPhases()
    terminals = []
    for number, written in enumerate(element.BusNames(), start=1):
        bus, _, given = written.partition(".")
        nodes = _nodes(given, phases, conductors)
        if element.IsOpen(number, 0):
            is_open = [element.IsOpen(number, c + 1) for c in range(conductors)]
            # A neutral alone carries nothing.
            is_open = [True] * conductors if all(is_open[:phases]) else is_open
            nodes = tuple(0 if gap else node for node, gap in zip(nodes, is_open, strict=True))
        terminals.append(Terminal(bus.strip(), nodes))
    return tuple(terminals)


@cache
def _nodes(given: str, phases: int, conductors: int) -> tuple[int, ...]:
    """What `1.2` and the like leave unsaid is the phases in order, and then the ground."""
    defaults = [*range(1, phases + 1), *[0] * (conductors - phases)]
    numbers = [int(node) for node in re.findall(r"\d+", given)][:conductors]
    return (*numbers, *defaults[len(numbers) :])


def read_sources(engine: Engine) -> dict[str, Terminal]:
    """The voltage sources that are in service."""
    sources = {name: read_terminals(engine)[0] for name in engine.each_enabled("vsource")}
    return {name: terminal for name, terminal in sources.items() if any(terminal.nodes)}


def read_branches(engine: Engine) -> list[Branch]:
    """Every line, and every other element that joins two buses, open ones included."""
    devices = _read_devices(engine)
    branches = []
    for kind in _SERIES_CLASSES:
        for name in engine.each(kind):
            terminals = read_terminals(engine)
            if kind != "line" and len({terminal.bus for terminal in terminals}) < 2:
                continue
            closed = engine.api.CktElement.Enabled() and _conducts(kind, terminals)
            if closed:
                terminals = tuple(terminal for terminal in terminals if any(terminal.nodes))
            branch = Branch(name, terminals, closed, device=devices.get(name))
            branches.append(_with_length(engine, branch) if kind == "line" else branch)
    return _with_dangling_ties_open(engine, branches)


def _conducts(kind: str, terminals: tuple[Terminal, ...]) -> bool:
    if kind in ("transformer", "autotrans"):
        return len({terminal.bus for terminal in terminals if any(terminal.nodes)}) > 1
    return any(all(ends) for ends in zip(*(terminal.nodes for terminal in terminals), strict=True))


def _with_length(engine: Engine, line: Branch) -> Branch:
    lines, codes = engine.api.Lines, engine.api.LineCodes
    if lines.IsSwitch():
        return line._replace(device=line.device or "switch")
    unit = lines.Units()
    if not unit and (code := lines.LineCode()):
        codes.Name(code)
        unit = codes.Units()
    return line._replace(length_km=lines.Length() * _KM_PER_UNIT[unit])


def read_controlled(engine: Engine, branches: list[Branch]) -> dict[str, str]:
    """The branch that each device opens, and the transformer that each RegControl taps."""
    known, value = {branch.name for branch in branches}, engine.api.Properties.Value
    controlled = {
        name: value("switchedobj").lower()
        for kind in policy.DEVICE_KINDS
        for name in engine.each_enabled(kind)
    }
    for name in engine.each_enabled("regcontrol"):
        tapped = f"transformer.{engine.api.RegControls.Transformer().lower()}"
        controlled[name] = tapped if tapped in known else f"autotrans.{tapped.partition('.')[2]}"
    return {name: branch for name, branch in controlled.items() if branch in known}


def _read_devices(engine: Engine) -> dict[str, str]:
    return {
        engine.api.Properties.Value("switchedobj").lower(): device
        for kind, device in policy.DEVICE_KINDS.items()
        for _ in engine.each_enabled(kind)
    }


def _with_dangling_ties_open(engine: Engine, branches: list[Branch]) -> list[Branch]:
    """Some models leave a tie open by ending it on spare nodes, as in `bus2=a.11.12.13`."""
    suspects = [
        (index, end)
        for index, branch in enumerate(branches)
        if branch.closed and branch.name.startswith("line.")
        for end in branch.terminals
        if branch.terminals[0].bus == branch.terminals[1].bus
        or min(filter(None, end.nodes)) > _LAST_PHASE_NODE
    ]
    if not suspects:
        return branches
    in_use = [terminal for branch in branches if branch.closed for terminal in branch.terminals]
    in_use += [read_terminals(engine)[0] for _ in engine.each_enabled("load")]
    users: dict[str, Counter[int]] = defaultdict(Counter)
    for terminal in in_use:
        users[terminal.bus].update(set(terminal.nodes) - {0})
    for index, end in suspects:
        nodes, at_bus = set(end.nodes) - {0}, users[end.bus]
        if at_bus.keys() > nodes and all(at_bus[node] == 1 for node in nodes):
            branches[index] = branches[index]._replace(closed=False)
    return branches
