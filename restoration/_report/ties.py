"""What the ties of a plan do, for its map: the switches that are worked, and who is fed."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from typing import NamedTuple

from restoration._planning.plan_data import PlanData
from restoration._planning.switching_data import TieFeed
from restoration._report.palette import TIE_COLOURS


class Feeding(NamedTuple):
    """A tie is the last on the way to something, from one minute until another."""

    tie: str
    start_min: float
    end_min: float


def switch_marks(plan: PlanData) -> dict[str, str]:
    """`S1`, `S2` and so on for what is opened or closed, in the order of the sheet."""
    steps = plan.case.switching.steps if plan.case.switching else ()
    worked = [step.element for step in steps if step.action in ("open", "close")]
    elements = dict.fromkeys([*worked, *(visit.element for visit in plan.visits)])
    return {element: f"S{number}" for number, element in enumerate(elements, start=1)}


def tie_colours(plan: PlanData) -> dict[str, tuple[str, str]]:
    """For each tie that feeds anything, its colour on paper and on a dark map."""
    ties = dict.fromkeys(feed.tie for feed in _feeds(plan))
    return {tie: TIE_COLOURS[number % len(TIE_COLOURS)] for number, tie in enumerate(ties)}


def fed_buses(plan: PlanData) -> dict[str, list[Feeding]]:
    """When each bus is fed through which tie, the earliest first."""
    fed = defaultdict(list)
    for feed in _feeds(plan):
        for bus in feed.buses:
            fed[bus].append(Feeding(feed.tie, feed.start_min, feed.end_min))
    return dict(fed)


def fed_branches(plan: PlanData, branch_min: Mapping[str, float]) -> dict[str, list[Feeding]]:
    """When each branch carries power from which tie, the ties themselves among them."""
    fed = fed_buses(plan)

    def feedings(name: str, buses: tuple[str, ...]) -> Iterator[Feeding]:
        if name not in branch_min:
            yield from (each for bus in buses for each in fed.get(bus, ()) if each.tie == name)
            return
        for one in fed.get(buses[0], ()):
            for other in fed.get(buses[-1], ()):
                start_min = max(one.start_min, other.start_min, branch_min[name])
                end_min = min(one.end_min, other.end_min)
                if one.tie == other.tie and start_min < end_min:
                    yield Feeding(one.tie, start_min, end_min)

    branches = plan.case.territory.feeder.branches if fed else ()
    found = {branch.name: list(feedings(branch.name, branch.buses)) for branch in branches}
    return {name: spans for name, spans in found.items() if spans}


def _feeds(plan: PlanData) -> list[TieFeed]:
    feeds = plan.case.switching.feeds if plan.case.switching else ()
    return sorted(feeds, key=lambda feed: feed.start_min)
