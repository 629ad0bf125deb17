"""What a notebook shows for a result: a small card with no script, in the notebook's colours."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

from restoration._phrases import counted
from restoration._report import headlines
from restoration._report.headlines import Headline
from restoration._report.page import plan_tables
from restoration._report.page.render import render
from restoration._report.page.table import Table

if TYPE_CHECKING:
    from restoration._feeder.model import Feeder
    from restoration._planning.result import Plan
    from restoration._planning.verdict import Replay
    from restoration._study.result import Study

_ROWS_SHOWN = 10


def feeder_card(feeder: Feeder) -> str:
    """The counts of `inspect`."""
    from restoration._planning.overview import inspect

    whole = inspect(feeder)
    figures = [
        Headline("Buses", f"{whole.buses:,}", f"{whole.located_buses:,} with coordinates"),
        Headline("Lines", f"{whole.lines:,}", f"{whole.length_km:,.1f} km"),
        Headline("Transformers", f"{whole.transformers:,}", ""),
        Headline("Loads", f"{whole.loads:,}", f"{whole.kw:,.0f} kW"),
        Headline("Customers", f"{whole.customers:,}", ""),
    ]
    return _card(f"Feeder {feeder.name}", figures, None, feeder.warnings)


def plan_card(plan: Plan) -> str:
    """The headlines and the first repairs."""
    title = (
        f"Plan for {plan._case.territory.feeder.name}: {counted(len(plan._repairs), 'repair')}, "
        f"{counted(len(plan.crews), 'crew')}"
    )
    table = plan_tables.repairs_table(plan)
    return _card(title, headlines.plan_headlines(plan), table, plan.warnings)


def replay_card(replay: Replay) -> str:
    """The verdict, the score and the first mismatches."""
    table = plan_tables.mismatches_table(replay)
    return _card("Replay", headlines.replay_headlines(replay), table, replay.warnings)


def study_card(study: Study) -> str:
    """The headlines and the spread of customer minutes."""
    from restoration._report.page.study import spread_table

    title = f"Study of {study._territory.feeder.name}: {counted(study._scenario_count, 'storm')}"
    table = spread_table(study.spread, "customer_minutes")
    table = table._replace(columns=["Crews", "Mean customer minutes", *table.columns[2:]])
    return _card(title, headlines.study_headlines(study), table, study.warnings)


def _card(title: str, figures: list[Headline], table: Table | None, warnings: Sequence[str]) -> str:
    shown = table.first(_ROWS_SHOWN) if table and table.rows else None
    return render("card.html", title=title, headlines=figures, table=shown, warnings=warnings)
