"""Rules that show an outgoing path to begin no optimal plan.

Each finds a strictly cheaper plan for every way to finish the path, so the rules cannot defeat
one another through ties. None assumes the triangle inequality: `Geometry` measures how far it
holds.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from restoration._solver.jit import lean_kernel, lean_subroutine
from restoration._solver.one_crew.dp.fast_min import fast_min
from restoration._solver.one_crew.dp.horn import END, GUARD, Blocks
from restoration._solver.one_crew.dp.remaining import Remaining, lit_by
from restoration._solver.one_crew.model import Model
from restoration._solver.problem import Floats, Ints


class Geometry(NamedTuple):
    """What the matrix allows.

    Attributes:
        into: The arcs between faults, transposed.
        drive: The shortest drive from each place to each fault, by way of any others.
        drive_to: The same between faults, transposed.
        handicap: For two faults, the most by which an arc from the first is longer than the arc
            to the same fault from the second.
        detour: The least time saved by striking a fault from a route; negative where the
            triangle inequality fails.
    """

    into: Floats
    drive: Floats
    drive_to: Floats
    handicap: Floats
    detour: Floats


class Trace(NamedTuple):
    """Room to follow one path.

    Attributes:
        ready: The position after which a fault waits for no other; n if it still does.
        dark: The weight that is dark on the way to each position.
        insertion: For a fault left, the most that it adds to the path's cost to have repaired
            it at the best point on the way.
        credit: Scratch for the insertions.
        saving: For a fault left, the least that it takes from the rest of the plan to strike it.
        lit: For a fault left, the weight that it would light now.
    """

    ready: Ints
    dark: Floats
    insertion: Floats
    credit: Floats
    saving: Floats
    lit: Floats


def empty_trace(n: int) -> Trace:
    """Room for a trace."""
    real = np.zeros((5, n + 1))
    return Trace(np.zeros(n + 1, np.int64), real[0], real[1], real[2], real[3], real[4])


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
                    handicap = max(handicap, GUARD * (arcs[place, fault] - arcs[via, fault]))
            geometry.handicap[place, via] = handicap
            geometry.detour[via] = min(geometry.detour[via], arcs[place, via] - handicap)


@lean_subroutine
def find_savings(
    geometry: Geometry, remaining: Remaining, count: int, dark: float, blocks: Blocks, trace: Trace
) -> None:
    """Bound what the rest of a plan saves if a fault k turns out to be repaired already.

    The weight that k would light now is spared the whole wait for k, and what is dark after k is
    spared k's detour. So each other fault saves the former its duration if it comes before k,
    and else saves its own weight, spread as in Horn's order, the detour.
    """
    lit, saving, detour = trace.lit, trace.saving, geometry.detour
    for index in range(count):
        fault = remaining.left[index]
        lit[fault] = lit_by(remaining, fault)
        own = min(lit[fault], detour[fault] * blocks.ratio[blocks.block[fault]])
        saving[fault] = -GUARD * own * remaining.duration[fault]
    block = blocks.first[len(detour)]
    while block != END:
        time, weight = blocks.time[block], blocks.weight[block]
        for fault in range(len(detour)):
            saving[fault] += fast_min(lit[fault] * time, detour[fault] * weight)
        block = blocks.following[block]
    for index in range(count):
        fault = remaining.left[index]
        if detour[fault] <= 0:
            saving[fault] = detour[fault] * dark


@lean_subroutine
def follow(
    model: Model, path: NDArray[np.int16], remaining: Remaining, dark: float, trace: Trace
) -> None:
    """Find when each fault became ready along a path, and the dark weight on each arc."""
    n = len(model.parent)
    for fault in range(n + 1):
        trace.ready[fault] = -1
    for position in range(len(path)):
        trace.ready[path[position]] = position
        trace.dark[position] = 0.0
    for fault in range(n):
        parent = model.parent[fault]
        blocked = remaining.holder[parent] < n
        trace.ready[fault] = n if blocked else max(trace.ready[fault], trace.ready[parent])
        if remaining.holder[fault] == n:
            trace.dark[trace.ready[fault]] += model.weight[fault]
    for position in range(len(path) - 1, -1, -1):
        dark += trace.dark[position]
        trace.dark[position] = dark


@lean_subroutine
def _find_insertions(
    model: Model, geometry: Geometry, path: NDArray[np.int16], trace: Trace
) -> None:
    """The cheapest way to have repaired each fault before the path's last, crediting its own
    weight from when it would have been lit."""
    n = len(model.parent)
    for fault in range(n):
        trace.insertion[fault], trace.credit[fault] = np.inf, 0.0
    for position in range(len(path) - 1, -1, -1):
        there = model.arcs[path[position - 1] if position else n]
        onward, arc = geometry.into[path[position]], there[path[position]]
        dark = trace.dark[position]
        for fault in range(n):
            weight, credit = model.weight[fault], trace.credit[fault]
            lit = weight if position > trace.ready[fault] else 0.0
            cost = dark * (there[fault] - arc) + (dark - lit) * onward[fault] - credit
            trace.insertion[fault] = fast_min(trace.insertion[fault], cost)
            trace.credit[fault] = credit + lit * arc


@lean_subroutine
def skips_a_fault(
    model: Model,
    geometry: Geometry,
    path: NDArray[np.int16],
    remaining: Remaining,
    margin: float,
    trace: Trace,
) -> bool:
    """Whether some fault left would have cost less on the way than it must cost later."""
    n = len(model.parent)
    _find_insertions(model, geometry, path, trace)
    for index in range(n - len(path)):
        fault = remaining.left[index]
        lit, saving = trace.lit[fault], trace.saving[fault]
        direct = min(saving, 0.0) + lit * (geometry.drive[path[-1], fault] + model.repair[fault])
        if trace.insertion[fault] + margin < max(saving, direct):
            return True
    return False
