"""A feeder, or a rooted subtree of it, in counts and names."""

import fnmatch
import textwrap
from collections import Counter
from dataclasses import asdict, dataclass, field
from typing import Any

from restoration._feeder.data import FeederData, Member
from restoration._phrases import aligned, counted, some_of
from restoration._planning.subtree import subtree_buses


@dataclass(frozen=True, kw_only=True)
class Overview:
    """What a feeder, or a subtree of it, is made of.

    Attributes:
        roots: The source buses, or the root of the subtree.
        buses: How many there are, but for those that only an open tie reaches.
        located_buses: How many of them have coordinates.
        devices: How many fuses, reclosers, relays and switches there are.
        loops: One branch of each closed loop.
        ties: The branches that the model leaves open.
        subtree_buses: For each bus, how many buses its subtree has, itself included.
        elements: The names that a damage table can use.
        load_names: The names that a customer table can use.
        feeders: Of a district, each `feeder` with its `buses`, `loads`, `customers` and `kw`.
        left_out: Of a district, why each model that is left out cannot be read.
    """

    name: str
    roots: list[str]
    buses: int
    located_buses: int
    lines: int
    transformers: int
    loads: int
    unsupplied_loads: int
    customers: int
    kw: float
    length_km: float
    devices: dict[str, int]
    loops: list[str]
    ties: list[str]
    warnings: list[str]
    subtree_buses: dict[str, int]
    elements: list[str]
    load_names: list[str]
    feeders: list[dict[str, Any]] = field(default_factory=list)
    left_out: dict[str, str] = field(default_factory=dict)

    def to_dict(self) -> dict[str, Any]:
        """What `restoration inspect --json` prints."""
        return {"format": 1, **asdict(self)}

    def summary(self, *, names: bool = False) -> str:
        """The counts and warnings, and then the `elements` and `load_names` if `names` is set."""
        devices = ", ".join(counted(count, kind) for kind, count in self.devices.items())
        lines = [
            f"{self.name}, from bus {some_of(self.roots, separator=' and ')}",
            f"{counted(self.buses, 'bus')} ({self.located_buses:,} with coordinates), "
            f"{counted(self.lines, 'line')} ({self.length_km:,.1f} km), "
            f"{counted(self.transformers, 'transformer')}",
            f"{counted(self.loads, 'load')} ({self.unsupplied_loads:,} without supply), "
            f"{counted(self.customers, 'customer')}, {self.kw:,.0f} kW",
            f"Devices: {devices or 'none'}",
            f"Open ties: {some_of(self.ties) or 'none'}",
            f"Loops: {some_of(self.loops) or 'none'}",
            *self._feeder_lines(),
            *(f"Warning: {note}" for note in self.warnings),
        ]
        if names:
            listed = "  ".join(self.elements + self.load_names) or "No name matches."
            wrapped = textwrap.wrap(listed, 100, break_long_words=False, break_on_hyphens=False)
            lines += ["", *wrapped]
        return "\n".join(lines)

    def _feeder_lines(self) -> list[str]:
        rows = [
            (each["feeder"], *(f"{each[column]:,.0f}" for column in list(each)[1:]))
            for each in self.feeders
        ]
        return ["", *aligned([tuple(self.feeders[0]), *rows]), ""] if rows else []

    def __repr__(self) -> str:
        return self.summary()


def matching(names: list[str], pattern: str) -> list[str]:
    """The names that hold the text or, if it has * or ?, that fit it with or without a class."""
    pattern = pattern.strip().lower()
    if not {"*", "?"}.intersection(pattern):
        return [name for name in names if pattern in name]
    return [
        name
        for name in names
        if any(fnmatch.fnmatchcase(each, pattern) for each in _spellings(name))
    ]


def _spellings(name: str) -> tuple[str, ...]:
    own = name.partition("/")[2] or name
    return name, name.partition(".")[2], own, own.partition(".")[2]


def overview_of(feeder: FeederData, subtree: str | None = None) -> Overview:
    """Count the whole feeder, or all that is fed through one bus."""
    buses = list(feeder.buses) if subtree is None else subtree_buses(feeder, subtree)
    roots = [source.bus for source in feeder.sources] if subtree is None else buses[:1]
    inside = set(buses)
    branches = [branch for branch in feeder.branches if inside.issuperset(branch.buses)]
    loads = [load for load in feeder.loads if load.terminal.bus in inside]
    wired = (bus for branch in branches if branch.closed for bus in branch.buses)
    in_use = {*roots, *wired, *(load.terminal.bus for load in loads)}
    classes = Counter(feeder.class_of(branch.name) for branch in branches)
    sizes = feeder.tree.totals(dict.fromkeys(feeder.buses, 1))
    return Overview(
        name=feeder.name,
        roots=roots,
        buses=len(in_use),
        located_buses=len(in_use.intersection(feeder.xy)),
        lines=classes["line"],
        transformers=classes["transformer"] + classes["autotrans"],
        loads=len(loads),
        unsupplied_loads=sum(not load.supplied for load in loads),
        customers=sum(load.customers for load in loads),
        kw=sum((load.kw for load in loads), 0.0),
        length_km=sum((branch.length_km for branch in branches), 0.0),
        devices=dict(Counter(branch.device for branch in branches if branch.device)),
        loops=[branch.name for branch in feeder.tree.loops if inside.issuperset(branch.buses)],
        ties=[branch.name for branch in branches if not branch.closed],
        warnings=list(feeder.warnings),
        subtree_buses={bus: size for bus, size in sizes.items() if bus in inside},
        elements=[*(branch.name for branch in branches), *map(feeder.bus_element, buses)],
        load_names=[load.name for load in loads],
        feeders=[] if subtree else [_member_counts(member) for member in feeder.joined],
        left_out={each.name: each.reason for each in feeder.left_out},
    )


def _member_counts(member: Member) -> dict[str, Any]:
    own = overview_of(member.feeder)
    counts = {name: getattr(own, name) for name in ("buses", "loads", "customers", "kw")}
    return {"feeder": member.name, **counts}
