"""A feeder as plain data."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path

from restoration._feeder.parts import Branch, Load, Terminal
from restoration._feeder.script import Script
from restoration._feeder.tree import Tree, grow_tree


@dataclass(frozen=True, eq=False, repr=False)
class FeederData:
    """What was read from a model.

    Attributes:
        path: Its master file.
        xy: Only the buses that the model locates, in its own coordinates.
        script: What the engine was given, so that a replay needs none of the user's files.
        controlled: The branch of each fuse, recloser, relay, SwtControl and RegControl.
        regulated_bus: For each transformer with a RegControl, the bus of the winding that it reads.
        base_kv: Of each bus, from phase to ground.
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

    @cached_property
    def tree(self) -> Tree:
        return grow_tree(self.branches, [source.bus for source in self.sources])

    @cached_property
    def branch_named(self) -> dict[str, Branch]:
        return {branch.name: branch for branch in self.branches}

    def buses_of(self, element: str) -> tuple[str, ...]:
        """The buses that a branch joins, or the one that `bus.x` names."""
        branch = self.branch_named.get(element)
        return branch.buses if branch else (element.removeprefix("bus."),)
