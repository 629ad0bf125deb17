"""A feeder, or a district of them, as plain data."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import NamedTuple, TypeVar

from restoration._feeder.parts import Branch, Load, Terminal
from restoration._feeder.script import Script
from restoration._feeder.tree import Tree, grow_tree

T = TypeVar("T")


class Member(NamedTuple):
    """One model of a district, under its own names. A feeder by itself is a member with no name."""

    name: str
    feeder: FeederData
    crs: str | None = None

    @property
    def prefix(self) -> str:
        """What stands before its names in the district, as in `north/line.650632`."""
        return f"{self.name}/" if self.name else ""


class LeftOut(NamedTuple):
    """A member whose model cannot be read, with the points of its `coords` file, if it has one."""

    name: str
    reason: str
    points: tuple[tuple[float, float], ...] = ()
    crs: str | None = None


@dataclass(frozen=True, eq=False, repr=False)
class FeederData:
    """What was read from a model, or from all those of a district.

    Attributes:
        path: Its master file, or a district's table.
        xy: Only the buses that the model locates, in its own coordinates.
        script: What the engine was given, so that a replay needs none of the user's files.
            A district has none: each member has its own.
        controlled: The branch of each fuse, recloser, relay, SwtControl and RegControl.
        regulated_bus: For each transformer with a RegControl, the bus of the winding that it reads.
        base_kv: Of each bus, from phase to ground.
        joined: A district's members. Its parts are theirs, one member after another.
    """

    name: str
    path: Path
    warnings: tuple[str, ...]
    buses: tuple[str, ...]
    branches: tuple[Branch, ...]
    loads: tuple[Load, ...]
    sources: tuple[Terminal, ...]
    xy: Mapping[str, tuple[float, float]] = field(default_factory=dict)
    script: Script | None = None
    controlled: Mapping[str, str] = field(default_factory=dict)
    regulated_bus: Mapping[str, str] = field(default_factory=dict)
    base_kv: Mapping[str, float] = field(default_factory=dict)
    capacitor_buses: tuple[str, ...] = ()
    joined: tuple[Member, ...] = ()
    left_out: tuple[LeftOut, ...] = ()

    @cached_property
    def tree(self) -> Tree:
        return grow_tree(self.branches, [source.bus for source in self.sources])

    @cached_property
    def branch_named(self) -> dict[str, Branch]:
        return {branch.name: branch for branch in self.branches}

    @property
    def is_district(self) -> bool:
        return bool(self.joined)

    @property
    def members(self) -> tuple[Member, ...]:
        return self.joined or (Member("", self),)

    @cached_property
    def load_slices(self) -> dict[str, slice]:
        """Where the loads of each member lie among all."""
        slices, start = {}, 0
        for member in self.members:
            slices[member.name] = slice(start, start := start + len(member.feeder.loads))
        return slices

    def split(self, name: str) -> tuple[str, str]:
        """The member that a name is of, and the name that it has there."""
        member, _, own = name.partition("/") if self.joined else ("", "", name)
        return member, own

    def by_member(self, named: Iterable[tuple[str, T]]) -> dict[str, list[tuple[str, T]]]:
        """Pairs that begin with a name, under their members and with the members' own names."""
        parted: dict[str, list[tuple[str, T]]] = {}
        for name, value in named:
            member, own = self.split(name)
            parted.setdefault(member, []).append((own, value))
        return parted

    def class_of(self, element: str) -> str:
        """Such as `line`, `transformer` or `bus`."""
        return self.split(element)[1].partition(".")[0]

    def bus_element(self, bus: str) -> str:
        """A bus as something that can be damaged: `bus.650`, or `north/bus.650`."""
        member, own = self.split(bus)
        return f"{member}/bus.{own}" if member else f"bus.{own}"

    def buses_of(self, element: str) -> tuple[str, ...]:
        """The buses that a branch joins, or the one that a `bus_element` names."""
        if branch := self.branch_named.get(element):
            return branch.buses
        own = self.split(element)[1]
        return (element.removesuffix(own) + own.removeprefix("bus."),)
