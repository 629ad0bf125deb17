import dataclasses
import math

import pytest

import restoration
from restoration._phrases import duration
from restoration._planning import planner
from tests.report.conftest import HOSTILE

PHONE = {"width": 360, "height": 740}


def view(page):
    return [float(each) for each in page.get_attribute("#drawing", "viewBox").split()]


def column(page, rows, number):
    return page.locator(f"{rows} tbody td:nth-child({number})").all_inner_texts()


def is_wider_than_screen(page):
    return page.evaluate("document.documentElement.scrollWidth > innerWidth")


def test_the_slider_lights_the_feeder_as_repairs_finish(open_report, demo):
    page = open_report(demo)
    loads, repairs = demo.loads, demo.repairs
    for minute in (0, *(math.ceil(at) for at in repairs["finish_min"].iloc[[2, 8]])):
        page.fill("#slider", str(minute))
        waiting = loads[loads["restored_min"] > minute]
        dark = page.eval_on_selector_all(".zone:not(.lit)", "z => z.map(e => +e.dataset.minute)")
        assert set(waiting["restored_min"]) <= set(dark)
        assert min(dark) > minute
        assert page.inner_text("#time") == duration(minute)
        assert page.inner_text("#state").startswith(f"{waiting['customers'].sum():,} customers")
        assert page.locator(".pin.done").count() == (repairs["finish_min"] <= minute).sum()
    page.press("#slider", "End")
    assert page.locator(".zone:not(.lit), .pin:not(.done)").count() == 0
    assert page.inner_text("#state") == "Everyone has power"


def test_a_crew_at_work_is_at_its_repair_and_can_be_picked(open_report, demo):
    page = open_report(demo)
    first = demo.repairs.iloc[0]
    crew = demo.crews.index(first["crew"])
    page.fill("#slider", str(math.ceil(first["arrive_min"])))
    place = "e => { const m = e.closest('[transform]').getCTM(); return [m.e, m.f] }"
    truck, pin = (page.eval_on_selector(each, place) for each in (f"#truck-{crew}", "#pin-1"))
    assert truck == pytest.approx(pin, abs=1)
    page.select_option("#crew", label=first["crew"])
    assert page.locator(".lane:not(.faded) .name").all_inner_texts() == [first["crew"]]
    before = page.inner_text("#time")
    page.click("#play")
    page.locator("#time").filter(has_not_text=before).wait_for()
    assert int(page.input_value("#slider")) > math.ceil(first["arrive_min"])


def test_the_map_pans_and_zooms_by_button_mouse_and_key(open_report, demo):
    page = open_report(demo)
    whole = view(page)
    page.click("[aria-label='Zoom in']")
    zoomed = view(page)
    assert zoomed[2] == pytest.approx(whole[2] / 2)
    page.evaluate("scrollTo(0, 0)")
    pin = page.locator("#pin-1").bounding_box()
    page.mouse.move(300, 400)
    page.mouse.down()
    page.mouse.move(340, 430)
    page.mouse.up()
    moved = page.locator("#pin-1").bounding_box()
    assert (moved["x"] - pin["x"], moved["y"] - pin["y"]) == pytest.approx((40, 30), abs=1)
    page.hover("#pin-1")
    page.mouse.wheel(0, -200)
    page.wait_for_selector(f"#drawing:not([viewBox$=' {zoomed[3]:g}'])")
    assert view(page)[2] < zoomed[2]
    assert page.locator("#pin-1").bounding_box()["width"] == pytest.approx(pin["width"], abs=1)
    left = view(page)[0]
    page.keyboard.press("ArrowRight")
    assert view(page)[0] > left
    page.keyboard.press("0")
    assert view(page) == whole


def test_search_finds_any_load(open_report, demo):
    page = open_report(demo)
    page.click("#more")
    assert sorted(column(page, "#load-table", 1)) == sorted(demo.loads["name"])
    clinic = demo.loads.set_index("name").loc["load.clinic"]
    page.fill("#search", " CLINIC")
    assert column(page, "#load-table", 3) == [duration(clinic["restored_min"])]
    page.fill("#search", "(.*")
    assert column(page, "#load-table", 1) == []
    assert page.inner_text("#matches") == "No matching loads."


def test_figures_and_work_lists_read_on_a_phone_with_scripts_off(open_report, demo):
    page = open_report(demo, java_script_enabled=False, viewport=PHONE)
    back, _, minutes, *_, verdict = page.locator(".headlines .value").all_inner_texts()
    assert back == duration(demo.metrics["time_to_100_min"])
    assert (minutes, verdict) == (f"{demo.metrics['customer_minutes']:,.0f}", "Verified")
    for number, crew in enumerate(demo.crews):
        listed = page.locator(".work-list").nth(number).locator("strong").all_inner_texts()
        assert listed == [row.element for row in demo.repairs.itertuples() if row.crew == crew]
    assert "OpenStreetMap contributors" in page.inner_text(".credit")
    assert page.get_attribute("meta[name=restoration-format]", "content") == "1"
    assert page.locator("button:visible, input:visible, .alarm").count() == 0
    assert not is_wider_than_screen(page)


