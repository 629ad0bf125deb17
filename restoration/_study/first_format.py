"""Recognise the roads of a format 1 journal, whose digest fits only as they were built then."""

import contextlib
import html
import re
from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path

from restoration._errors import InputError
from restoration._planning.case import Case
from restoration._planning.case_builder import build_case
from restoration._study.identity import REBUILT_FACTOR, travel_digest
from restoration._study.trial import Experiment, Trial
from restoration._tables.crews import numbered_crews
from restoration._travel.locate import locate

_SAMPLED_TRIALS = 5
_SAME_FACTOR = 1.001
_ROUNDING = 1e-9
# Among the assumptions in a study's report.
_MAP_OPTIONS = re.compile(r"No roads given|Road closures \([\d,]+\)|centred on lon \S+ lat \S+")
_ROADS_NAME = re.compile(r"Crews drive the roads of (.+?) and obey")


def had_these_roads(
    folder: Path, digest: str, trials: Iterable[Trial], experiment: Experiment, first_case: Case
) -> bool:
    """Judge by the folder's report, if it has one, and by whether its plans fit today's times."""
    if digest == _roadless_digest(first_case):
        return False
    now = "\n".join(experiment.territory.geography.assumptions)
    then = _report_text(folder) or now
    if set(_MAP_OPTIONS.findall(then)) != set(_MAP_OPTIONS.findall(now)):
        return False
    # Proven plans with few crews tell the most.
    telling = sorted(trials, key=lambda trial: (trial.status != "optimal", trial.crews))
    sample = [trial for trial in telling if trial.objective][:_SAMPLED_TRIALS]
    if set(_ROADS_NAME.findall(then)) != set(_ROADS_NAME.findall(now)):  # Perhaps only renamed.
        return all(_fits(trial, experiment, _SAME_FACTOR) for trial in sample)
    return 2 * sum(_fits(trial, experiment, REBUILT_FACTOR) for trial in sample) >= len(sample)


def _fits(trial: Trial, experiment: Experiment, factor: float) -> bool:
    """False only with a proof that some trip has changed by more than the factor.

    No plan gains from a slower trip. So if none changed by more, the trial's optimum lies between
    the optimum with all trips that much faster and the one with all that much slower.
    """
    crews = experiment.fleets.get(trial.crews) or numbered_crews(trial.crews).crews
    damage = experiment.storms.damage(trial.scenario, experiment.territory)
    case = build_case(experiment.territory, damage, crews)
    scaled = (replace(case.problem, travel=case.travel.minutes * by) for by in (1 / factor, factor))
    faster, slower = (experiment.solve(replace(case, problem=each)).solution for each in scaled)
    slack = _ROUNDING * trial.objective
    return max(faster.lower_bound - trial.objective, trial.lower_bound - slower.objective) <= slack


def _roadless_digest(case: Case) -> str | None:
    with contextlib.suppress(InputError):
        geography = locate(case.territory.feeder)
        return travel_digest(geography, geography.travel(case.sites).minutes)
    return None


def _report_text(folder: Path) -> str:
    try:
        return html.unescape((folder / "report.html").read_text("utf-8", errors="replace"))
    except OSError:
        return ""
