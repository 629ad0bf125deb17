"""Hold a course to the limits, with as few power flows as will do."""

from typing import NamedTuple

from restoration._planning.switching.bench import Breach, State
from restoration._planning.switching.course import Course, each
from restoration._planning.switching.flows import PowerFlows
from restoration._planning.switching.network import Arc, Network
from restoration._planning.zones import GRID

_CHEAP_SHARE = 0.02
UNKNOWN = Breach("time", "", 0.0)


class Refusal(NamedTuple):
    """Why a course cannot be taken, and at which moment."""

    moment: int
    breach: Breach


class _Area(NamedTuple):
    """What one substation feeds at one moment, as a set of arcs."""

    arcs: int
    has_tie: bool


class Verdicts:
    """What OpenDSS has said of one feeder so far.

    To steer the search, less load on the same paths is taken to hold if more did, more to fail if
    less did, and substations not to affect one another. None of that is always true, so `confirm`
    solves every state of the course that is chosen. If that finds a breach, as when a capacitor is
    still dark, and power flows are cheap, nothing is taken for granted any more.
    """

    def __init__(self, network: Network, flows: PowerFlows) -> None:
        self._network, self._flows = network, flows
        self._bit: dict[Arc, int] = {}
        self._held: list[int] = []
        self._failed: list[tuple[int, Breach]] = []
        self._solved: dict[int, Breach | None] = {}
        self._confirmed: set[tuple[frozenset[str], ...]] = set()
        self._is_wary = False

    def refusal(self, course: Course, moments: int) -> Refusal | None:
        """Judge some moments of a course, the latest and so the heaviest first."""
        with_ties = course.with_ties
        shedding = -1 if self._is_wary else ~(with_ties >> 1)
        for feeding in course.arcs.values():
            shedding |= feeding & ~(feeding >> 1)
        for moment in reversed(list(each(moments & with_ties & (shedding | ~(moments >> 1))))):
            if breach := self._breach(course, moment):
                return Refusal(moment, breach)
        return None

    def confirm(self, course: Course) -> Refusal | None:
        """Solve the states in their order, with taps and capacitors carried over."""
        moments = list(each((1 << course.with_ties.bit_length()) - 1))
        states = [state_at(course, moment) for moment in moments]
        moved = tuple(state.moved for state in states)
        if not states or moved in self._confirmed:
            return None
        found = self._flows.first_breach(self._network, states, is_final=True)
        if found is None:
            self._confirmed.add(moved)
            return None
        if self.is_cheap(course):
            self._is_wary, self._held, self._failed = True, [], []
        self._remember(course, moments[found[0]], found[1])
        return Refusal(moments[found[0]], found[1])

    def is_cheap(self, course: Course) -> bool:
        """Whether solving every moment of a course takes little of the budget."""
        return self._flows.share_of(self._network, len(course.moments.minutes)) < _CHEAP_SHARE

    def _breach(self, course: Course, moment: int) -> Breach | None:
        areas = set(self._areas(course, moment).values())
        whole = sum(area.arcs for area in areas)
        if self._solved.get(whole):
            return self._solved[whole]
        if breach := next((breach for arcs, breach in self._failed if not arcs & ~whole), None):
            return breach
        new = [a for a in areas if a.has_tie and all(a.arcs & ~held for held in self._held)]
        if not new or whole in self._solved:
            return None
        if not self._flows.may_solve:
            return UNKNOWN
        found = self._flows.first_breach(self._network, [state_at(course, moment)], is_final=False)
        if found is None:
            self._solved[whole] = None
            self._held += [area.arcs for area in new if not self._is_wary]
            return None
        self._remember(course, moment, found[1])
        return found[1]

    def _remember(self, course: Course, moment: int, breach: Breach) -> None:
        areas = self._areas(course, moment)
        whole = sum(area.arcs for area in set(areas.values()))
        area = areas.get(zone_at(self._network, breach.place))
        self._solved[whole] = breach
        if breach.grows_with_load and area and area.has_tie and not self._is_wary:
            self._failed.append((area.arcs, breach))

    def _areas(self, course: Course, moment: int) -> dict[int, _Area]:
        """The area of each zone that is fed."""
        network = self._network
        head, arcs, with_tie = {GRID: GRID}, {GRID: 0}, set()
        for zone, (link, before) in network.tree(course.closed, moment).items():
            head[zone] = top = zone if link in network.bulk else head[before]
            bit = self._bit.setdefault(Arc(link, zone), 1 << len(self._bit))
            arcs[top] = arcs.get(top, 0) | bit
            if not network.links[link].closed:
                with_tie.add(top)
        return {zone: _Area(arcs[top], top in with_tie) for zone, top in head.items()}


def zone_at(network: Network, place: str) -> int:
    """The zone of a load or of a branch, or else the grid's."""
    feeder = network.feeder
    if place in feeder.branch_named:
        return network.zone_of[feeder.buses_of(place)[-1]]
    buses = (load.terminal.bus for load in feeder.loads if load.name == place)
    return network.zone_of.get(next(buses, ""), GRID)


def state_at(course: Course, moment: int) -> State:
    """One moment of a course, in the names that OpenDSS knows."""
    network = course.network
    transferred = set()
    for zone, (link, before) in network.tree(course.closed, moment).items():
        if before in transferred or not network.links[link].closed:
            transferred.add(zone)
    neutral = (link for link, moments in course.neutral.items() if moments & moment)
    moved = [
        name
        for link, closed in zip(network.links, course.closed, strict=True)
        if bool(closed & moment) != link.closed
        for name in link.elements
    ]
    lit = [group for group, lit in zip(network.groups, course.lit, strict=True) if lit & moment]
    return State(
        frozenset(moved),
        frozenset(name for link in neutral for name in network.regulators[link]),
        [load for group in lit for load in group.loads],
        [load for group in lit if group.zone in transferred for load in group.loads],
    )
