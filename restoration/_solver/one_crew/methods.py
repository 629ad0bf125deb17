"""Runs a method by its name, and gets its kernels ready."""

import time
from collections.abc import Iterator
from contextlib import contextmanager

import numpy as np
from numba.core import event

from restoration._progress import Progress
from restoration._solver.one_crew.auto import solve_auto
from restoration._solver.one_crew.bidp import Bidp
from restoration._solver.one_crew.model import build_model
from restoration._solver.one_crew.run import Run, Stop
from restoration._solver.one_crew.starts import GREEDY_RULES, greedy, horn
from restoration._solver.one_crew.tuning import BidpTuning
from restoration._solver.problem import Problem, top_down
from restoration._solver.settings import Outcome, Settings


def solve(problem: Problem, method: str, settings: Settings, tuning: BidpTuning) -> Outcome:
    """Run a method until it ends, reaches a limit or is interrupted."""
    started = time.perf_counter()
    labels = np.array(top_down(problem.parent), np.int64)
    run = Run(build_model(problem, labels), settings, started)
    interrupted = False
    try:
        _improve(run, method, tuning)
    except Stop:
        pass
    except KeyboardInterrupt:
        interrupted = True
    finally:
        run.close()
    route = tuple(labels[run.order].tolist())
    return Outcome((route,), run.lower_bound, run.proven, interrupted)


def _improve(run: Run, method: str, tuning: BidpTuning) -> None:
    if method == "bidp":
        Bidp(run, tuning).solve()
        return
    for rule in (method,) if method in GREEDY_RULES else GREEDY_RULES:
        run.offer(greedy(run.model, rule))
    order, bound = horn(run.model)
    run.raise_bound(bound)
    if method not in GREEDY_RULES:
        run.offer(order)
        run.spend(0.0)
        solve_auto(run)


def warm_up(method: str, progress: Progress) -> None:
    """Solve a small problem that needs every kernel of the method."""
    rng = np.random.default_rng(0)
    problem = Problem([None] * 8, np.ones(8), np.zeros(8), rng.random((9, 9)))
    with _reporting_compilation(progress):
        solve(problem, method, Settings(threads=1, time_limit_s=np.inf), BidpTuning())


@contextmanager
def _reporting_compilation(progress: Progress) -> Iterator[None]:
    class Reporter(event.Listener):  # type: ignore[misc]
        def on_start(self, _: object) -> None:
            progress("Compiling the solver (first run only)", None)

        def on_end(self, _: object) -> None:
            pass

    with event.install_listener("numba:compile", Reporter()):
        yield
