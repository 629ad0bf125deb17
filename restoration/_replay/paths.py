"""The ways that power takes at each step, phase by phase: loops, direction and damage."""

from collections import defaultdict
from collections.abc import Hashable, Iterable, Iterator
from typing import Generic, NamedTuple, TypeVar

from restoration._feeder.parts import Branch, Terminal
from restoration._replay.records import Breach
from restoration._replay.switchboard import Switchboard
from restoration._replay.timetable import Change

T = TypeVar("T", bound=Hashable)
Node = tuple[str, int]

_GRID: Node = ("", 0)
_NO_PHASE = (0, 4)


class Groups(Generic[T]):
    """Things that have been joined, each group known by one of its members."""

    def __init__(self) -> None:
        self._above: dict[T, T] = {}

    def find(self, member: T) -> T:
        """The member that its group is known by."""
        while (above := self._above.get(member, member)) != member:
            self._above[member] = self._above.get(above, above)
            member = above
        return member

    def join(self, one: T, other: T) -> None:
        """Make one group of two."""
        self._above[self.find(other)] = self.find(one)


class _Link(NamedTuple):
    """One conductor of an element, between two pieces."""

    name: str
    start: Node
    end: Node


Feeds = dict[Node, _Link]
"""For each piece that a source reaches, the link into it, turned the way that power flows."""


