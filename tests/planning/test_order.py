"""Anyone's own order. On the branched feeder a crew takes 2.4 min for each km."""

import io
import itertools
import json
import math

import pandas as pd
import pytest
from typer.testing import CliRunner

import restoration
from restoration import InputError
from restoration._cli.commands import app
from restoration._options.keywords import REPLAY
from restoration._planning.audit import storm_of
from restoration._planning.keepable import check_times
from restoration._planning.order_routes import OrderRoutes
from restoration._progress import silent
from restoration._public.feeder import feeder_data
from restoration._tables.dates import start_of
from restoration._tables.schedule import read_schedule
from tests.models import BRANCHED

pytestmark = pytest.mark.usefixtures("no_children")


def table(text):
    return pd.read_csv(io.StringIO(text.replace(" ", "\n")), dtype=str)


DAMAGE = table("element,repair_min,id ad,30,T1 de,20,T2 bc,10,T3")
CREWS = table("crew,skills,shift_h,rest_h north,line;tree,1,2 south,line,,")
BUSY = table(
    "element,repair_min,skill,status,crew de,50,,, ad,40,tree,, de,5,,, bc,15,,started,south "
    "sa,9,,done, ab,25,,, ad,10,line,,"
)


def read(feeder, text, damage=DAMAGE, start=None, **options):
    """A table and its storm, with no time spent on OpenDSS."""
    feeder, start = feeder_data(feeder), start_of(start, None)
    options = {name: option.default for name, option in REPLAY.items()} | options
    given = read_schedule(table(text), feeder, start)
    return given, storm_of(feeder, given.entries, damage, start, options, silent), options


def routes(feeder, text, **options):
    order, storm, _ = read(feeder, text, **options)
    names = [job.id or job.element for job in storm.case.jobs]
    pairs = zip(storm.case.crews, OrderRoutes(order, storm).routes, strict=True)
    return {crew.name: " ".join(names[job] for job in route) for crew, route in pairs if route}


def check(feeder, text, **options):
    schedule, storm, options = read(feeder, f"element,crew,finish_min {text}", **options)
    return check_times("It", schedule.entries, storm, options)


def test_an_order_is_timed_scored_and_written_as_a_plan(branched, tmp_path):
    mine = restoration.replay(branched, ["bc", "de", "ad"], damage=DAMAGE, out=tmp_path)
    ours = restoration.plan(branched, DAMAGE)
    stops = ["depot s", "T3", "T2", "T1"]
    drives = [ours.travel.loc[leg] for leg in itertools.pairwise(stops)]
    finish = list(itertools.accumulate(d + r for d, r in zip(drives, (10, 20, 30), strict=True)))
    assert mine.verified and mine.repairs["finish_min"].tolist() == pytest.approx(finish)
    assert mine.objective == pytest.approx(2 * finish[0] + 24 * finish[2])
    assert mine.objective > mine.best_objective == ours.objective
    printed = json.loads(json.dumps(mine.to_dict(), allow_nan=False))
    assert (printed["objective"], printed["best_objective"]) == (mine.objective, ours.objective)
    saved = restoration.load_plan(tmp_path)
    assert (saved.status, saved.lower_bound) == ("feasible", ours.objective)
    excess = f"{mine.objective / ours.objective - 1:.1%} more"
    assert excess in saved.summary() == mine.summary()
    assert excess in (tmp_path / "report.html").read_text(encoding="utf-8")


@pytest.fixture(scope="module")
def busy_plan(branched):
    return restoration.plan(branched, BUSY, crews=CREWS)


@pytest.mark.parametrize("columns", [["element", "crew"], None])
def test_our_own_order_scores_the_plans_objective(branched, busy_plan, columns, tmp_path):
    order = busy_plan.repairs.drop(columns=["arrive_min", "finish_min", "energized_min"])
    order = order[columns] if columns else order[::-1]
    replay = restoration.replay(branched, order, damage=BUSY, crews=CREWS, out=tmp_path)
    assert replay.verified and replay.objective == replay.best_objective == busy_plan.objective
    assert restoration.load_plan(tmp_path).status == busy_plan.status


