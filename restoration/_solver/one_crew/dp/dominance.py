"""Rules that show an outgoing path to begin no optimal plan.

Each finds a strictly cheaper plan for every way to finish the path, so the rules cannot defeat
one another through ties. None assumes the triangle inequality: `Geometry` measures how far it
holds.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from restoration._solver.jit import lean_kernel, lean_subroutine
from restoration._solver.one_crew.dp.horn import END, Blocks
from restoration._solver.one_crew.dp.survey import Survey, lit_by
from restoration._solver.one_crew.model import Model
from restoration._solver.problem import Floats, Ints


class Geometry(NamedTuple):
    """What the matrix allows.

    Attributes:
        drive: The shortest drive from each place to each fault, by way of any others.
        handicap: For two faults, the most by which an arc from the first is longer than the arc
            to the same fault from the second.
        detour: The least time saved by striking a fault from a route; negative where the
            triangle inequality fails.
    """

    drive: Floats
    handicap: Floats
    detour: Floats


class Trace(NamedTuple):
    """Room to follow one path.

    Attributes:
        ready: The position after which a fault waits for none of the path's repairs.
        dark: The weight that is dark on the way to each position.
        insertion: For a fault left, the most that it adds to the path's cost to have repaired
            it at the best point on the way.
        saving: For a fault left, the least that it takes from the rest of the plan to strike it.
    """

    ready: Ints
    dark: Floats
    insertion: Floats
    saving: Floats


def empty_trace(n: int) -> Trace:
    """Room for a trace."""
    real = np.zeros((3, n + 1))
    return Trace(np.zeros(n + 1, np.int64), real[0], real[1], real[2])


@lean_kernel
def measure_geometry(model: Model, geometry: Geometry) -> None:
    """Fill in a geometry that starts as the direct drives, zeros and infinities."""
    arcs, drive = model.arcs, geometry.drive
    n = len(model.parent)
    for via in range(n):
        for place in range(n + 1):
            if place == via:
                continue
            handicap = 0.0
            for fault in range(n):
                if fault != via and fault != place:
                    drive[place, fault] = min(
                        drive[place, fault], drive[place, via] + drive[via, fault]
                    )
                    handicap = max(handicap, arcs[place, fault] - arcs[via, fault])
            geometry.handicap[place, via] = handicap
            geometry.detour[via] = min(geometry.detour[via], arcs[place, via] - handicap)


@lean_subroutine
def find_savings(
    geometry: Geometry, survey: Survey, count: int, dark: float, blocks: Blocks, trace: Trace
) -> None:
    """Bound what the rest of a plan saves if a fault k turns out to be repaired already.

    The weight that k would light now is spared the whole wait for k, and what is dark after k is
    spared k's detour. So each other fault saves the former its duration if it comes before k,
    and else saves its own weight, spread as in Horn's schedule, the detour.
    """
    for index in range(count):
        fault = survey.left[index]
        lit, detour = lit_by(survey, fault), geometry.detour[fault]
        saving = min(detour, 0.0) * dark
        if lit > 0 and detour > 0:
            block = blocks.first[len(blocks.first) - 1]
            while block != END:
                saving += min(lit * blocks.time[block], detour * blocks.weight[block])
                block = blocks.following[block]
            own = min(lit, detour * blocks.ratio[blocks.block[fault]])
            saving -= own * survey.duration[fault]
        trace.saving[fault] = saving


@lean_subroutine
def follow(
    model: Model, path: NDArray[np.int16], survey: Survey, dark: float, trace: Trace
) -> None:
    """Find when each fault became ready along a path, and the dark weight on each arc."""
    n = len(model.parent)
    for fault in range(n + 1):
        trace.ready[fault] = -1
    for position in range(len(path)):
        trace.ready[path[position]] = position
        trace.dark[position] = 0.0
    for fault in range(n):
        trace.ready[fault] = max(trace.ready[fault], trace.ready[model.parent[fault]])
        if survey.holder[fault] == n:
            trace.dark[trace.ready[fault]] += model.weight[fault]
    for position in range(len(path) - 1, -1, -1):
        dark += trace.dark[position]
        trace.dark[position] = dark


@lean_subroutine
def _insertion(
    model: Model, path: NDArray[np.int16], fault: int, own: float, trace: Trace
) -> float:
    """The cheapest way to have repaired a fault before the path's last, crediting the weight
    `own` from when it would have been lit."""
    best, credit = np.inf, 0.0
    for position in range(len(path) - 1, -1, -1):
        place = path[position - 1] if position else len(model.parent)
        arc, onward = model.arcs[place, path[position]], model.arcs[fault, path[position]]
        lit = own if position > trace.ready[fault] else 0.0
        detour = model.arcs[place, fault] + onward - arc
        best = min(best, trace.dark[position] * detour - lit * onward - credit)
        credit += lit * arc
    return best


@lean_subroutine
def skips_a_fault(
    model: Model,
    geometry: Geometry,
    path: NDArray[np.int16],
    survey: Survey,
    margin: float,
    trace: Trace,
) -> bool:
    """Whether some fault left would have cost less on the way than it must cost later."""
    n = len(model.parent)
    for index in range(n - len(path)):
        fault = survey.left[index]
        own = model.weight[fault] if survey.above[fault] == n else 0.0
        trace.insertion[fault] = _insertion(model, path, fault, own, trace)
        lit, saving = lit_by(survey, fault), trace.saving[fault]
        direct = min(saving, 0.0) + lit * (geometry.drive[path[-1], fault] + model.repair[fault])
        if trace.insertion[fault] + margin < max(saving, direct):
            return True
    return False
