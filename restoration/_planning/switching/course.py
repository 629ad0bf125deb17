"""The state of every link at every moment of a restoration.

A moment is one bit of an integer, so one walk over the zones tells what is lit at all of them.
"""

from __future__ import annotations

import math
from bisect import bisect_left
from collections.abc import Iterator, Mapping, Sequence
from functools import cached_property

from restoration._planning.switching.network import Arc, Network
from restoration._solver.bits import union

# Feeding the dark end of another tie is worth this weight, since a second transfer may follow.
_TIE_END_WEIGHT = 1e-7
_NEVER_AFTER_MIN = 7 * 1440.0


def first(moments: int) -> int:
    """The earliest of some moments, or 0 if there are none."""
    return moments & -moments


def each(moments: int) -> Iterator[int]:
    """The moments one by one, the earliest first."""
    while moments:
        yield first(moments)
        moments &= moments - 1


class Moments:
    """The minutes at which anything can change, given when crews finish their work.

    Attributes:
        ended: The moments from the storm's last repair on, when switches go back to normal.
        repaired: For each link, the moments at which no damage holds it open.
        workable: For each remote link, the moments at which it can be worked; for each manual
            one that a crew visits, those from that visit on.
    """

    def __init__(
        self,
        network: Network,
        finish_min: Sequence[float],
        worked_min: Mapping[int, float],
        last_repair_min: float,
    ) -> None:
        ready_min = {**network.remote_min, **worked_min}
        minutes = {0.0, last_repair_min, *ready_min.values()}
        minutes.update(finish_min[job] for job in network.damaged)
        self.minutes = sorted(minutes - {math.inf})
        self.always = (1 << len(self.minutes)) - 1
        self.ended = self.since(last_repair_min)
        self.repaired = [
            self.since(max((finish_min[job] for job in link.jobs), default=0.0))
            for link in network.links
        ]
        self.workable = {link: self.since(minute) for link, minute in ready_min.items()}

    def since(self, minute: float) -> int:
        """The moments at and after a minute."""
        return self.always & -(1 << bisect_left(self.minutes, minute))

    def onwards(self, moments: int) -> int:
        """The moments from the first of some on."""
        return self.always & -first(moments)

    def minute(self, moments: int, never: float = math.inf) -> float:
        """The time of the first of some moments."""
        return self.minutes[first(moments).bit_length() - 1] if moments else never


