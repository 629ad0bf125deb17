"""The anytime method: ever wider beams, until one drops nothing and so is a proof."""

import numpy as np

from restoration._solver.one_crew.run import Run
from restoration._solver.one_crew.sweep import Rules, Sweep, widest
from restoration._solver.one_crew.tables import geometry_of, no_keys


def beam(run: Run, rules: Rules, width: int) -> Sweep:
    """Sweep forward through all layers, keeping the `width` paths of least bound in each."""
    sweep = Sweep(run, rules, width)
    while sweep.depth < run.size and len(sweep.bounds):
        sweep.advance()
        run.raise_bound(sweep.bound)
    if len(sweep.bounds):
        run.offer(sweep.layer.paths[sweep.layer.cost.argmin()].astype(np.int64))
    run.raise_bound(sweep.dropped)
    return sweep


def solve_auto(run: Run) -> None:
    """Improve the plan and the bound until they meet or the memory is too small."""
    rules = Rules(geometry_of(run.model), no_keys(run.size))
    width = 64
    while width < widest(run.size, run.memory_bytes):
        beam(run, rules, width)
        run.spend(0.0)
        width *= 8
