"""The switching for given finish times: add one transfer after another while the limits hold.

Every course on the way is one that may be taken, so the search can stop at any point, and never
ends above the course with the ties open.
"""

import heapq
from collections.abc import Collection, Iterator
from typing import NamedTuple

import numpy as np

from restoration._planning.switching.bench import Breach
from restoration._planning.switching.course import Course, first
from restoration._planning.switching.limits import UNKNOWN, Refusal, Verdicts
from restoration._planning.switching.network import Arc
from restoration._planning.zones import GRID
from restoration._solver.dispatch import horn_order

_FORBIDDEN = Breach("rule", "", 0.0)


class Stop(NamedTuple):
    """A limit that kept power from going on through an arc, and the tie that it came through."""

    tie: Arc
    arc: Arc
    breach: Breach


class Switched(NamedTuple):
    """A course, and the limits that shaped it."""

    course: Course
    stops: list[Stop]


class _Transfer(NamedTuple):
    """Close a link from one moment on, to feed a dark zone."""

    arc: Arc
    start: int


def add_transfers(
    normal: Course, verdicts: Verdicts, kept_open: Collection[int], least_share: float
) -> Switched:
    """Take the transfer that gains most, cut down to what the limits allow, until none is left.

    Args:
        kept_open: Ties that are not to be closed.
        least_share: Transfers that could gain no more than this share of the cost are not tried.
    """
    return _Search(normal, verdicts, kept_open, least_share).run()


