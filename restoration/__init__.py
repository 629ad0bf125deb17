"""Plan the crew routes that restore power soonest after a storm, and verify them in OpenDSS.

The names here are the whole public interface. Each is imported when it is first used.
"""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from restoration._errors import InputError
    from restoration._feeder.load import load_feeder
    from restoration._feeder.model import Feeder
    from restoration._planning.audit import replay
    from restoration._planning.overview import Overview, inspect, subtree_problem
    from restoration._planning.planner import demo, plan
    from restoration._planning.result import Plan
    from restoration._planning.verdict import Replay
    from restoration._progress import print_progress
    from restoration._roads.load import load_roads
    from restoration._roads.model import Roads
    from restoration._solve import solve
    from restoration._solver.one_crew.tuning import BidpTuning
    from restoration._solver.problem import Crew, Problem
    from restoration._solver.solution import Solution
    from restoration._study.result import Study
    from restoration._study.run import draw_damage, study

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
    "load_roads",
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
    "Feeder": "_feeder.model",
    "InputError": "_errors",
    "Overview": "_planning.overview",
    "Plan": "_planning.result",
    "Problem": "_solver.problem",
    "Replay": "_planning.verdict",
    "Roads": "_roads.model",
    "Solution": "_solver.solution",
    "Study": "_study.result",
    "demo": "_planning.planner",
    "draw_damage": "_study.run",
    "inspect": "_planning.overview",
    "load_feeder": "_feeder.load",
    "load_roads": "_roads.load",
    "plan": "_planning.planner",
    "print_progress": "_progress",
    "replay": "_planning.audit",
    "solve": "_solve",
    "study": "_study.run",
    "subtree_problem": "_planning.overview",
}

if not TYPE_CHECKING:  # So that type checkers still catch a misspelt name.

    def __getattr__(name: str) -> object:
        if name not in _HOMES:
            raise AttributeError(f"module 'restoration' has no attribute {name!r}")
        return getattr(import_module(f"restoration.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return __all__
