"""Plan the crew routes that restore power soonest after a storm, and verify them in OpenDSS.

The names here are the whole public interface. Each is imported when it is first used.
"""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from restoration._errors import InputError as InputError
    from restoration._progress import print_progress as print_progress
    from restoration._public.feeder import Feeder as Feeder
    from restoration._public.feeder import load_feeder as load_feeder
    from restoration._public.overview import inspect as inspect
    from restoration._public.overview import subtree_problem as subtree_problem
    from restoration._public.plan import Plan as Plan
    from restoration._public.plan import load_plan as load_plan
    from restoration._public.planning import demo as demo
    from restoration._public.planning import plan as plan
    from restoration._public.replay import replay as replay
    from restoration._public.roads import Roads as Roads
    from restoration._public.roads import load_roads as load_roads
    from restoration._public.solve import solve as solve
    from restoration._public.study import Study as Study
    from restoration._public.study import load_study as load_study
    from restoration._public.studying import draw_damage as draw_damage
    from restoration._public.studying import study as study
    from restoration._public.verdict import Replay as Replay
    from restoration._report.overview import Overview as Overview
    from restoration._solver.one_crew.tuning import BidpTuning as BidpTuning
    from restoration._solver.problem import Crew as Crew
    from restoration._solver.problem import Problem as Problem
    from restoration._solver.solution import Solution as Solution

_HOMES = {
    "BidpTuning": "_solver.one_crew.tuning",
    "Crew": "_solver.problem",
    "Feeder": "_public.feeder",
    "InputError": "_errors",
    "Overview": "_report.overview",
    "Plan": "_public.plan",
    "Problem": "_solver.problem",
    "Replay": "_public.verdict",
    "Roads": "_public.roads",
    "Solution": "_solver.solution",
    "Study": "_public.study",
    "demo": "_public.planning",
    "draw_damage": "_public.studying",
    "inspect": "_public.overview",
    "load_feeder": "_public.feeder",
    "load_plan": "_public.plan",
    "load_roads": "_public.roads",
    "load_study": "_public.study",
    "plan": "_public.planning",
    "print_progress": "_progress",
    "replay": "_public.replay",
    "solve": "_public.solve",
    "study": "_public.studying",
    "subtree_problem": "_public.overview",
}

if not TYPE_CHECKING:  # So that type checkers still catch a misspelt name.
    __all__ = list(_HOMES)

    def __getattr__(name: str) -> object:
        if name not in _HOMES:
            raise AttributeError(f"module 'restoration' has no attribute {name!r}")
        return getattr(import_module(f"restoration.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return list(_HOMES)
