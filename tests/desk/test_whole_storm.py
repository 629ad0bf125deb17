"""A seeded storm, played out with overruns, new damage and a road that reopens."""

import datetime as dt
import math
from dataclasses import dataclass
from zoneinfo import ZoneInfo

import networkx as nx
import numpy as np
import pandas as pd
import pytest

import restoration
from restoration._paths import bundled

# The clocks go forward in the first night.
ZONE = "Europe/Helsinki"
START = dt.datetime(2026, 3, 28, 4, 0, tzinfo=dt.UTC)
EVERY_MIN, ROAD_REOPENS_MIN = 330, 1300
FLOOD, FLOODED = bundled("feeders") / "demo/storm/flood.geojson", "line.l204"
CREWS = pd.DataFrame(
    {
        "crew": ["day", "night", "saws", "rota"],
        "skills": ["line", "line", "tree", "line"],
        "shift_start": ["06:00", "18:00", "07:00", None],
        "shift_end": ["20:00", "06:00", "17:00", None],
        "shift_h": [None, None, None, 10],
        "rest_h": [None, None, None, 9],
        "worked_h": [None, None, None, 4],
        "overtime_min": [45, 0, 0, 0],
    }
)


def clock(minute):
    return (START + dt.timedelta(minutes=minute)).astimezone(ZoneInfo(ZONE))


def is_on_shift(crew, minute):
    """Worked out here from the wall clock, minute by minute."""
    if crew == "rota":
        return (minute + 240) % 1140 < 600
    begins, ends = {"day": (6, 20), "night": (18, 6), "saws": (7, 17)}[crew]
    return (clock(minute).hour - begins) % 24 < (ends - begins) % 24


def minutes_on_shift(crew, from_min, until_min):
    whole = range(math.floor(from_min), math.ceil(until_min))
    return sum(min(m + 1, until_min) - max(m, from_min) for m in whole if is_on_shift(crew, m))


@dataclass
class Ticket:
    id: str
    element: str
    skill: str
    estimate_min: int
    left_min: int
    reported_min: int = 0
    after: tuple = ()
    not_before_min: int = 0
    crew: str | None = None
    done_min: float = math.inf

    def row(self):
        is_done = self.done_min < math.inf
        return {
            "id": self.id,
            "element": self.element,
            "skill": self.skill,
            "repair_min": self.left_min if self.crew else self.estimate_min,
            "status": "closed" if is_done else "on site" if self.crew else "new",
            "crew": self.crew,
            "after": ";".join(each.id for each in self.after if each.skill == "line"),
            "not_before": clock(self.not_before_min).isoformat(),
            "reported_at": clock(self.reported_min).isoformat(),
            "done_at": clock(self.done_min).isoformat() if is_done else None,
        }


def draw_tickets(feeder):
    random = np.random.default_rng(12)
    lines = restoration.draw_damage(feeder, faults=30, seed=12)["element"].tolist()
    tickets = []
    for number, element in enumerate(dict.fromkeys([FLOODED, *lines])):
        estimate = int(random.integers(60, 240))
        true = round(estimate * random.lognormal(0.2, 0.4))
        line = Ticket(f"L{number}", element, "line", estimate, true)
        line.reported_min = int(random.integers(100, 1200)) if number > 23 else 0
        line.not_before_min = int(random.integers(200, 1500)) if number % 7 == 3 else 0
        line.after = (tickets[-1],) if number % 9 == 5 else ()
        if number % 4 == 0:
            tickets.append(Ticket(f"T{number}", element, "tree", 60, 80, line.reported_min))
            line.after += (tickets[-1],)
        tickets.append(line)
    return tickets


def work(plan, tickets, now):
    """Crews follow their routes minute by minute, and the repairs take what they truly take."""
    routes = {
        crew: [[tickets[stop.id], stop.drive_min] for stop in stops.itertuples()]
        for crew, stops in plan.repairs.sort_values("order").groupby("crew")
    }
    for minute in range(now, now + EVERY_MIN):
        for crew, route in routes.items():
            if not (route and is_on_shift(crew, minute)):
                continue
            ticket, drive_min = route[0]
            if drive_min > 0:
                route[0][1] -= 1
            elif minute >= max([ticket.not_before_min, *(t.done_min for t in ticket.after)]):
                ticket.crew, ticket.left_min = crew, ticket.left_min - 1
                if not ticket.left_min:
                    ticket.done_min = minute + 1
                    route.pop(0)


