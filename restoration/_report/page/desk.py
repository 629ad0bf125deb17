"""The parts of a plan's page that a storm desk adds: the switching sheet, and the changes."""

from typing import Any

from restoration._planning.plan_data import PlanData
from restoration._planning.records import Change
from restoration._report.page.table import TextTable
from restoration._report.series import plan_clock
from restoration._report.switching import limit_sentences, switching_table

_CHANGE_WORDS = {
    "moved": "Moved",
    "new": "New",
    "blocked": "Blocked",
    "unblocked": "No longer blocked",
    "earlier": "Earlier",
    "later": "Later",
    "out": "Newly dark",
    "waiting": "Waiting",
}


def switching_sheet(plan: PlanData) -> dict[str, Any] | None:
    """The rows of switching.csv, and the limits that stopped transfers. None if it is off."""
    rules, data = plan.case.territory.switching, plan.case.switching
    if rules is None or data is None:
        return None
    return {
        "steps": switching_table(plan).rows,
        "remote": {name for name, rule in rules.switches.items() if rule.operation == "remote"},
        "limits": limit_sentences([stop._asdict() for stop in data.stops]),
    }


def job_news(plan: PlanData) -> dict[tuple[str | None, str | None], str]:
    """By ticket and element, a word for each job that is new to its crew."""
    return {
        (job.id, job.element): f"From {job.previous_crew}"
        if job.change == "moved"
        else _CHANGE_WORDS[job.change]
        for job in plan.changes or ()
        if job.load is None
    }


def change_tables(plan: PlanData) -> list[TextTable]:
    """The jobs that changed; and the loads, with bad news for many customers first."""
    when = plan_clock(plan).label

    def times(change: Change) -> list[str]:
        return ["" if at is None else when(at) for at in (change.previous_min, change.new_min)]

    jobs = [
        (
            job.id or job.element or "",
            _CHANGE_WORDS[job.change],
            job.previous_crew or "",
            job.crew or "",
            *times(job),
        )
        for job in plan.changes or ()
        if job.load is None
    ]
    changed = [change for change in plan.changes or () if change.load is not None]
    changed.sort(key=lambda load: (load.change == "earlier", -(load.customers or 0)))
    loads = [
        (load.load or "", _CHANGE_WORDS[load.change], f"{load.customers:,}", *times(load))
        for load in changed
    ]
    job_columns = ("Job", "Change", "Crew was", "Crew now", "Finish was", "Finish now")
    load_columns = ("Load", "Change", "Customers", "Time was", "Time now")
    tables = (
        TextTable(job_columns, jobs, job_columns[:4]),
        TextTable(load_columns, loads, load_columns[:2]),
    )
    return [table for table in tables if table.rows]
