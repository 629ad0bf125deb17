"""`solve`: routes for an abstract problem or an instance file."""

from __future__ import annotations

from collections.abc import Mapping
from pathlib import Path
from typing import Any, Unpack

from restoration._errors import InputError
from restoration._files.documents import check_format, read_json
from restoration._options import MIN_MEMORY_MB, FilePath, check_positive, check_search
from restoration._options.keywords import SOLVE, SolveOptions
from restoration._options.takes import takes
from restoration._progress import Progress, silent
from restoration._solver.instance import INSTANCE_FORMAT, problem_from
from restoration._solver.methods import run_method
from restoration._solver.one_crew.tuning import BidpTuning
from restoration._solver.problem import Problem
from restoration._solver.settings import Settings
from restoration._solver.solution import Solution


@takes(SOLVE)
def solve(
    instance: Problem | FilePath | Mapping[str, Any],
    *,
    tuning: BidpTuning | None = None,
    progress: Progress = silent,
    **options: Unpack[SolveOptions],
) -> Solution:
    """Find the routes of least weighted waiting, with a proof or a true lower bound.

    At the time limit, the memory budget or Ctrl-C, the best routes so far are returned.
    The method `auto` searches and proves together. `search` only searches, `gid` and `gipd` are
    greedy rules, and `bidp` and `mip` are exact methods for one crew.

    Args:
        instance: A `Problem`, an instance file, or a dictionary with an instance's fields.
        tuning: The heuristic settings of `bidp`.
        progress: Called with the step at hand and the share of it that is done, or None.

    Raises:
        InputError: The instance or an option is not valid.
    """
    method, time_limit, seed = options["method"], options["time_limit"], options["seed"]
    memory_mb = options["memory_mb"]
    check_search(method, time_limit, seed)
    if check_positive("The memory budget", memory_mb, "MB") < MIN_MEMORY_MB:
        raise InputError(f"The memory budget is {memory_mb:g} MB. Give {MIN_MEMORY_MB:g} or more.")
    if tuning is not None and method != "bidp":
        raise InputError(f"The tuning of BiDP has no effect on '{method}'. Use the method 'bidp'.")
    settings = Settings(time_limit_s=time_limit, seed=seed, memory_mb=memory_mb, progress=progress)
    return run_method(read_instance(instance), method, settings, tuning)


def read_instance(instance: Problem | FilePath | Mapping[str, Any]) -> Problem:
    """The problem that an instance states."""
    if isinstance(instance, Problem):
        return instance
    if isinstance(instance, Mapping):
        label, name, fields = "The instance", "", instance
    else:
        label, name, fields = str(instance), Path(instance).stem, read_json(instance)
    check_format(fields.get("format", 1), INSTANCE_FORMAT, label)
    try:
        return problem_from(fields, name)
    except InputError as error:
        raise InputError(f"{label}: {error}") from None