class Paths:
    """The conductors that move or have a direction, between pieces that always hold together."""

    def __init__(self, board: Switchboard) -> None:
        self._board = board
        closed = [branch for branch in board.branches if branch.closed]
        self._one_way = board.regulators.keys() | {b.name for b in closed if b.device == "fuse"}
        apart = self._one_way | board.ties.keys()
        apart.update(name for change in board.changes for name in change.opened)
        self._pieces: Groups[Node] = Groups()
        links = [
            _Link(name, _GRID, node) for name, end in board.sources.items() for node in _phases(end)
        ]
        for branch in (*closed, *board.ties.values()):
            for start, end in _conductors(branch):
                if branch.name in apart:
                    links.append(_Link(branch.name, start, end))
                else:
                    self._pieces.join(start, end)
        self._dead: dict[Node, tuple[float, str]] = {}
        for branch in (*closed, *board.ties.values()):
            for end_of in branch.terminals:
                if (until := board.holds.dead_until.get(end_of.bus)) is not None:
                    for piece in self.pieces_of(end_of):
                        self._dead[piece] = max(self._dead.get(piece, (0, "")), (until, end_of.bus))
        find = self._pieces.find
        self._links = [_Link(name, find(start), find(end)) for name, start, end in links]
        self._leaving: dict[Node, list[_Link]] = defaultdict(list)
        for link in self._links:
            self._leaving[link.start].append(link)
            self._leaving[link.end].append(_Link(link.name, link.end, link.start))
        self._backwards = self._against_normal_flow()

    def pieces_of(self, terminal: Terminal) -> list[Node]:
        """The piece that each phase of a terminal lies in."""
        return [self._pieces.find(node) for node in _phases(terminal)]

    def transferred(self) -> Iterator[set[Node]]:
        """For each step, the pieces that are fed through a tie."""
        for change, is_open in self._states():
            yield self._beyond(change.ties, self._feeds(is_open)) if change.ties else set()

    def breaches(self) -> Iterator[Breach]:
        """The loops, the damage that is fed, and what is fed from the wrong side."""
        for step, (change, is_open) in enumerate(self._states()):
            for tie in self._loops(change.ties, is_open):
                ends = " and ".join(self._board.ties[tie].buses)
                what = f"a loop that the model does not have is closed by {tie}, between {ends}"
                yield Breach(step, f"loop {tie}", what)
            feeds = self._feeds(is_open)
            yield from self._fed_damage(step, change.minute, feeds)
            for link in sorted(self._backwards.intersection(feeds.values())):
                if link.name not in self._board.regulators:
                    what = f"the fuse on {link.name} is fed backwards"
                    yield Breach(step, f"backwards {link.name}", what)
                elif link.name not in change.neutral:
                    what = f"the regulator {link.name} is fed from its far side, and not at neutral"
                    yield Breach(step, f"backwards {link.name}", what)

    def _states(self) -> Iterator[tuple[Change, set[str]]]:
        is_open = set(self._board.ties)
        for change in self._board.changes:
            is_open.difference_update(change.closed)
            is_open.update(change.opened)
            yield change, is_open

    def _feeds(self, is_open: set[str]) -> Feeds:
        feeds, queue = {_GRID: _Link("", _GRID, _GRID)}, [_GRID]
        for piece in queue:
            for link in self._leaving[piece]:
                if link.end not in feeds and link.name not in is_open:
                    feeds[link.end] = link
                    queue.append(link.end)
        return feeds

    def _beyond(self, ties: frozenset[str], feeds: Feeds) -> set[Node]:
        beyond: set[Node] = set()
        for link in feeds.values():
            if link.name in ties or link.start in beyond:
                beyond.add(link.end)
        return beyond

    def _against_normal_flow(self) -> set[_Link]:
        """Each fuse and regulator from its far side.

        One in a loop of the model has none, and nor has a regulator that the model feeds backwards.
        """
        feeds = self._feeds(set(self._board.ties))
        order = {piece: position for position, piece in enumerate(feeds)}
        looped: set[Node] = set()
        for name, one, other in self._links:
            if name in self._board.ties or one not in feeds:
                continue
            if feeds[one].start != other and feeds[other].start != one:
                while one != other:
                    one, other = sorted((one, other), key=order.__getitem__)
                    looped.add(other)
                    other = feeds[other].start
        return {
            link
            for piece in feeds.keys() - looped
            for link in self._leaving[piece]
            if link.name in self._one_way
            and link.end == feeds[piece].start
            and not self._regulates(link.name, link.end)
        }

    def _regulates(self, name: str, piece: Node) -> bool:
        bus = self._board.regulators.get(name)
        ends = (end for end in self._board.named[name].terminals if end.bus == bus)
        return any(piece in self.pieces_of(end) for end in ends)

    def _loops(self, ties: frozenset[str], is_open: set[str]) -> Iterator[str]:
        """The ties whose ends are joined without them. Ties between the same buses are one."""
        if not ties:
            return
        joined: Groups[Node] = Groups()
        banks: dict[frozenset[str], list[_Link]] = defaultdict(list)
        for link in self._links:
            if link.name in ties:
                banks[frozenset(self._board.ties[link.name].buses)].append(link)
            elif link.name not in is_open:
                joined.join(link.start, link.end)
        for bank in banks.values():
            yield from dict.fromkeys(
                [name for name, start, end in bank if joined.find(start) == joined.find(end)]
            )
            for _, start, end in bank:
                joined.join(start, end)

    def _fed_damage(self, step: int, minute: float, feeds: Feeds) -> Iterator[Breach]:
        dead = {piece for piece, (until, _) in self._dead.items() if minute < until}
        for link in feeds.values():
            if link.end in dead and link.start not in dead:
                branch = self._board.named[link.name]
                until = self._board.holds.dead_until
                bus = max(branch.buses, key=lambda each: until.get(each, 0))
                what = f"{link.name} feeds damage, as bus {bus} must stay dead for the repair"
                yield Breach(step, f"damage {link.name}", what)


def _phases(terminal: Terminal) -> list[Node]:
    return [(terminal.bus, node) for node in terminal.nodes if node not in _NO_PHASE]


def _conductors(branch: Branch) -> Iterable[tuple[Node, Node]]:
    """A transformer joins each phase of its first winding to the like phase of the others."""
    first, *others = branch.terminals
    if not branch.name.startswith(("transformer.", "autotrans.")):
        pairs = zip(first.nodes, others[0].nodes, strict=True)
        return [
            ((first.bus, start), (others[0].bus, end))
            for start, end in pairs
            if start not in _NO_PHASE and end not in _NO_PHASE
        ]
    primary = _phases(first)
    return [
        (primary[min(position, len(primary) - 1)], node)
        for other in others
        for position, node in enumerate(_phases(other) if primary else [])
    ]
