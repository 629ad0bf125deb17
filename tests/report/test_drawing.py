import dataclasses
import datetime as dt
import pickle
import random
import subprocess
import sys

import numpy as np
import pytest
from dateutil import tz

from restoration._replay.records import Reading, Step, Violations
from restoration._report import series
from restoration._report.clock import Clock
from restoration._report.layout import forest_layout, offsets_apart
from restoration._report.page import render
from restoration._report.page.canvas import Canvas
from restoration._report.page.charts import count_axis
from restoration._report.page.plan_tables import loads_table, readings_table, violations_table
from restoration._report.page.table import TextTable
from restoration._report.scene import restored_min, scene_of
from restoration._travel.locate import locate
from tests.models import sketch


@pytest.mark.parametrize("seed", range(10))
def test_a_layout_gives_each_leaf_its_own_row(seed):
    rng = random.Random(seed)
    parent = {node: rng.choice([None, *range(node)]) for node in range(60)}
    places = forest_layout(parent)
    leaves = set(parent) - set(parent.values())
    assert sorted(places[leaf][1] for leaf in leaves) == list(range(len(leaves)))
    assert len(set(places.values())) == len(parent)
    for node, above in parent.items():
        assert places[node][0] == (0 if above is None else places[above][0] + 1)


@pytest.mark.parametrize("spread", [0, 20, 300])
def test_labels_move_apart_only_where_they_would_overlap(spread):
    points = np.vstack([np.random.default_rng(1).uniform(0, spread, (40, 2)), [[900, 900]]])
    offsets = offsets_apart(points, 16)
    placed = points + offsets
    gaps = np.abs(placed[:, None] - placed).max(axis=2)
    assert gaps[np.triu_indices(len(points), 1)].min() > 15.9
    assert offsets[0] == offsets[-1] == (0, 0)


def test_a_name_with_a_hyphen_is_kept_whole_and_stays_text():
    cell = TextTable(["Job"], [[f"T-1 <b>-2 a&b {'x-' * 20}"]], ["Job"])
    template = '{% import "parts.html" as parts %}{{ parts.table(cell) }}'
    assert (
        '<span class="whole">T-1</span> <span class="whole">&lt;b&gt;-2</span> a&amp;b x-x-'
    ) in render._environment().from_string(template).render(cell=cell)


def test_a_very_deep_feeder_with_an_island_is_drawn():
    feeder = sketch("s-b0 x-y " + " ".join(f"b{n}-b{n + 1}" for n in range(20_000)), loads={})
    scene = scene_of(feeder, locate(feeder))
    canvas = Canvas(scene, scene.bounds())
    points = np.array([canvas.point(scene.bus_xy[bus]) for bus in ("s", "b20000", "x", "y")])
    assert ((points > 0) & (points < (canvas.width, canvas.height))).all()
    assert len(np.unique(points, axis=0)) == 4


def test_lines_light_with_the_repairs_above_them(shifts):
    finish = shifts.repairs.set_index("element")["finish_min"]
    assert restored_min(shifts._data)[1] == {
        "line.sa": 0,
        "line.ab": 0,
        "line.bc": finish["line.bc"],
        "line.ad": finish["line.ad"],
        "line.de": finish["line.ad"],
    }


def test_the_area_under_each_curve_is_its_customer_minutes(demo):
    for rule in demo._data.baselines:
        curve = series.outage_curve(demo._data, rule.restored_min)
        area = np.diff(curve.minutes) @ curve.customers[:-1]
        assert area == pytest.approx(rule.customer_minutes)


def test_an_unsupplied_load_says_so(shifts):
    minutes = np.append(np.nan, shifts._data.restored_min[1:])
    rows = loads_table(dataclasses.replace(shifts._data, restored_min=minutes)).rows
    assert {row[0]: row[2] for row in rows}["load.a"] == "No supply"


def test_findings_name_the_worst_and_each_change(undamaged):
    low = Violations(2, (Reading("c", 0.91), Reading("b", 0.94)))
    sagging = Step(30, ("line.ab",), 1, 1, True, 0.91, "c", undervoltage=low)
    steps = (
        Step(0, (), 0, 0, converged=False),
        sagging,
        dataclasses.replace(sagging, minute=40, min_voltage_pu=0.92),
        Step(90, ("line.bc",), 2, 2, True, 0.97, "e"),
    )
    undamaged = undamaged._data
    trace = dataclasses.replace(undamaged.replay.trace, steps=steps)
    plan = dataclasses.replace(undamaged, replay=dataclasses.replace(undamaged.replay, trace=trace))
    lowest, highest, _ = readings_table(plan).rows
    assert (lowest[2:], highest[2]) == (("0.910 pu at c", "30 min"), "Not judged")
    assert [row[:3] for row in violations_table(plan).rows] == [
        ("30 min", "line.ab", "2, worst c at 0.910 pu"),
        ("1 h 30 min", "line.bc", "0"),
    ]


def test_clock_times_are_round_unambiguous_and_follow_a_clock_change():
    assert Clock(None, 100).ticks(4) == [(0, "0"), (30, "30 min"), (60, "1 h"), (90, "1 h 30")]
    start = dt.datetime(2026, 3, 29, 1, 40, tzinfo=tz.gettz("Europe/Berlin"))
    assert Clock(start, 100).ticks(2) == [(20, "03:00"), (80, "04:00")]
    assert Clock(start, 20_000).label(0) == "Sun 29 Mar 01:40"


@pytest.mark.parametrize("highest", [0, 1, 7, 850, 12_345, 3.2e9])
def test_an_axis_covers_its_data_with_a_few_distinct_ticks(highest):
    axis = count_axis(highest)
    assert highest <= axis.end == axis.ticks[-1][0] <= max(2 * highest, 1)
    assert 2 <= len({label for _, label in axis.ticks}) == len(axis.ticks) <= 7


def test_too_many_roads_are_thinned(demo, monkeypatch):
    scene = scene_of(demo._data.case.territory.feeder, demo._data.case.territory.geography)
    whole = Canvas(scene, scene.bounds()).roads
    monkeypatch.setattr("restoration._report.page.canvas._MOST_ROAD_POINTS", 100)
    thinned = Canvas(scene, scene.bounds()).roads
    assert thinned.count("M") == 100 < whole.count("M")
    assert len(thinned) < len(whole) / 2


def test_a_rest_splits_the_repair_that_it_interrupts(shifts):
    day, spare = series.work_lists(shifts._data)
    first, second = (day.working(each.arrive_min, each.finish_min) for each in day.stops.values())
    assert (day.rests, spare.rests) == ([(60, 540)], [])
    assert (len(first), len(second)) == (1, 2)
    assert sum(end - start for start, end in second) == pytest.approx(50)


def test_saving_a_plan_needs_neither_pandas_nor_matplotlib(demo, tmp_path):
    code = (
        "import pickle, sys; pickle.load(sys.stdin.buffer).save(sys.argv[1]);"
        "print({'pandas', 'matplotlib'} & set(sys.modules))"
    )
    command = [sys.executable, "-c", code, tmp_path]
    assert subprocess.check_output(command, input=pickle.dumps(demo)).strip() == b"set()"
    assert (tmp_path / "report.html").exists()
