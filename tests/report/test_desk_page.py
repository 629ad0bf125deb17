import dataclasses
import itertools
import math

import pytest

import restoration
from restoration._phrases import duration
from tests.report.conftest import HOSTILE

BOXES = """nodes => nodes.map(node => node.getBoundingClientRect()).filter(box => box.width)
    .map(box => [box.left, box.top, box.right, box.bottom])"""
# The words, with a digit in them, that are set on more than one line.
BROKEN_WORDS = """cells => cells.flatMap(cell => {
    const broken = [], texts = document.createTreeWalker(cell, NodeFilter.SHOW_TEXT);
    while (texts.nextNode()) for (const word of texts.currentNode.data.matchAll(/\\S*\\d\\S*/g)) {
        const range = new Range();
        range.setStart(texts.currentNode, word.index);
        range.setEnd(texts.currentNode, word.index + word[0].length);
        if (range.getClientRects().length > 1) broken.push(word[0]);
    }
    return broken;
})"""


def headlines(page):
    labels, values = (page.locator(f".headlines {x}").all_inner_texts() for x in ("dt", ".value"))
    return dict(zip(labels, values, strict=True))


def texts(page, selector):
    return [" ".join(text.split()) for text in page.locator(selector).all_text_contents()]


def overlaps(page, selector):
    boxes = page.eval_on_selector_all(selector, BOXES)
    assert len(boxes) > 1, selector
    return [
        (one, other)
        for one, other in itertools.combinations(boxes, 2)
        if all(min(one[x + 2], other[x + 2]) - max(one[x], other[x]) > 0.5 for x in (0, 1))
    ]


def test_switching_saves_much_in_the_demo_with_ties(ties):
    remote = restoration.demo(switching="remote")
    assert remote.replay.verified and ties.replay.verified
    savings = [plan.baselines.set_index("rule")["saving"]["ties_open"] for plan in (remote, ties)]
    assert savings[0] > savings[1] > 0.4
    assert "synthetic" in remote.assumptions[0]
    assert any(stop["stopped_at"] != stop["tie"] for stop in remote.to_dict()["switching_limits"])


def test_the_sheet_has_every_step_and_prints_alone(open_report, ties):
    page, steps = open_report(ties), ties.switching
    for row, step in zip(texts(page, "#sheet tbody tr"), steps.itertuples(), strict=True):
        assert row.startswith(f"{step.step}. {step.action.capitalize()} {step.element}")
        crew = step.crew if isinstance(step.crew, str) else "Not assigned"
        assert all(part in row for part in (duration(step.minute), crew, step.place, step.reason))
    saving = ties.baselines.set_index("rule")["saving"]["ties_open"]
    assert headlines(page)["Switching saves"] == f"{saving:.1%}"
    assert "Limited at transformer.neighbour" in page.inner_text(".headlines")
    assert "transformer.neighbour would carry" in page.inner_text("#sheet ul")
    visits = steps.dropna(subset="crew")
    assert page.locator(".track .visit").count() == len(visits) > 0
    for number, crew in enumerate(ties.crews):
        listed = page.locator(".work-list").nth(number).locator("tr:has(.switch) strong")
        assert listed.all_inner_texts() == visits[visits["crew"] == crew]["element"].tolist()
    page.evaluate("() => { window.print = () => {} }")
    page.click("#sheet .print")
    page.emulate_media(media="print")
    assert texts(page, "main h2:visible") == ["Switching sheet for feeder demo"]


def test_the_slider_works_the_switches_and_shows_who_is_fed(open_report, ties):
    page, steps = open_report(ties), ties.switching
    is_closed = restoration.load_feeder("ties").branches.set_index("name")["closed"].to_dict()
    for minute in (0, *steps["minute"].map(math.ceil).unique()):
        page.fill("#slider", str(minute))
        done = steps[steps["minute"] <= minute]
        is_closed |= zip(done["element"], done["action"] == "close", strict=True)
        closed = {name for name in steps["element"] if is_closed[name]}
        assert {title.split()[1] for title in texts(page, ".switch.closed title")} == closed
        feeding = {line.split()[1]: line for line in texts(page, ".ties .on")}
        assert set(feeding) == {name for name in closed if "tie" in name}
        drawn = page.eval_on_selector_all(".feed.on", "all => all.map(e => e.style.cssText)")
        assert len(set(drawn)) == len(feeding)
        for step in done[done["minute"] > minute - 1].itertuples():
            if step.reason.startswith("Feeds"):
                assert f"feeds {step.reason.split()[1]} customers" in feeding[step.element]


