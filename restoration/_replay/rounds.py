"""Repairs in separate parts of a radial feeder, grouped so that one solve reads them all.

Cut a feeder at what the storm opens. If the pieces form a tree, a piece has just one way to a
source, and nothing that opens or closes off that way can give it power or take power from it. So
the repairs that each join another branch of the tree to a lit piece can be made at once, and the
voltages on each branch are those of its own step, but for the drop in the lines.
"""

import math
from collections import defaultdict
from typing import NamedTuple

from restoration._replay.paths import Groups
from restoration._replay.switchboard import Switchboard

_GRID = ""


class Round(NamedTuple):
    """The elements to close, and the minute at which each piece that they join is joined."""

    closed: list[str]
    joined_min: dict[str, float]


class Rounds(NamedTuple):
    """The pieces, as groups of buses, and the rounds. The first is the state after the storm."""

    pieces: Groups[str]
    rounds: list[Round]


def group_repairs(board: Switchboard) -> Rounds | None:
    """None if some piece has two ways to a source."""
    open_until = board.holds.open_until
    pieces: Groups[str] = Groups()
    ends = {name: (_GRID, terminal.bus) for name, terminal in board.sources.items()}
    joining = ends | {branch.name: branch.buses for branch in board.branches if branch.closed}
    # Elements that join the same buses until the same minute are one link.
    links: dict[tuple[frozenset[str], float], list[str]] = defaultdict(list)
    for name, buses in joining.items():
        if name in open_until:
            links[frozenset(buses), open_until[name]].append(name)
        else:
            for bus in buses[1:]:
                pieces.join(buses[0], bus)
    meeting = defaultdict(list)
    for link in links:
        for bus in link[0]:
            meeting[pieces.find(bus)].append((link, bus))
    root = pieces.find(_GRID)
    rounds, round_of, queue = [Round([], {root: 0.0})], {root: 0}, [root]
    for piece in queue:
        lit_min = rounds[round_of[piece]].joined_min[piece]
        for link, near in meeting[piece]:
            if (names := links.pop(link, None)) is None:
                continue
            joined, minute = link
            # What is repaired while it is still dark comes back with the piece above it.
            number = round_of[piece] + (minute > lit_min or piece == root)
            if number == len(rounds):
                rounds.append(Round([], {}))
            rounds[number].closed.extend(names if minute < math.inf else [])
            for below in map(pieces.find, joined - {near}):
                if below in round_of:
                    return None
                round_of[below] = number
                rounds[number].joined_min[below] = max(minute, lit_min)
                queue.append(below)
    return Rounds(pieces, rounds)
