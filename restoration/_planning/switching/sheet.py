"""A course as the steps that an operator reads out, and as who is fed from where."""

import math
from collections import defaultdict
from collections.abc import Iterator, Mapping

from restoration._feeder.sheet import Action, SheetStep
from restoration._phrases import counted, some_of
from restoration._planning.switching.bench import Breach
from restoration._planning.switching.course import Course, each, first
from restoration._planning.switching.network import Arc
from restoration._planning.switching.transfers import Switched
from restoration._planning.switching_data import LimitStop, SwitchingData, TieFeed
from restoration._planning.zones import GRID

_LIMIT_WORDS = {
    "undervoltage": "the voltage",
    "overvoltage": "the voltage",
    "overload": "the loading",
}


def switching_data(
    switched: Switched, visits: Mapping[int, tuple[str, float]], prefix: str
) -> SwitchingData:
    """Describe a course. `visits` has the crew at each manual link, and when it arrives.

    `prefix` goes before each name within a reason. `MemberNetworks` puts the steps in order.
    """
    course, stops = switched
    network, moments = course.network, course.moments
    buses: dict[int, list[str]] = defaultdict(list)
    for bus, zone in network.zone_of.items():
        buses[zone].append(bus)
    normal = Course.normal(network, moments)
    fed = {
        Arc(tie, zone): through
        for tie in network.ties
        for zone, through in enumerate(course.fed_through(tie))
        if through
    }
    carried = dict.fromkeys((network.links[tie].elements[0] for tie in network.ties), 0.0)
    feeds = []
    for (tie, zone), through in fed.items():
        name = network.links[tie].elements[0]
        customers = _customers(course, zone, through)
        feeds += [
            TieFeed(name, *span, tuple(buses[zone]), customers) for span in _spans(course, through)
        ]
        gained = _spans(course, through & ~normal.reached[zone] & ~moments.ended)
        carried[name] += customers * sum(end - start for start, end in gained)
    steps = _Steps(switched, normal, fed, visits, prefix).all()
    name_of = [link.elements[0] for link in network.links]
    named = (LimitStop(name_of[tie.link], name_of[arc.link], *breach) for tie, arc, breach in stops)
    return SwitchingData(
        tuple(steps),
        tuple(feeds),
        tuple(named),
        {
            bus: moments.minute(reached)
            for zone, reached in enumerate(course.reached)
            if reached
            for bus in buses[zone]
        },
        carried,
    )


def _customers(course: Course, zone: int, moments: int) -> int:
    """Those of a zone who have power at any of some moments. One phase may not reach them all."""
    groups = zip(course.network.groups, course.network.customers, course.lit, strict=True)
    return sum(count for group, count, lit in groups if group.zone == zone and lit & moments)


def _spans(course: Course, moments: int) -> list[tuple[float, float]]:
    minute = course.moments.minute
    starts, ends = moments & ~(moments << 1), moments << 1 & ~moments
    return [
        (minute(start), minute(end & course.moments.always, math.inf))
        for start, end in zip(each(starts), each(ends), strict=True)
    ]


class _Steps:
    def __init__(
        self,
        switched: Switched,
        normal: Course,
        fed: Mapping[Arc, int],
        visits: Mapping[int, tuple[str, float]],
        prefix: str,
    ) -> None:
        self._prefix = prefix
        self._course, self._normal, self._fed, self._visits = switched.course, normal, fed, visits
        self._network, self._moments = normal.network, normal.moments
        self._breach: dict[int, Breach] = {stop.arc.link: stop.breach for stop in switched.stops}

    def all(self) -> Iterator[SheetStep]:
        for number, link in enumerate(self._network.links):
            if link.zones[0] != GRID:
                yield from self._of_link(number)
        for number, moments in self._course.neutral.items():
            for start, end in _spans(self._course, moments):
                for name in self._network.regulators[number]:
                    yield SheetStep(start, name, "neutral", reason="It is fed from its far side")
                    if end < math.inf:
                        yield SheetStep(end, name, "automatic", reason="Back to normal")

    def _of_link(self, number: int) -> Iterator[SheetStep]:
        link, closed = self._network.links[number], self._course.closed[number]
        repaired = self._moments.repaired[number]
        damage = [self._network.damaged[job] for job in link.jobs]
        is_device = any(self._network.feeder.branch_named[name].device for name in link.elements)
        isolates = is_device and not set(damage) <= set(link.elements)
        if link.closed and not isolates:
            closed |= self._moments.always & ~repaired  # Damage opens itself, with no step.
        changes = (closed ^ (closed << 1 | link.closed)) & self._moments.always
        for moment in each(changes):
            action: Action = "close" if closed & moment else "open"
            if action == "open" and not repaired & moment:
                named = [self._prefix + name for name in dict.fromkeys(damage)]
                reason = f"Isolates the damage at {some_of(named, 3)}"
            elif link.closed and link.jobs and moment == first(repaired):
                is_clear = action == "close"
                reason = (
                    "Its section is clear"
                    if is_clear
                    else f"Left disconnected after the repair. {self._why_open(number)}"
                )
            else:
                reason = self._why(number, action, moment)
            is_visit = number in self._visits and moment == first(self._moments.workable[number])
            crew, arrive_min = self._visits[number] if is_visit else (None, None)
            for name in link.elements:
                yield SheetStep(
                    self._moments.minute(moment), name, action, crew, arrive_min, reason
                )

    def _why(self, number: int, action: Action, moment: int) -> str:
        is_tie = not self._network.links[number].closed
        if action == "open":
            return "Back to normal" if is_tie else self._why_open(number)
        if not is_tie:
            return "Back to normal"
        span = self._moments.onwards(moment)
        span &= first(span & ~self._course.closed[number]) - 1
        fed = [(arc.zone, at & span) for arc, at in self._fed.items() if arc.link == number]
        now = sum(_customers(self._course, zone, at & moment) for zone, at in fed)
        in_all = sum(_customers(self._course, zone, at) for zone, at in fed)
        dark_end = next((z for z, at in fed if at and z in self._network.links[number].zones), None)
        buses = self._network.feeder.buses_of(self._network.links[number].elements[0])
        source = self._prefix + next(bus for bus in buses if self._network.zone_of[bus] != dark_end)
        if not in_all:
            return f"Takes power from bus {source} on to another tie"
        later = f", and {in_all - now:,} more after repairs" if in_all > now else ""
        if not now:
            return f"Will feed {counted(in_all, 'customer')} from bus {source}, after repairs"
        return f"Feeds {counted(now, 'customer')} from bus {source}{later}"

    def _why_open(self, number: int) -> str:
        breach = self._breach.get(number)
        if breach is None:
            return "Keeps the feeder radial while a tie is closed"
        if breach.limit not in _LIMIT_WORDS:
            return "Keeps a transfer from what it cannot feed"
        return (
            f"Limits a transfer, for {_LIMIT_WORDS[breach.limit]} at {self._prefix}{breach.place}"
        )