def test_a_sheet_that_failed_its_replay_says_so(open_report, ties):
    trace = dataclasses.replace(ties._data.replay.trace, failures=(HOSTILE,))
    replay = dataclasses.replace(ties._data.replay, trace=trace)
    page = open_report(restoration.Plan(dataclasses.replace(ties._data, replay=replay)))
    assert page.locator(".alarm li").all_inner_texts() == [HOSTILE]
    assert "Do not carry out this sheet" in page.inner_text("#sheet")


def test_a_desk_sees_tickets_blocked_work_changes_and_times_to_publish(open_report, desk):
    page, loads = open_report(desk), desk.loads.set_index("name")
    figures, clinic = headlines(page), loads.loc["load.clinic"]
    assert figures["Customers waiting"] == str(loads.query("state == 'waiting'")["customers"].sum())
    assert figures["Priority loads back"] == f"{clinic['restored_at']:%a %H:%M}"
    assert texts(page, "#load-table tbody tr:first-child td")[3:5] == [
        f"{clinic[column]:%a %H:%M}" for column in ("restored_p50_at", "restored_p90_at")
    ]
    assert texts(page, "#blocked strong") == desk.blocked["id"].tolist()
    assert "INC-2026-4100New" in "".join(texts(page, "#changes td"))
    job = desk.repairs.set_index("id").loc["INC-2026-4100"]
    row = page.locator(".work-list tr", has=page.locator("strong", has_text="INC-2026-4100"))
    assert texts(row, ".lead") == ["INC-2026-4100 wire down New Navigate"]
    assert row.locator("a").get_attribute("href").endswith(f"={job['lat']:.6f},{job['lon']:.6f}")
    assert texts(row, ".notes") == ["note: Dog in the yard"]
    assert page.locator(".area.band").bounding_box()["height"] > 50
    colours = page.eval_on_selector_all(".lane", "all => all.map(e => e.style.cssText)")
    assert len(set(colours)) == 6
    page.press("#slider", "End")
    assert page.inner_text("#state").startswith(f"{figures['Customers waiting']} customers")
    assert page.locator(".zone:not(.lit)").count() == 1


def test_each_saving_follows_from_the_figures_beside_it(open_report, demo):
    page = open_report(demo)
    own, *rules = (float(x.replace(",", "")) for x in texts(page, ".rules td:nth-last-child(2)"))
    assert texts(page, ".rules td:last-child")[1:] == [f"{1 - own / rule:.1%}" for rule in rules]


def test_a_plan_of_blocked_work_alone_makes_a_page(open_report, all_blocked):
    page = open_report(all_blocked)
    assert headlines(page)["All power back"] == "Not known"
    assert page.locator("#blocked :is(strong, .notes)").all_inner_texts() == [
        HOSTILE,
        f"note: {HOSTILE}",
    ]
    assert page.locator("#work, img, a[href^=http]").count() == 0


@pytest.mark.parametrize("case", ["desk", "ties", "study"])
def test_nothing_overprints_or_is_cut_off_at_any_width(open_report, request, case):
    page = open_report(request.getfixturevalue(case))
    page.eval_on_selector_all("details", "all => all.forEach(each => each.open = true)")
    for width in (340, 620, 910, 990, 1280):
        page.set_viewport_size({"width": width, "height": 800})
        page.click("[aria-label='Show all']")
        assert overlaps(page, ".x-axis span") == []
        assert overlaps(page, ".face rect, .source, .zoom button") == []
        assert page.eval_on_selector_all("td, .headlines dd", BROKEN_WORDS) == [], width
        too_wide = "all => all.filter(e => e.scrollWidth > e.clientWidth + 1).map(e => e.innerText)"
        assert page.eval_on_selector_all("html, .scroll, td, .name, dd", too_wide) == [], width
    assert page.locator(".label.dot").count() == 0


def test_a_crowded_phone_map_numbers_the_chosen_crew(open_report, desk):
    page = open_report(desk, viewport={"width": 360, "height": 740})
    assert page.locator(".pin:not(.dot)").count() == 0
    assert page.locator(".label:is(.truck, .blocked):not(.dot)").count() == 6 + 2
    page.select_option("#crew", label="south")
    numbers = desk.repairs.query("crew == 'south'").index + 1
    assert sorted(map(int, texts(page, ".pin:not(.dot) text"))) == numbers.tolist()
