"""Join the members of a district into one feeder, under names such as `north/line.650632`."""

import re
from collections import defaultdict
from collections.abc import Iterable, Sequence
from pathlib import Path

from restoration._feeder.data import FeederData, LeftOut, Member
from restoration._feeder.parts import Branch, Load, Terminal
from restoration._phrases import counted, some_of

_MOST_ALIKE_TOLD = 3


def join(
    name: str,
    path: Path,
    members: Sequence[Member],
    left_out: Sequence[LeftOut] = (),
    warnings: Sequence[str] = (),
) -> FeederData:
    """Nothing joins one member to another, so ties between masters are not worked."""
    parts = [_prefixed(member) for member in members]
    return FeederData(
        name=name,
        path=path,
        warnings=(
            *_left_out_warnings(left_out),
            *warnings,
            *by_feeder([(member.name, member.feeder.warnings) for member in members]),
        ),
        buses=tuple(bus for part in parts for bus in part.buses),
        branches=tuple(branch for part in parts for branch in part.branches),
        loads=tuple(load for part in parts for load in part.loads),
        sources=tuple(source for part in parts for source in part.sources),
        xy={bus: point for part in parts for bus, point in part.xy.items()},
        controlled={key: each for part in parts for key, each in part.controlled.items()},
        regulated_bus={key: bus for part in parts for key, bus in part.regulated_bus.items()},
        base_kv={bus: kv for part in parts for bus, kv in part.base_kv.items()},
        capacitor_buses=tuple(bus for part in parts for bus in part.capacitor_buses),
        joined=tuple(members),
        left_out=tuple(left_out),
    )


def by_feeder(notes: Sequence[tuple[str, Iterable[str]]]) -> list[str]:
    """The sentences of each member, after its name. Two hundred of a kind make only a few."""
    kinds: dict[str, dict[str, list[str]]] = defaultdict(lambda: defaultdict(list))
    for name, sentences in notes:
        for sentence in sentences:
            kind = re.sub(r"[\d,.]+", "", re.split(r":| from ", sentence)[0])
            kinds[kind][sentence].append(name)
    told = []
    for alike in kinds.values():
        said = list(alike.items())
        for sentence, names in said[:_MOST_ALIKE_TOLD]:
            told.append(f"{some_of(names, 3)}: {sentence}" if names[0] else sentence)
        if others := [name for _, names in said[_MOST_ALIKE_TOLD:] for name in names]:
            told[-1] += f" Likewise {some_of(list(dict.fromkeys(others)))}."
    return told


def broken_models(left_out: Sequence[LeftOut]) -> str:
    """All of them, a line each."""
    lines = (f"{each.name}: {each.reason}" for each in left_out)
    return "\n  ".join([f"{counted(len(left_out), 'model')} cannot be read:", *lines])


def _left_out_warnings(left_out: Sequence[LeftOut]) -> list[str]:
    warnings = [
        f"The feeder {each.name} is left out, since its model cannot be read. {each.reason}"
        for each in left_out
    ]
    if left_out:
        warnings.append(
            f"The figures count no customer of {some_of([each.name for each in left_out])}, and a "
            "name without its feeder is looked for only in the other feeders."
        )
    return warnings


def _prefixed(member: Member) -> FeederData:
    prefix, own = member.prefix, member.feeder
    # One string for each bus, however many parts meet there.
    bus = {name: prefix + name for name in own.buses}

    def ends(terminals: Iterable[Terminal]) -> tuple[Terminal, ...]:
        return tuple([Terminal(bus.get(at) or prefix + at, nodes) for at, nodes in terminals])

    return FeederData(
        own.name,
        own.path,
        own.warnings,
        tuple(bus.values()),
        tuple(
            Branch(prefix + name, ends(terminals), closed, length_km, device, ends(when_closed))
            for name, terminals, closed, length_km, device, when_closed in own.branches
        ),
        tuple(Load(prefix + load.name, ends([load.terminal])[0], *load[2:]) for load in own.loads),
        ends(own.sources),
        {bus[name]: point for name, point in own.xy.items()},
        controlled={prefix + key: prefix + each for key, each in own.controlled.items()},
        regulated_bus={prefix + key: prefix + at for key, at in own.regulated_bus.items()},
        base_kv={bus[name]: kv for name, kv in own.base_kv.items()},
        capacitor_buses=tuple(prefix + name for name in own.capacitor_buses),
    )
