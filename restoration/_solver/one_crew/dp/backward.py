"""One step of the backward dynamic program, and the join of the two directions."""

import numpy as np

from restoration._solver.jit import lean_kernel, lean_subroutine
from restoration._solver.one_crew.dp.forward import Pruning, Scratch
from restoration._solver.one_crew.dp.horn import horn_cost
from restoration._solver.one_crew.dp.remaining import (
    Remaining,
    find_durations,
    find_remaining,
    shorten_durations,
)
from restoration._solver.one_crew.dp.states import Int32s, Layer, Steps, holds, record
from restoration._solver.one_crew.model import Model
from restoration._solver.problem import Ints


@lean_subroutine
def _bound_the_way_out(model: Model, members: Ints, dark: float, scratch: Scratch) -> float:
    """Bound the cost of all repairs before a return path, whose set is in `scratch.remaining`.

    What the path keeps dark waits for all of their durations, and for the excess of the first
    arc over its fault's duration. The other loads make a tree-scheduling problem.
    """
    remaining, n = scratch.remaining, len(model.parent)
    count, lit_early = 0, 0.0
    for fault in range(n):
        if not holds(members, fault):
            is_free = remaining.holder[fault] == n
            remaining.left[count] = fault
            remaining.above[fault] = model.parent[fault] if is_free else n
            remaining.load[fault] = model.weight[fault] if is_free else 0.0
            lit_early += remaining.load[fault]
            count += 1
    find_durations(model, remaining, count)
    shorten_durations(model, n, remaining.duration)
    time, excess = 0.0, np.inf
    for index in range(count):
        fault = remaining.left[index]
        time += remaining.duration[fault]
        excess = min(excess, model.arcs[n, fault] - remaining.duration[fault])
    return dark * time + (dark + lit_early) * excess + horn_cost(remaining, count, scratch.blocks)


@lean_kernel
def step_backward(
    model: Model,
    pruning: Pruning,
    layer: Layer,
    begin: int,
    end: int,
    scratch: Scratch,
    steps: Steps,
) -> int:
    """Put a fault in front of the return paths of a range of sets, and count the survivors.

    The cost of a return path leaves out the arc into its first fault.
    """
    depth, written = layer.paths.shape[1], 0
    for group in range(begin, end):
        members = layer.sets[group]
        _, dark = find_remaining(model, members, scratch.remaining)
        way_out = pruning.arc_bound
        if pruning.tree:
            way_out = max(way_out, _bound_the_way_out(model, members, dark, scratch))
        for fault in range(len(model.parent)):
            if holds(members, fault):
                continue
            cost, origin = np.inf if depth else 0.0, 0
            for path in range(layer.starts[group], layer.starts[group + 1] if depth else 0):
                extended = layer.cost[path] + dark * model.arcs[fault, layer.paths[path, depth - 1]]
                if extended < cost:
                    cost, origin = extended, path
            if cost + way_out <= pruning.cutoff:
                record(steps, written, members, origin, fault, cost, cost + way_out)
                written += 1
    return written


@lean_kernel
def join(
    model: Model,
    out: Layer,
    back: Layer,
    partner: Int32s,
    begin: int,
    end: int,
    remaining: Remaining,
) -> tuple[float, int, int]:
    """The cheapest plan from a range of the sets of `back`: its cost and its two paths.

    `partner` names the same set in `out`, or is past its end.
    """
    best, best_head, best_tail = np.inf, 0, 0
    for group in range(begin, end):
        if partner[group] >= len(out.sets):
            continue
        _, dark = find_remaining(model, back.sets[group], remaining)
        for head in range(out.starts[partner[group]], out.starts[partner[group] + 1]):
            for tail in range(back.starts[group], back.starts[group + 1]):
                arc = model.arcs[out.paths[head, -1], back.paths[tail, -1]]
                cost = out.cost[head] + dark * arc + back.cost[tail]
                if cost < best:
                    best, best_head, best_tail = cost, head, tail
    return best, best_head, best_tail