def check(plan, tickets, now):
    finish = dict(zip(plan.repairs["id"], now + plan.repairs["finish_min"], strict=True))
    for crew, stops in plan.repairs.sort_values("order").groupby("crew"):
        free = now
        for stop in stops.itertuples():
            ticket, start, end = tickets[stop.id], now + stop.start_min, finish[stop.id]
            overtime = 45 if crew == "day" and not is_on_shift(crew, math.ceil(end) - 1) else 0
            assert minutes_on_shift(crew, start, end) + overtime >= stop.repair_min - 1e-2
            assert minutes_on_shift(crew, free, start) >= stop.drive_min - 1e-2
            waits = [finish.get(each.id, each.done_min) for each in ticket.after]
            assert start >= max([ticket.not_before_min, *waits]) - 1e-6
            assert stop.finish_at.round("s") == pd.Timestamp(clock(end)).round("s")
            free = end
    flooded = [t.id for t in tickets.values() if t.element == FLOODED and now < ROAD_REOPENS_MIN]
    assert set(flooded) <= set(plan.blocked["id"]) and plan.blocked.empty == (not flooded)


def customer_minutes(feeder, tickets, until_min):
    graph = feeder.to_graph()
    far_end = {element: bus for _, bus, element in graph.edges(data="element")}
    dark = {bus: np.zeros(until_min, dtype=bool) for bus in graph}
    for ticket in tickets:
        for bus in (far_end[ticket.element], *nx.descendants(graph, far_end[ticket.element])):
            dark[bus][ticket.reported_min : min(ticket.done_min, until_min)] = True
    return sum(count * dark[bus].sum() for bus, count in graph.nodes(data="customers"))


@pytest.fixture(scope="module")
def demo():
    return restoration.load_feeder("demo"), restoration.load_roads("demo")


def plan_at(demo, tickets, now, previous, **options):
    feeder, roads = demo
    closures = FLOOD if now < ROAD_REOPENS_MIN else None
    return restoration.plan(
        feeder,
        pd.DataFrame(ticket.row() for ticket in tickets if ticket.reported_min <= now),
        crews=CREWS,
        roads=roads,
        start=clock(now).replace(tzinfo=None),
        timezone=ZONE,
        previous=previous,
        **{"method": "search", "time_limit": 0.1, "closures": closures} | options,
    )


def test_a_whole_storm(demo):
    tickets = {ticket.id: ticket for ticket in draw_tickets(demo[0])}
    plan = None
    for now in range(0, 20 * EVERY_MIN, EVERY_MIN):
        plan = plan_at(demo, tickets.values(), now, plan)
        check(plan, tickets, now)
        lost = customer_minutes(demo[0], tickets.values(), now)
        assert plan.metrics["lost_customer_minutes"] == pytest.approx(lost)
        if plan.repairs.empty:
            break
        work(plan, tickets, now)
    assert now > 6 * EVERY_MIN and all(ticket.done_min <= now for ticket in tickets.values())
    assert plan.metrics["storm_customer_minutes"] == pytest.approx(lost)


def test_with_no_news_jobs_stay_and_no_time_gets_worse(demo):
    tickets = draw_tickets(demo[0])
    first = plan_at(demo, tickets, 0, None, time_limit=0.2)
    again = plan_at(demo, tickets, 0, first, time_limit=0.4, seed=1)
    assert (again.changes["change"] == "moved").sum() <= len(first.repairs) / 10
    assert (again.loads["restored_min"] - first.loads["restored_min"]).max() < 15


def test_with_no_news_even_a_rough_plan_stays(demo):
    tickets = draw_tickets(demo[0])
    first = plan_at(demo, tickets, 0, None, time_limit=1e-3)
    again = plan_at(demo, tickets, 0, first, time_limit=0.4)
    assert again.changes.empty or again.objective <= 0.9 * first.objective


def test_a_flood_behind_a_crew_does_not_refuse_the_plan(demo):
    tickets = [Ticket("A", FLOODED, "line", 60, 60), Ticket("B", "line.l15", "line", 60, 60)]
    before = plan_at(demo, tickets, ROAD_REOPENS_MIN, None)
    tickets[0].crew = crew = before.repairs.set_index("id").loc["A", "crew"]
    plan = plan_at(demo, tickets, ROAD_REOPENS_MIN + 10, before, closures=FLOOD)
    assert plan.blocked["id"].tolist() == ["A"] and plan.repairs["id"].tolist() == ["B"]
    assert any(f"cut off crew {crew}" in warning for warning in plan.warnings)