def test_jobs_on_one_element_are_told_apart_by_id_or_else_in_the_orders_favour(branched):
    damage = table("element,repair_min,id de,90,long bc,10,c de,5,short")
    assert routes(branched, "id LONG c short", damage=damage) == {"1": "long c short"}
    assert routes(branched, "element de bc de", damage=damage) == {"1": "short c long"}


@pytest.mark.parametrize(
    ("order", "crews", "expected"),
    [
        ("element,crew ad,Ann de,Bo bc,Ann", None, {"ann": "T1 T3", "bo": "T2"}),
        ("element,crew,order ad,2,9 de,2,1 bc,02,", 3, {"2": "T2 T1 T3"}),
        ("element ad de bc", 2, {"1": "T1", "2": "T2 T3"}),
        ("element,crew de,1 ad, bc,1", 2, {"1": "T2 T3", "2": "T1"}),
    ],
)
def test_crews_with_no_table(branched, order, crews, expected):
    assert routes(branched, order, crews=crews) == expected


def test_a_started_job_comes_first_and_a_done_one_is_passed_over(branched):
    damage = DAMAGE.assign(status=["done", "open", "started"])
    assert routes(branched, "element ad de", damage=damage) == {"1": "T3 T2"}
    order, storm, _ = read(branched, "element ad de bc", damage=damage)
    first, passed = OrderRoutes(order, storm).warnings
    assert "line.bc is started" in first and "left out of the order: line.ad" in passed


def test_an_order_that_forgets_a_job_fails(branched, tmp_path):
    replay = restoration.replay(branched, ["ad", "bc"], damage=DAMAGE, out=tmp_path)
    assert not replay.verified and replay.objective == math.inf
    assert "never repairs T2 (line.de), row 2" in replay.failures[0]
    assert [each["load"] for each in replay.mismatches] == ["load.e"]
    assert replay.to_dict()["objective"] is None and not list(tmp_path.iterdir())


@pytest.mark.parametrize(
    ("order", "options", "message"),
    [
        ("element ad", {"damage": None}, "is an order. Give --damage"),
        ("element ad ab", {}, "row 2: line.ab is not in the damage"),
        ("element ad ad", {}, "row 2: line.ad is listed more often"),
        ("id T1 T9", {}, "row 2: ticket T9 is not in the damage"),
        ("element,crew ad,nroth", {"crews": CREWS}, "row 1: .* Did you mean north"),
        ("element,crew ad,a de,b", {"crews": 1}, "name 2 crews"),
        ("element,crew ad,south ad,south", {"crews": CREWS, "damage": BUSY}, "skill 'tree'"),
        ("element,crew bc,north", {"crews": CREWS, "damage": BUSY}, "for crew 'south' in row 4"),
        ("element,finish_min ad,40", {"out": "unused"}, "--out writes an order"),
    ],
)
def test_what_cannot_be_timed_is_refused(branched, order, options, message):
    with pytest.raises(InputError, match=message):
        restoration.replay(branched, table(order), **{"damage": DAMAGE} | options)


RULED = DAMAGE.assign(after=["", "T1", ""], not_before=["", "", "09:00"])
MORNING = {"start": "2026-01-31 06:00"}


def test_job_rules_hold_for_an_order(branched):
    replay = restoration.replay(branched, table("ticket T1 T2 T3"), damage=RULED, **MORNING)
    assert replay.verified and replay.repairs["finish_min"].max() == 190
    with pytest.raises(InputError, match=r"row 1: line\.de must wait for T1"):
        restoration.replay(branched, ["de", "ad", "bc"], damage=RULED, **MORNING)