class _Search:
    def __init__(
        self, normal: Course, verdicts: Verdicts, kept_open: Collection[int], least_share: float
    ) -> None:
        self._normal = self._course = normal
        self._network, self._moments = normal.network, normal.moments
        self._verdicts = verdicts
        self._kept_open, self._least_share = kept_open, least_share
        self._refused: dict[Arc, int] = {}
        self._stops: dict[tuple[Arc, Arc], Breach] = {}

    def run(self) -> Switched:
        while better := self._best_transfer():
            self._course = better
        course = self._tidied()
        stops = [
            Stop(tie, arc, breach)
            for (tie, arc), breach in self._stops.items()
            if self._is_stopped(course, arc)
        ]
        return Switched(course, stops)

    def _best_transfer(self) -> Course | None:
        """A transfer is cut down only once no other promises more."""
        worth = self._course.promise - self._least_share * self._course.cost
        queue: list[tuple[float, int, Course, _Transfer | None]] = []
        for transfer in self._transfers():
            whole = self._with(transfer, ())
            if whole is not None and whole.promise < worth:
                heapq.heappush(queue, (whole.promise, len(queue), whole, transfer))
        while queue:
            _, number, course, untried = heapq.heappop(queue)
            if untried is None:
                return course
            if fitting := self._fitted(untried, course):
                heapq.heappush(queue, (fitting.promise, number, fitting, None))
        return None

    def _transfers(self) -> Iterator[_Transfer]:
        """Each open link between power and darkness, from the first moment that it is so."""
        network, course = self._network, self._course
        for link, workable in self._moments.workable.items():
            is_remote = link in network.remote_min
            closable = workable & self._moments.repaired[link] & ~course.closed[link]
            if link in self._kept_open:
                continue
            if not is_remote and (network.links[link].closed or closable != workable):
                continue
            zones = network.links[link].zones
            for near, far in ((zones[0], zones[-1]), (zones[-1], zones[0])):
                arc = Arc(link, far)
                useful = closable & course.reached[near] & ~course.reached[far]
                if useful := useful & ~self._refused.get(arc, 0):
                    yield _Transfer(arc, first(useful if is_remote else workable))

    def _fitted(self, transfer: _Transfer, whole: Course) -> Course | None:
        """The transfer, or the best part of it that holds. Failing that, it may start later."""
        refusal = self._refusal(whole)
        if refusal is None:
            return whole
        arc, best, last = transfer.arc, self._course, refusal
        tried: list[list[list[int]]] = []
        for freedom in range(3):
            if refusal.breach is UNKNOWN or (freedom == 2 and best is not self._course):
                break
            parts = self._parts(transfer, whole, refusal.moment, freedom)
            if parts in tried:
                continue
            tried.append(parts)
            low, high, found, limit = 0, len(parts), None, refusal
            while low < high:
                middle = (low + high) // 2
                part = self._with(transfer, parts[middle])
                failure = Refusal(limit.moment, _FORBIDDEN) if part is None else self._refusal(part)
                if part is None or failure:
                    high, limit = middle, failure or limit
                else:
                    low, found = middle + 1, (part, parts[middle])
            if found and found[0].promise < best.promise:
                best = found[0]
                for cut in found[1]:
                    for zone in self._network.links[cut].zones:
                        self._note(whole, refusal.moment, arc, Arc(cut, zone), limit.breach)
            elif not found and parts and limit.breach is not _FORBIDDEN:
                last = limit
        if best is not self._course:
            return best
        self._note(whole, refusal.moment, arc, arc, last.breach)
        self._refused[arc] = self._refused.get(arc, 0) | (last.moment << 1) - 1
        later = next((each for each in self._transfers() if each.arc == arc), None)
        whole_later = later and later.start > transfer.start and self._with(later, ())
        if later and whole_later and whole_later.promise < self._course.promise:
            return self._fitted(later, whole_later)
        return None

    def _refusal(self, course: Course) -> Refusal | None:
        if broken := course.forbidden(self._normal):
            return Refusal(1 << broken.bit_length() - 1, _FORBIDDEN)
        changed = 0
        for old, new in zip(self._course.closed, course.closed, strict=True):
            changed |= old ^ new
        return self._verdicts.refusal(course, changed)

    def _with(self, transfer: _Transfer, cuts: Collection[int]) -> Course | None:
        """Close the link, and open the cuts, for as long as the transfer is needed.

        Remote switches go back as soon as another way to the zone is whole. Anything else stays
        as it is until the last repair, and that other way is then kept open.
        """
        network, moments, course = self._network, self._moments, self._course
        link = transfer.arc.link
        span = moments.onwards(transfer.start)
        joined = course.joined(link) | course.closed[link]
        if link in network.remote_min:
            for cut in cuts:
                span &= moments.workable.get(cut, span)
        if all(each in network.remote_min for each in (link, *cuts)):
            span &= first(joined & span) - 1
        else:
            span &= ~moments.onwards(joined & moments.ended)
        opened = {cut: self._opened(course, cut, span) for cut in cuts}
        course = course.changed({link: course.closed[link] | span, **opened})
        while looped := course.joined(link) & span:
            breaker = self._loop_breaker(course, link, first(looped))
            if breaker is None:
                return None
            later = span & moments.onwards(looped)
            course = course.changed({breaker: self._opened(course, breaker, later)})
        return course if span else None

    def _opened(self, course: Course, link: int, span: int) -> int:
        """The moments left to a link that is to be open through a span."""
        if link in self._network.remote_min:
            return course.closed[link] & ~(span & self._moments.workable[link])
        # It is left open after its repair, or else opened when its crew is there.
        visited = self._moments.workable.get(link, 0)
        is_held = self._network.links[link].jobs and not course.closed[link] & first(span) - 1
        up_to_end = (1 << span.bit_length()) - 1
        return course.closed[link] & ~(up_to_end if is_held else up_to_end & visited)

    def _loop_breaker(self, course: Course, link: int, moment: int) -> int | None:
        """The link whose closing at this moment makes the loop, if it can be kept open."""
        near, *far = self._network.links[link].zones
        tree = self._network.tree(course.changed({link: 0}).closed, moment, near)
        zone = far[-1]
        while zone != near:
            other, zone = tree[zone]
            closes_now = moment > 1 and not course.closed[other] & moment >> 1
            is_source = self._network.links[other].zones[0] == GRID
            span = self._moments.onwards(moment)
            if closes_now and not is_source and not self._opened(course, other, span) & moment:
                return other
        return None

    def _parts(
        self, transfer: _Transfer, whole: Course, moment: int, freedom: int
    ) -> list[list[int]]:
        """The cuts round ever larger parts of what a transfer feeds at one moment.

        Parts grow by Horn's rule: the most gain for the kW first. With `freedom` 0 only remote
        switches are cuts. A cut that lasts until the end costs nothing on the trunk (1), since
        both its sides get power, but keeps a lateral dark (2).
        """
        network, (link, entry) = self._network, transfer.arc
        gain = [0.0] * network.count
        costs = zip(network.groups, self._course.group_costs, whole.group_costs, strict=True)
        for group, before, after in costs:
            gain[group.zone] += max(before - after, 0.0)
        piece, parent, cut_before = {entry: 0}, [-1], [link]
        tree = network.tree(whole.changed({link: 0}).closed, moment, entry)
        for zone, (through, before) in tree.items():
            can_last = network.links[through].jobs or through in self._moments.workable
            needed = 1 if network.is_reversed(Arc(through, zone)) else 2
            piece[zone] = piece[before]
            if zone != GRID and (through in network.remote_min or (can_last and freedom >= needed)):
                piece[zone] = len(parent)
                parent.append(piece[before])
                cut_before.append(through)
        zones, pieces = list(piece), list(piece.values())
        gains = np.bincount(pieces, np.take(gain, zones)).astype(np.float64)
        kw = np.bincount(pieces, np.take(network.kw, zones)).astype(np.float64)
        order = horn_order(np.array(parent), gains, kw + 1e-3)
        parts, inside = [], set()
        for count, each in enumerate(order[:-1], start=1):
            inside.add(each)
            if gains[each] > 0:
                parts.append([cut_before[out] for out in order[count:] if parent[out] in inside])
        return parts

    def _note(self, whole: Course, moment: int, closing: Arc, arc: Arc, breach: Breach) -> None:
        """Keep what stopped an arc, with the tie that its power would have come through."""
        if breach is UNKNOWN or not (whole.arcs.get(arc, 0) & moment or arc == closing):
            return
        tree, zone = self._network.tree(whole.closed, moment), arc.zone
        while zone in tree and self._network.links[tree[zone].link].closed:
            zone = tree[zone].zone
        self._stops[Arc(tree[zone].link, zone) if zone in tree else closing, arc] = breach

    def _is_stopped(self, course: Course, arc: Arc) -> bool:
        near = next(z for z in self._network.links[arc.link].zones if z != arc.zone)
        waiting = course.reached[near] & ~course.reached[arc.zone]
        return bool(
            waiting & self._moments.repaired[arc.link] & self._moments.workable.get(arc.link, -1)
        )

    def _tidied(self) -> Course:
        """Undo the operations that later transfers have made needless."""
        network, normal = self._network, self._normal
        for link in network.ties + list(range(len(network.links))):
            course = self._course
            if course.closed[link] == normal.closed[link]:
                continue
            simpler = course.changed({link: normal.closed[link]})
            closes = simpler.closed[link] & ~course.closed[link]
            if simpler.cost <= course.cost and not closes & course.joined(link):
                self._course = course if self._refusal(simpler) else simpler
        return self._course
