"""Which jobs to give up when the crews leave before all can be done."""

import math
from dataclasses import replace

import numpy as np

from restoration._planning.case import Case
from restoration._solver.methods import run_method
from restoration._solver.problem import eligible
from restoration._solver.rules import CrewsLeaveError, Rules
from restoration._solver.settings import Settings
from restoration._solver.timeline import timeline

_REASON = "The crews that could do it leave too soon"


def given_up(case: Case, error: CrewsLeaveError, settings: Settings) -> dict[int, str]:
    """The rows to block, with the reason.

    The error's own jobs are the last resort: they come from routes that try to fit everything
    in, and may be the very ones that most customers wait for.
    """
    late = _too_long(case) or _left_over(case, settings) or error.jobs
    reasons = {case.jobs[job].row: _REASON for job in late if job < len(case.jobs)}
    if not reasons:
        raise error
    return reasons


def _too_long(case: Case) -> list[int]:
    """The jobs that no crew could finish even with no drive, no rest and nothing else to do."""
    available, leaves = np.array([(c.available_min, c.leaves_min) for c in case.crews]).T
    start = np.maximum(
        available[:, None], [job.not_before_min * (not job.started) for job in case.jobs]
    )
    fits = eligible(case.problem) & (start + case.problem.repair <= leaves[:, None])
    return [job for job, can in enumerate(fits.any(axis=0)) if not can]


def _left_over(case: Case, settings: Settings) -> list[int]:
    """What the last crews to leave would do only after that, if they stayed on."""
    problem, rules = case.problem, case.problem.rules or Rules()
    leaves_min = np.array([crew.leaves_min for crew in case.crews])
    able_until = np.where(eligible(problem), leaves_min[:, None], -math.inf)
    is_last = (able_until == able_until.max(axis=0)).any(axis=1)
    calendars = {
        crew: replace(calendar, leaves=math.inf) if is_last[crew] else calendar
        for crew, calendar in rules.calendars.items()
    }
    staying = replace(problem, rules=replace(rules, calendars=calendars))
    try:
        routes = run_method(staying, "search", replace(settings, wants_bound=False)).routes
    except CrewsLeaveError:
        return []
    finish_min = timeline(staying, routes).finish
    return [
        job
        for route, leaves in zip(routes, leaves_min, strict=True)
        for job in route
        if finish_min[job] > leaves
    ]