def test_an_order_that_puts_off_an_urgent_job_is_scored_and_fails(branched):
    replay = restoration.replay(
        branched, ["ad", "de", "bc"], damage=DAMAGE.assign(urgent=[0, 0, 1])
    )
    assert replay.objective < replay.best_objective and not replay.verified
    assert "row 3: T3 (line.bc) is urgent" in replay.summary()


def test_blocked_work_need_not_be_listed(branched, tmp_path):
    damage = DAMAGE.assign(status=["open", "blocked", "open"])
    order = restoration.replay(branched, ["ad", "de", "bc"], damage=damage, out=tmp_path)
    schedule = restoration.replay(branched, order.repairs, damage=damage)
    assert order.verified and schedule.verified
    assert restoration.load_plan(tmp_path).status == "optimal"
    assert schedule.loads["restored_min"].tolist()[-1] == math.inf


NIGHT = "ad,22:30 de,23:40 bc,01:15"


def test_clock_times_cross_midnight_and_a_hasty_row_fails(branched):
    schedule, damage = table(f"element,finish_at {NIGHT}"), DAMAGE.assign(repair_min=[30, 240, 10])
    replay = restoration.replay(branched, schedule, damage=damage, start="2026-01-31 21:00")
    assert replay.steps["minute"].tolist() == [0, 90, 160, 255]
    assert not replay.verified and not replay.mismatches
    assert "row 2: line.de takes 4 h 00 min, but is finished 2 h 40 min after" in replay.summary()


@pytest.mark.parametrize(
    ("schedule", "start", "message"),
    [
        (f"element,finish_at {NIGHT}", None, "such as '22:30' in row 1. Give --start"),
        (f"element,finish_min {NIGHT}", None, "'23:40' in row 2 and then '01:15' in row 3"),
        ("element,finish_at ad,2026-01-31T20:00", "2026-01-31 21:00", "before the start"),
        ("element,finish_min,finish_at ad,60,23:00", "2026-01-31 21:00", "is not minute 60"),
    ],
)
def test_clock_times_in_doubt_are_refused(branched, schedule, start, message):
    with pytest.raises(InputError, match=message):
        restoration.replay(branched, table(schedule), start=start)


def test_durations_in_any_order_still_work_and_are_quoted(branched):
    schedule, *_ = read(branched, "element,finish_min ad,1:30 de,14:00 bc,1:00")
    assert [minutes for _, minutes in schedule.repairs] == [90, 840, 60]
    assert "'1:30' in row 1 is minute 90" in schedule.warnings[0]


@pytest.mark.parametrize(
    ("schedule", "options", "rows"),
    [
        ("ad,a,1 de,a,2 bc,a,4", {}, [1, 2, 3]),
        ("ad,a,30 de,b,31 bc,a,35", {}, [3]),
        ("ad,,30 de,,31 bc,,32", {}, []),
        ("ad,a,30 de,b,31 bc,c,185", {"damage": RULED, **MORNING}, [2, 3]),
        ("ad,,30 de,,31 bc,,32", {"crews": 2}, [3]),
        ("ad,north,30 de,north,50 bc,north,70", {"crews": CREWS.assign(shift_h=0.9)}, [3]),
        ("ad,north,30 de,north,50 bc,north,180", {"crews": CREWS.assign(shift_h=0.9)}, []),
    ],
)
def test_a_schedule_that_crews_cannot_keep_fails(branched, schedule, options, rows):
    failures, _ = check(branched, schedule, **options)
    assert [int(each.removeprefix("It, row ")[0]) for each in failures] == rows


def test_drives_count_only_on_the_roads_that_are_given():
    feeder, hasty = restoration.load_feeder("ieee13"), "line.650632,1,62 line.684652,1,102"
    damage = table("element,repair_min line.650632,60 line.684652,40")
    failures, _ = check(feeder, hasty, damage=damage, roads="ieee13")
    assert "row 2: line.684652 takes 42 min with the drive" in failures[0]
    failures, warnings = check(feeder, hasty, damage=damage)
    assert not failures and "too little time for row 2" in warnings[0]


