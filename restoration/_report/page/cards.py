"""What a notebook shows for a result: a small card with no script, in the notebook's colours."""

from collections.abc import Sequence

from restoration._feeder.data import FeederData
from restoration._phrases import counted
from restoration._planning.plan_data import PlanData
from restoration._planning.verdict import ReplayData
from restoration._report import headlines
from restoration._report.headlines import Headline
from restoration._report.overview import overview_of
from restoration._report.page import plan_tables
from restoration._report.page.render import render
from restoration._report.page.table import TextTable

_ROWS_SHOWN = 10


def feeder_card(feeder: FeederData) -> str:
    """The counts of `inspect`."""
    whole = overview_of(feeder)
    figures = [
        Headline("Buses", f"{whole.buses:,}", f"{whole.located_buses:,} with coordinates"),
        Headline("Lines", f"{whole.lines:,}", f"{whole.length_km:,.1f} km"),
        Headline("Transformers", f"{whole.transformers:,}", ""),
        Headline("Loads", f"{whole.loads:,}", f"{whole.kw:,.0f} kW"),
        Headline("Customers", f"{whole.customers:,}", ""),
    ]
    return card(f"Feeder {feeder.name}", figures, None, feeder.warnings)


def plan_card(plan: PlanData) -> str:
    """The headlines and the first repairs."""
    title = (
        f"Plan for {plan.case.territory.feeder.name}: {counted(len(plan.repairs), 'repair')}, "
        f"{counted(len(plan.crews), 'crew')}"
    )
    table = plan_tables.repairs_table(plan)
    return card(title, headlines.plan_headlines(plan), table, plan.warnings)


def replay_card(replay: ReplayData) -> str:
    """The verdict, the score and the first mismatches."""
    table = plan_tables.mismatches_table(replay)
    return card(
        "Replay", headlines.replay_headlines(replay), table, (*replay.failures, *replay.warnings)
    )


def card(
    title: str, figures: list[Headline], table: TextTable | None, warnings: Sequence[str]
) -> str:
    """A title, some figures, the first rows of a table and the warnings."""
    shown = table.first(_ROWS_SHOWN) if table and table.rows else None
    return render("card.html", title=title, headlines=figures, table=shown, warnings=warnings)
