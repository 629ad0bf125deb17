"""Read from the engine what is joined to what."""

import re
from collections import Counter, defaultdict
from functools import cache

from restoration._feeder import policy
from restoration._feeder.engine import Engine
from restoration._feeder.lengths import KM_PER_UNIT_CODE, LengthUnits
from restoration._feeder.parts import Branch, Terminal
from restoration._feeder.warnings import Warnings

_SERIES_CLASSES = ("line", "transformer", "autotrans", "reactor", "capacitor", "upfc")
_WOUND_CLASSES = ("transformer", "autotrans")
_LAST_PHASE_NODE, _NEUTRAL_NODE = 3, 4


def read_terminals(engine: Engine, *, as_if_closed: bool = False) -> tuple[Terminal, ...]:
    """The terminals of the active element, with node 0 for each open conductor."""
    element = engine.api.CktElement
    conductors, phases = element.NumConductors(), element.NumPhases()
    terminals = []
    for number, written in enumerate(element.BusNames(), start=1):
        bus, _, given = written.partition(".")
        nodes = _nodes(given, phases, conductors)
        if element.IsOpen(number, 0) and not as_if_closed:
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


def read_branches(
    engine: Engine, units: LengthUnits | None = None, warnings: Warnings | None = None
) -> list[Branch]:
    """Every line, and every other series element, open ones included.

    Without `units`, a line whose unit the engine has forgotten has no length.
    """
    devices = {
        element: policy.DEVICE_KINDS[device.partition(".")[0]]
        for device, element in _read_devices(engine).items()
    }
    branches = []
    for kind in _SERIES_CLASSES:
        for name in engine.each(kind):
            terminals = read_terminals(engine)
            if kind != "line" and _is_shunt(kind, terminals):
                continue
            closed = engine.api.CktElement.Enabled() and _conducts(kind, terminals)
            if closed:
                terminals = tuple(terminal for terminal in terminals if any(terminal.nodes))
            branch = Branch(name, terminals, closed, device=devices.get(name))
            if not closed and len(branch.buses) > 1:
                ends = read_terminals(engine, as_if_closed=True)
                if all(any(0 < node <= _LAST_PHASE_NODE for node in end.nodes) for end in ends):
                    branch = branch._replace(when_closed=ends)
            branches.append(_with_length(engine, branch, units) if kind == "line" else branch)
    branches = _with_dangling_ties_open(engine, branches)
    return _without_bypassed_devices(branches, warnings or Warnings())


def _is_shunt(kind: str, terminals: tuple[Terminal, ...]) -> bool:
    """Within one bus, a series element leads to spare nodes, and a shunt to a neutral at most."""
    if len({terminal.bus for terminal in terminals}) > 1:
        return False
    ends = [set(terminal.nodes) - {0} for terminal in terminals]
    if kind in _WOUND_CLASSES:
        return all(end == ends[0] for end in ends)
    highest = max(set().union(*ends), default=0)
    return len(ends[-1]) < len(ends[0]) or len(ends) < 2 or highest <= _NEUTRAL_NODE


def _conducts(kind: str, terminals: tuple[Terminal, ...]) -> bool:
    if kind in _WOUND_CLASSES:
        live = [terminal for terminal in terminals if any(terminal.nodes)]
        buses = {terminal.bus for terminal in terminals}
        return len({t.bus for t in live} if len(buses) > 1 else live) > 1
    return any(all(ends) for ends in zip(*(terminal.nodes for terminal in terminals), strict=True))


def _with_length(engine: Engine, line: Branch, units: LengthUnits | None) -> Branch:
    lines = engine.api.Lines
    if lines.IsSwitch():
        return line._replace(device=line.device or "switch")
    km_per_unit = KM_PER_UNIT_CODE[lines.Units()]
    if not km_per_unit and units:
        return line._replace(length_km=units.length_km(line.name, lines.Length()))
    return line._replace(length_km=lines.Length() * km_per_unit)


def read_controlled(engine: Engine, branches: list[Branch]) -> dict[str, str]:
    """The branch that each device opens, and the transformer that each RegControl taps."""
    known = {branch.name for branch in branches}
    controlled = _read_devices(engine)
    for name in engine.each_enabled("regcontrol"):
        tapped = f"transformer.{engine.api.RegControls.Transformer().lower()}"
        controlled[name] = tapped if tapped in known else f"autotrans.{tapped.partition('.')[2]}"
    return {name: branch for name, branch in controlled.items() if branch in known}


def _read_devices(engine: Engine) -> dict[str, str]:
    """The element that each device in service opens."""
    held = set(engine.held)
    return {
        name: engine.api.Properties.Value("switchedobj").lower()
        for kind in policy.DEVICE_KINDS
        for name in engine.each(kind)
        if name in held or engine.api.CktElement.Enabled()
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
    in_use += read_sources(engine).values()
    users: dict[str, Counter[int]] = defaultdict(Counter)
    for terminal in in_use:
        users[terminal.bus].update(set(terminal.nodes) - {0})
    for index, end in suspects:
        nodes, at_bus = set(end.nodes) - {0}, users[end.bus]
        if at_bus.keys() > nodes and all(at_bus[node] == 1 for node in nodes):
            branches[index] = branches[index]._replace(closed=False)
    return branches


def _without_bypassed_devices(branches: list[Branch], warnings: Warnings) -> list[Branch]:
    """A closed device is none if a plain branch runs beside it on one of its phases."""
    plain: dict[frozenset[str], list[Branch]] = defaultdict(list)
    for branch in branches:
        if branch.closed and not branch.device:
            plain[frozenset(branch.buses)].append(branch)
    for index, branch in enumerate(branches):
        for other in plain[frozenset(branch.buses)] if branch.closed and branch.device else ():
            if len({bus for bus, _ in _phases(branch) & _phases(other)}) > 1:
                heading = "Opening a device isolates nothing where it is bypassed"
                warnings.add(heading, f"{other.name} runs beside the {branch.device} {branch.name}")
                branches[index] = branch._replace(device=None)
    return branches


def _phases(branch: Branch) -> set[tuple[str, int]]:
    ends = branch.terminals
    return {(end.bus, node) for end in ends for node in end.nodes if 0 < node <= _LAST_PHASE_NODE}