def test_one_work_list_prints_alone(open_report, demo):
    page = open_report(demo)
    page.evaluate("() => { window.print = () => {} }")
    page.locator(".print").nth(1).click()
    page.emulate_media(media="print")
    assert page.locator("main :is(h2, h3):visible").all_inner_texts() == [f"Crew {demo.crews[1]}"]
    page.evaluate("dispatchEvent(new Event('afterprint'))")
    assert page.locator(".work-list:visible").count() == len(demo.crews)


def test_clock_times_rests_and_idle_crews_show_without_coordinates(open_report, shifts):
    page = open_report(shifts)
    assert page.inner_text("#time") == "Sat 06:00"
    assert column(page, ".work-list", 4) == [f"{at:%a %H:%M}" for at in shifts.repairs["finish_at"]]
    assert page.locator(".pause").all_inner_texts() == ["Rest Sat 07:00 to Sat 15:00"]
    assert "With no repairs: spare." in page.inner_text("#work")
    assert "diagram" in page.inner_text(".credit")
    assert "OpenStreetMap" not in page.content()


def test_a_closed_road_is_on_the_map(open_report, demo):
    roads = restoration.load_roads("demo")
    ways = roads.to_geodataframe().nlargest(1, "length_m")["osmid"].item()
    damage = demo.repairs[["element", "repair_min"]].head(1)
    plan = restoration.plan("demo", damage, roads=roads, closures=ways)
    page = open_report(plan)
    assert page.locator(".closures").bounding_box()["height"] > 20
    assert "Closed road" in page.inner_text("#map .legend")


def test_no_damage_makes_a_short_page(open_report, undamaged):
    page = open_report(undamaged)
    assert page.inner_text(".headlines .value") == "No outage"
    assert page.locator("#slider, #curve, #work, .zone:not(.lit)").count() == 0
    assert set(column(page, "#load-table", 3)) == {"Kept power"}


def test_hostile_names_stay_text_and_a_failed_replay_is_loud(open_report, hostile):
    page = open_report(hostile, viewport=PHONE)
    assert page.locator("img").count() == 0
    assert page.locator("script").count() == 3
    assert page.title().endswith(HOSTILE)
    for part in ("h1", ".alarm", ".warnings", "#assumptions", ".work-list", "#load-table"):
        assert HOSTILE in page.inner_text(part)
    assert "skill: <b>tree" in page.inner_text(".work-list")
    page.fill("#search", "onerror")
    assert column(page, "#load-table", 1) == [HOSTILE]
    assert page.locator("main > *").first.get_attribute("role") == "alert"
    assert page.inner_text(".headlines .bad .value") == "NOT verified"
    assert not is_wider_than_screen(page)


def test_a_thousand_faults_fit_in_a_mail(open_report, data, demo, tmp_path, monkeypatch):
    # A replay of a thousand steps takes a minute, and the page shows at most 15 of them.
    monkeypatch.setattr(planner, "verify", lambda *_, **__: demo.replay._data)
    feeder = restoration.load_feeder(data / "feeders" / "ieee8500" / "Master.dss")
    damage = restoration.draw_damage(feeder, faults=1000)
    page = open_report(restoration.plan(feeder, damage, crews=40, method="gid"))
    assert (tmp_path / "report.html").stat().st_size < 10_000_000
    page.press("#slider", "End")
    assert page.locator(".pin.done").count() == 1000
    assert page.locator(".lane").count() == 40


def test_a_study_shows_its_spread_gains_and_spans(open_report, study):
    page = open_report(study, viewport=PHONE)
    means = study.scenarios.groupby("crews")["customer_minutes"].mean()
    shown = column(page, ".pair:not(#spans) section:first-child", 2)
    assert [cell.split(" ± ")[0] for cell in shown] == [f"{mean:,.0f}" for mean in means]
    assert column(page, "#gains", 2)[0].startswith(f"{means[1] - means[2]:,.0f} ± ")
    costliest = study.spans.query("crews == 1")["element"].tolist()
    assert column(page, "#spans", 2) == costliest
    assert page.locator(".rank").count() == len(costliest)
    assert page.locator(".alarm").count() == 0
    assert not is_wider_than_screen(page)


def test_a_study_of_one_storm_that_failed_its_replay(open_report, study):
    failed = study.scenarios.head(1).assign(verified=False)
    page = open_report(restoration.Study(dataclasses.replace(study._data, scenarios=failed)))
    assert "disagrees" in page.inner_text(".alarm")
    assert "nan" not in page.inner_html("main").lower()
    assert page.locator("#gains").count() == 0
