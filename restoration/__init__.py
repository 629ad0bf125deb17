"""Plan the crew routes that restore power soonest after a storm, and verify them in OpenDSS.

The names here are the whole public interface. Each is imported when it is first used.
"""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from restoration._errors import InputError
    from restoration._progress import print_progress
    from restoration._public.feeder import Feeder, load_feeder
    from restoration._public.overview import inspect, subtree_problem
    from restoration._public.plan import Plan
    from restoration._public.planning import demo, plan
    from restoration._public.replay import replay
    from restoration._public.roads import Roads, load_roads
    from restoration._public.solve import solve
    from restoration._public.stored import load_plan, load_study
    from restoration._public.study import Study
    from restoration._public.studying import draw_damage, study
    from restoration._public.verdict import Replay
    from restoration._report.overview import Overview
    from restoration._solver.one_crew.tuning import BidpTuning
    from restoration._solver.problem import Crew, Problem
    from restoration._solver.solution import Solution

__all__ = [
    "BidpTuning",
    "Crew",
    "Feeder",
    "InputError",
    "Overview",
    "Plan",
    "Problem",
    "Replay",
    "Roads",
    "Solution",
    "Study",
    "demo",
    "draw_damage",
    "inspect",
    "load_feeder",
    "load_plan",
    "load_roads",
    "load_study",
    "plan",
    "print_progress",
    "replay",
    "solve",
    "study",
    "subtree_problem",
]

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
    "load_plan": "_public.stored",
    "load_roads": "_public.roads",
    "load_study": "_public.stored",
    "plan": "_public.planning",
    "print_progress": "_progress",
    "replay": "_public.replay",
    "solve": "_public.solve",
    "study": "_public.studying",
    "subtree_problem": "_public.overview",
}

if not TYPE_CHECKING:  # So that type checkers still catch a misspelt name.

    def __getattr__(name: str) -> object:
        if name not in _HOMES:
            raise AttributeError(f"module 'restoration' has no attribute {name!r}")
        return getattr(import_module(f"restoration.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return __all__