@pytest.mark.parametrize("crews", [None, CREWS])
def test_our_own_times_can_be_kept(branched, busy_plan, crews):
    rows = busy_plan.repairs[["element", "crew", "finish_min"]].round()
    text = " ".join(rows.to_csv(index=False, header=False).split())
    assert check(branched, text, damage=BUSY, crews=crews)[0] == []


def test_the_command_switches_along_an_order(tmp_path):
    master, order, damage = (tmp_path / name for name in ("master.dss", "order.csv", "damage.csv"))
    tie = "new line.tie bus1=c bus2=e switch=yes\nopen line.tie 1\nset voltagebases"
    master.write_text(BRANCHED.replace("set voltagebases", tie), encoding="utf-8")
    order.write_text("element\nab\n", encoding="utf-8")
    damage.write_text("element,repair_min\nab,100\n", encoding="utf-8")
    options = ["--damage", damage, "--switching", "remote", "--out", tmp_path / "out", "--json"]
    done = CliRunner().invoke(app, list(map(str, ["replay", master, order, *options])))
    assert done.exit_code == 0, done.output
    assert json.loads(done.stdout)["objective"] == 12 * 5  # The tie is closed after 5 min.
    assert (tmp_path / "out" / "report.html").exists()


@pytest.mark.parametrize(
    ("rows", "failing"),
    [
        ("bc,north,10 de,north,30 ad,north,60", []),
        ("bc,north,55 de,north,195 ad,north,225", []),
        ("bc,north,10 de,north,30 ad,north,100", ["row 3"]),
        ("bc,north,55 de,north,185 ad,north,225", ["row 2"]),
    ],
)
def test_a_crew_that_waits_may_not_work_through_its_rest(branched, rows, failing):
    """North works from 0 to 60, and from 180 to 240."""
    failures, _ = check(branched, rows, crews=CREWS)
    assert [failure[4:9] for failure in failures] == failing
    assert all("outside its hours" in failure for failure in failures)


def test_a_schedule_may_set_out_for_a_few_minutes_of_work(branched):
    crews = table("crew,shift_h,rest_h,worked_h north,2,1,1.75")
    assert not check(branched, "ad,north,90 de,north,110 bc,north,120", crews=crews)[0]


def test_a_started_job_with_no_crew_is_with_the_one_listed_for_it(branched):
    damage = table("element,repair_min,status ad,30, de,20,started bc,10,")
    found = routes(branched, "element,crew ad,north de,south bc,south", damage=damage, crews=CREWS)
    assert found == {"north": "line.ad", "south": "line.de line.bc"}


@pytest.mark.parametrize(
    ("damage", "crews", "why"),
    [
        ("A,ad,30,blocked,", None, "is blocked (Marked blocked)"),
        ("A,ad,30,,B B,bc,5,blocked,", None, "is blocked (Comes after B)"),
        ("A,ad,30,,B B,bc,5,,", None, "must wait for B (line.bc), which is never repaired"),
        ("A,ad,30,,", "x,80 y,90", "fits into the hours of no crew"),
        ("A,ad,30,,", "x,80 y,70", None),
        ("A,ad,30,done, B,ad,5,blocked,", None, None),
    ],
)
def test_a_row_that_no_crew_could_keep(branched, damage, crews, why):
    damage = table(f"id,element,repair_min,status,after {damage}")
    crews = crews and table(f"crew,available_min {crews}")
    failures, _ = check(branched, "ad,,100", damage=damage, crews=crews)
    assert [why in failure for failure in failures] == ([True] if why else [])


def test_a_schedule_that_ignores_urgent_and_a_pin_is_told(branched):
    damage = table("element,repair_min,urgent,crew ad,30,,y de,20,yes,")
    failures, warnings = check(branched, "ad,x,100 de,x,200", damage=damage)
    assert not failures
    assert [each[:17] for each in warnings] == ["It, row 2: urgent", "It, row 1: with a"]
