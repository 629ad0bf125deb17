"""The report of a plan."""

from restoration._planning.plan_data import PlanData
from restoration._report import desk_wording, palette, plan_wording, series
from restoration._report.document import PlanDocument
from restoration._report.headlines import plan_headlines
from restoration._report.page import desk, plan_tables
from restoration._report.page.charts import curve_chart, time_axis
from restoration._report.page.feeders import feeder_rows
from restoration._report.page.plan_map import plan_map, player_data
from restoration._report.page.render import render_page

_SCRIPTS = ("labels", "viewport", "player", "search", "feeders", "printing")


def plan_page(plan: PlanData, document: PlanDocument) -> str:
    """The contents of report.html."""
    clock, work_lists = series.plan_clock(plan), series.work_lists(plan)
    territory, drawn, timeline = plan.case.territory, plan_map(plan), time_axis(clock, 12)
    return render_page(
        "plan.html",
        _SCRIPTS,
        plan=plan,
        feeder=territory.feeder,
        on_map=territory.geography.on_map,
        headlines=plan_headlines(plan),
        when=clock.label,
        work_lists=work_lists,
        colours=palette.crew_colours(plan.crews),
        has_many_crews=not palette.tells_apart(len(plan.crews)),
        map=drawn,
        curve=curve_chart(plan),
        timeline=timeline,
        feeders=feeder_rows(plan, document, drawn["canvas"], work_lists, timeline),
        player=player_data(plan),
        sheet=desk.switching_sheet(plan),
        news=desk.job_news(plan),
        changes=desk.change_tables(plan),
        change_summary=desk_wording.change_lines(document)[:1],
        loads=plan_tables.loads_table(plan),
        mismatches=plan_tables.mismatches_table(plan.replay),
        readings=plan_tables.readings_table(plan),
        violations=plan_tables.violations_table(plan),
        limits=[_sentence(line) for line in plan_wording.limit_lines(plan.replay)],
        proof=plan_wording.proof_line(document.fields),
    )


def _sentence(line: str) -> str:
    text = line.removeprefix("Limits: ")
    return text[0].upper() + text[1:]
