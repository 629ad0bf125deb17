"""The report of a plan."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from restoration._report import palette, series, wording
from restoration._report.headlines import plan_headlines
from restoration._report.page import plan_tables
from restoration._report.page.charts import curve_chart, time_axis
from restoration._report.page.plan_map import plan_map, slider_frames
from restoration._report.page.render import render_page

if TYPE_CHECKING:
    from restoration._planning.result import Plan

_SCRIPTS = ("viewport", "player", "search", "printing")


def plan_page(plan: Plan) -> str:
    """The contents of report.html."""
    clock, shifts = series.plan_clock(plan), series.shifts(plan)
    territory = plan._case.territory
    return render_page(
        "plan.html",
        _SCRIPTS,
        plan=plan,
        feeder=territory.feeder,
        on_map=territory.geography.on_map,
        headlines=plan_headlines(plan),
        when=clock.label,
        shifts=shifts,
        colours=palette.crew_colours(plan.crews),
        has_many_crews=not palette.tells_apart(len(plan.crews)),
        map=plan_map(plan),
        curve=curve_chart(plan),
        timeline=time_axis(clock, 12),
        player={"frames": slider_frames(plan), "crews": [_stops(shift) for shift in shifts]},
        loads=plan_tables.loads_table(plan),
        mismatches=plan_tables.mismatches_table(plan.replay),
        readings=plan_tables.readings_table(plan),
        violations=plan_tables.violations_table(plan),
        limits=[_sentence(line) for line in wording.limit_lines(plan.replay)],
        proof=wording.proof_line(plan),
    )


def _stops(shift: series.Shift) -> list[dict[str, Any]]:
    return [
        {"number": number, "depart": r.depart_min, "arrive": r.arrive_min, "finish": r.finish_min}
        for number, r in shift.stops.items()
    ]


def _sentence(line: str) -> str:
    text = line.removeprefix("Limits: ")
    return text[0].upper() + text[1:]
