"""Hold a course to the limits, with as few power flows as will do."""

from collections.abc import Iterable
from typing import NamedTuple

from restoration._planning.switching.bench import Breach, State
from restoration._planning.switching.course import Course, each
from restoration._planning.switching.flows import PowerFlows
from restoration._planning.switching.network import Arc, Network
from restoration._planning.zones import GRID
from restoration._solver.bits import union

_CHEAP_SHARE, _AFFORDABLE_SHARE = 0.02, 0.3
UNKNOWN = Breach("time", "", 0.0)


class Refusal(NamedTuple):
    """Why a course cannot be taken, and at which moment."""

    moment: int
    breach: Breach


class _Area(NamedTuple):
    """The arcs that one substation feeds at one moment, and those of them that feed capacitors."""

    arcs: int
    capacitors: int
    has_tie: bool

    def is_within(self, other: "_Area") -> bool:
        """Whether it is the same but for less load. A capacitor is no load: it may relieve one."""
        return not self.arcs & ~other.arcs and self.capacitors == other.capacitors


class Verdicts:
    """What OpenDSS has said of one feeder so far.

    To steer the search, less load on the same paths is taken to hold if more did, more to fail if
    less did, and substations not to affect one another. None of that is always true, so `confirm`
    solves every state of the course that is chosen. What it finds there is remembered too: see
    `_learn_from`.
    """

    def __init__(self, network: Network, flows: PowerFlows) -> None:
        self._network, self._flows = network, flows
        self._bit: dict[Arc, int] = {}
        self._held: list[_Area] = []
        self._failed: list[tuple[_Area, Breach]] = []
        self._solved: dict[int, Breach | None] = {}
        self._confirmed: set[tuple[frozenset[str], ...]] = set()
        self._unsafe: dict[Arc, Breach] = {}
        self._is_wary, self._caution = False, 1

    def refusal(self, course: Course, moments: int) -> Refusal | None:
        """Judge some moments of a course, the latest and so the heaviest first."""
        for (tie, zone), unsafe in self._unsafe.items():
            if feeding := course.fed_through(tie)[zone]:
                return Refusal(1 << feeding.bit_length() - 1, unsafe)
        with_ties = course.with_ties
        shedding = -1 if self._is_wary else ~(with_ties >> 1)
        for arc, feeding in course.arcs.items():
            shedding |= feeding & ~(feeding >> 1)
            if arc.zone in self._network.capacitor_zones:
                shedding |= feeding >> 1 & ~feeding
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
        found = self._flows.first_breach(self._network, states, caution=0)
        found = found or self._first_breach_afresh(course, states)
        if found is None:
            self._confirmed.add(moved)
            return None
        refusal = Refusal(moments[found[0]], found[1])
        self._learn_from(course, refusal)
        return refusal

    def _first_breach_afresh(
        self, course: Course, states: list[State]
    ) -> tuple[int, Breach] | None:
        """Where that is affordable, each state must also hold from the intact feeder's taps."""
        if self._flows.share_of(self._network, len(states)) > _AFFORDABLE_SHARE:
            return None
        for number, state in enumerate(states):
            whole = _all_arcs(self._areas(course, 1 << number).values())
            if course.with_ties >> number & 1 and whole not in self._solved:
                if found := self._flows.first_breach(self._network, [state], caution=0):
                    return number, found[1]
                self._solved[whole] = None
        return None

    def _learn_from(self, course: Course, refusal: Refusal) -> None:
        """If the taps alone made the breach, the margins widen. If not, less load did not hold
        where more had: then every moment is solved from now on if that is cheap, and otherwise
        the tie is kept from the zone of the breach."""
        network, (moment, breach) = self._network, refusal
        zone = zone_at(network, breach.place)
        if not self._flows.first_breach(network, [state_at(course, moment)], self._caution):
            self._caution += 1
            area = self._areas(course, moment).get(zone)
            self._held = [held for held in self._held if area and not held.arcs & area.arcs]
            self._solved = {arcs: found for arcs, found in self._solved.items() if found}
        elif self.is_cheap(course) and not self._is_wary:
            self._is_wary, self._held = True, []
        elif ties := course.ties_to(zone, moment):
            self._unsafe[Arc(ties[0], zone)] = breach
        self._remember(course, moment, breach)

    def is_cheap(self, course: Course) -> bool:
        """Whether solving every moment of a course takes little of the budget."""
        return self._flows.share_of(self._network, len(course.moments.minutes)) < _CHEAP_SHARE

    def _breach(self, course: Course, moment: int) -> Breach | None:
        areas = set(self._areas(course, moment).values())
        whole = _all_arcs(areas)
        if self._solved.get(whole):
            return self._solved[whole]
        if breach := next(
            (breach for failed, breach in self._failed if any(map(failed.is_within, areas))), None
        ):
            return breach
        new = [a for a in areas if a.has_tie and not any(map(a.is_within, self._held))]
        if not new or whole in self._solved:
            return None
        if not self._flows.may_solve:
            return UNKNOWN
        found = self._flows.first_breach(
            self._network, [state_at(course, moment)], caution=self._caution
        )
        if found is None:
            self._solved[whole] = None
            self._held += [] if self._is_wary else new
            return None
        self._remember(course, moment, found[1])
        return found[1]

    def _remember(self, course: Course, moment: int, breach: Breach) -> None:
        areas = self._areas(course, moment)
        whole = _all_arcs(areas.values())
        area = areas.get(zone_at(self._network, breach.place))
        self._solved[whole] = breach
        if breach.grows_with_load and area and area.has_tie and not self._is_wary:
            self._failed.append((area, breach))

    def _areas(self, course: Course, moment: int) -> dict[int, _Area]:
        """The area of each zone that is fed."""
        network = self._network
        head, arcs, with_tie = {GRID: GRID}, {GRID: 0}, set()
        capacitors: dict[int, int] = {}
        for zone, (link, before) in network.tree(course.closed, moment).items():
            head[zone] = top = zone if link in network.bulk else head[before]
            bit = self._bit.setdefault(Arc(link, zone), 1 << len(self._bit))
            arcs[top] = arcs.get(top, 0) | bit
            if zone in network.capacitor_zones:
                capacitors[top] = capacitors.get(top, 0) | bit
            if not network.links[link].closed:
                with_tie.add(top)
        return {
            zone: _Area(arcs[top], capacitors.get(top, 0), top in with_tie)
            for zone, top in head.items()
        }


def _all_arcs(areas: Iterable[_Area]) -> int:
    """What tells one state of the whole feeder from another."""
    return union(area.arcs for area in areas)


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