class Course:
    """The moments at which each link is closed, and what follows from them."""

    def __init__(self, network: Network, moments: Moments, closed: Sequence[int]) -> None:
        self.network, self.moments, self.closed = network, moments, closed

    @classmethod
    def normal(cls, network: Network, moments: Moments) -> Course:
        """With no switching: each link is in its normal state as soon as it is repaired."""
        links = zip(network.links, moments.repaired, strict=True)
        return cls(network, moments, [repaired if link.closed else 0 for link, repaired in links])

    def changed(self, closed: Mapping[int, int]) -> Course:
        """The same, but for some links."""
        links = list(self.closed)
        for link, moments in closed.items():
            links[link] = moments
        return Course(self.network, self.moments, links)

    @cached_property
    def lit_cells(self) -> list[int]:
        return self.network.lit(self.closed, self.moments.always)

    @cached_property
    def lit(self) -> list[int]:
        """For each load group, the moments at which it has power."""
        return self.network.lit_groups(self.lit_cells)

    @cached_property
    def _reach(self) -> tuple[list[int], dict[Arc, int]]:
        return self.network.reach(self.closed, self.moments.always)

    @property
    def reached(self) -> list[int]:
        """For each zone, the moments at which it is joined to a source."""
        return self._reach[0]

    @property
    def arcs(self) -> dict[Arc, int]:
        """The moments at which each arc feeds its zone."""
        return self._reach[1]

    @property
    def with_ties(self) -> int:
        """The moments at which any tie is closed."""
        return union(self.closed[tie] for tie in self.network.ties)

    @cached_property
    def neutral(self) -> dict[int, int]:
        """For each link with regulators, the moments at which they are held at neutral.

        That is while a tie feeds them from their far side. Some models always feed one through the
        winding that it reads. Its taps run away at any change, so it is held while any tie is.
        """
        network, with_ties, found = self.network, self.with_ties, {}
        for link, names in network.regulators.items():
            near, far = network.links[link].zones[0], network.links[link].zones[-1]
            found[link] = self.arcs.get(Arc(link, near), 0) & with_ties
            if network.zone_of[network.feeder.regulated_bus[names[0]]] == near != far:
                found[link] |= self.arcs.get(Arc(link, far), 0) & with_ties
        return found

    @cached_property
    def group_costs(self) -> list[float]:
        """Weight × minutes. A load that is never back costs more than any wait."""
        minutes = [*self.moments.minutes, self._never_min]
        return [
            weight * minutes[(lit & -lit).bit_length() - 1]
            for weight, lit in zip(self.network.weight, self.lit, strict=True)
        ]

    @cached_property
    def cost(self) -> float:
        return math.fsum(self.group_costs)

    @cached_property
    def promise(self) -> float:
        """The cost, and a trifle for as long as a tie has no power at either end."""
        ends = (self.network.links[tie].zones for tie in self.network.ties)
        live = (self.reached[zones[0]] | self.reached[zones[-1]] for zones in ends)
        waits_min = sum(self.moments.minute(moments, self._never_min) for moments in live)
        return self.cost + _TIE_END_WEIGHT * waits_min

    def joined(self, link: int) -> int:
        """The moments at which the two ends of a link are joined by other links."""
        near, *far = self.network.links[link].zones
        others = self.changed({link: 0}).closed
        return self.network.reach(others, self.moments.always, near)[0][far[-1]]

    def fed_through(self, tie: int) -> list[int]:
        """For each zone, the moments at which this tie is the last on the way to it."""
        without_ties = self.changed(dict.fromkeys(self.network.ties, 0)).closed
        fed = [0] * self.network.count
        for entry in self.network.links[tie].zones:
            if moments := self.arcs.get(Arc(tie, entry), 0):
                reached = self.network.reach(without_ties, moments, entry)[0]
                fed = [old | new for old, new in zip(fed, reached, strict=True)]
        return fed

    def ties_to(self, zone: int, moment: int) -> list[int]:
        """The ties on the way to a zone, the nearest first."""
        tree, ties = self.network.tree(self.closed, moment), []
        while zone in tree:
            link, zone = tree[zone]
            ties += [] if self.network.links[link].closed else [link]
        return ties

    def forbidden(self, normal: Course) -> int:
        """The moments that break a rule which needs no power flow to tell.

        A load loses its power, or has only some of its phases; a fuse is fed from behind; or what
        the intact model leaves dark is lit.
        """
        network, broken = self.network, 0
        for lit, usual, partly, usually_partly in zip(
            self.lit, normal.lit, self._partly_lit, normal._partly_lit, strict=True
        ):
            broken |= self.moments.onwards(lit | usual & 1) & ~lit | partly & ~usually_partly
        for arc, moments in self.arcs.items():
            is_backfed = network.links[arc.link].is_fuse and network.is_reversed(arc)
            if is_backfed or arc.zone not in network.supplied_zones:
                broken |= moments & ~normal.arcs.get(arc, 0)
        return broken

    @cached_property
    def _partly_lit(self) -> list[int]:
        found = []
        for group, lit in zip(self.network.groups, self.lit, strict=True):
            touched = 0
            for cells in group.needs:
                for cell in cells:
                    touched |= self.lit_cells[cell]
            found.append(touched & ~lit)
        return found

    @property
    def _never_min(self) -> float:
        return 2 * self.moments.minutes[-1] + _NEVER_AFTER_MIN
