"""One step of the forward dynamic program."""

from typing import NamedTuple

import numpy as np

from restoration._solver.jit import lean_kernel, lean_subroutine
from restoration._solver.one_crew.dp.dominance import (
    Geometry,
    Trace,
    empty_trace,
    find_savings,
    follow,
    skips_a_fault,
)
from restoration._solver.one_crew.dp.endings import Endings, drop_below_trunk, ending_bounds
from restoration._solver.one_crew.dp.fast_min import fast_min
from restoration._solver.one_crew.dp.horn import (
    Blocks,
    cost_after,
    empty_blocks,
    horn_cost,
    horn_repair_cost,
)
from restoration._solver.one_crew.dp.keys import KeyTable, key_bounds, weight_beyond_keys
from restoration._solver.one_crew.dp.lagrangian import (
    QPathTable,
    lagrangian_bounds,
    weight_beyond_demands,
)
from restoration._solver.one_crew.dp.remaining import (
    Remaining,
    empty_remaining,
    find_durations,
    find_remaining,
    lit_by,
)
from restoration._solver.one_crew.dp.states import Layer, Steps, record
from restoration._solver.one_crew.model import Model
from restoration._solver.problem import Floats, Ints


class Tables(NamedTuple):
    """What was worked out in advance."""

    geometry: Geometry
    keys: KeyTable
    lagrangian: QPathTable
    endings: Endings
    has_repairs: bool


class Pruning(NamedTuple):
    """What one step prunes with.

    Attributes:
        cutoff: A path whose bound is above this cannot beat the best plan.
        margin: A difference of costs that rounding cannot explain.
        shortest_arc: With `arc_bound`, the paper's bound on what a path of the next layer leaves.
        tree: Whether to use the tree-scheduling bound.
        dominance: Whether to use the dominance rules, which need `tree` and a geometry.
    """

    cutoff: float
    margin: float
    shortest_arc: float
    arc_bound: float
    tree: bool
    dominance: bool


class Scratch(NamedTuple):
    """One thread's working memory. Its arrays are indexed by fault.

    Attributes:
        rest: A bound on the cost after the fault, if it comes next.
        relaxed: The same from one Lagrangian table alone.
        beyond: The weight that it holds and a table leaves out.
        cost: The cheapest way to it, which extends the path `origin`.
        rival: A cost above which another path with the same set is better.
    """

    remaining: Remaining
    blocks: Blocks
    trace: Trace
    rest: Floats
    relaxed: Floats
    beyond: Floats
    cost: Floats
    rival: Floats
    origin: Ints


def empty_scratch(n: int) -> Scratch:
    """Room for one thread."""
    real, origin = np.zeros((5, n)), np.zeros(n, np.int64)
    parts = (empty_remaining(n), empty_blocks(n), empty_trace(n))
    return Scratch(*parts, real[0], real[1], real[2], real[3], real[4], origin)


@lean_subroutine
def _bound_by_tables(
    model: Model, tables: Tables, members: Ints, count: int, dark: float, scratch: Scratch
) -> None:
    """For each next fault, the best of the tables' bounds, each with what it leaves out."""
    remaining, blocks = scratch.remaining, scratch.blocks
    rest, relaxed = scratch.rest, scratch.relaxed
    key_bounds(model, tables.keys, remaining, count, rest)
    if len(tables.keys.faults):
        weight_beyond_keys(tables.keys, remaining, count, scratch.beyond)
        _add_distance_bound(tables.geometry, remaining, count, scratch.beyond, rest)
        if tables.has_repairs:
            repairs = horn_repair_cost(model, remaining, count, blocks)
            for fault in remaining.left[:count]:
                rest[fault] += cost_after(remaining, blocks, repairs, dark, fault)
    demands = tables.lagrangian.demands
    if len(tables.lagrangian.cheapest) > 1:
        lagrangian_bounds(tables.lagrangian, remaining, count, relaxed)
        weight_beyond_demands(model, demands, remaining, scratch.beyond)
        _take_relaxed(tables.geometry, count, scratch)
        if len(tables.endings.starts):
            ending_bounds(tables.endings, demands, members, remaining, count, relaxed)
            drop_below_trunk(tables.endings, remaining, count, scratch.beyond)
            _take_relaxed(tables.geometry, count, scratch)


@lean_subroutine
def _take_relaxed(geometry: Geometry, count: int, scratch: Scratch) -> None:
    """Raise the bounds to those of a Lagrangian table, with the weight that it leaves out."""
    _add_distance_bound(geometry, scratch.remaining, count, scratch.beyond, scratch.relaxed)
    for fault in scratch.remaining.left[:count]:
        scratch.rest[fault] = max(scratch.rest[fault], scratch.relaxed[fault])


@lean_subroutine
def _bound_the_rest(
    model: Model, pruning: Pruning, count: int, dark: float, scratch: Scratch
) -> None:
    """Raise the tables' bound on what follows each next fault to those that need no table."""
    remaining, blocks, rest = scratch.remaining, scratch.blocks, scratch.rest
    value = 0.0
    if pruning.tree:
        find_durations(model, remaining, count)
        value = horn_cost(remaining, count, blocks)
    for index in range(count):
        fault = remaining.left[index]
        by_arcs = (dark - lit_by(remaining, fault)) * pruning.shortest_arc + pruning.arc_bound
        rest[fault] = max(rest[fault], by_arcs)
        if pruning.tree:
            rest[fault] = max(rest[fault], cost_after(remaining, blocks, value, dark, fault))
        scratch.cost[fault] = scratch.rival[fault] = np.inf


@lean_subroutine
def _offer_path(
    model: Model, place: int, path: int, cost: float, count: int, dark: float, scratch: Scratch
) -> None:
    """Keep a path as the origin of each step that it makes cheapest."""
    for index in range(count):
        fault = scratch.remaining.left[index]
        extended = cost + dark * model.arcs[place, fault]
        if extended < scratch.cost[fault]:
            scratch.cost[fault], scratch.origin[fault] = extended, path


@lean_subroutine
def _note_rivals(
    geometry: Geometry, place: int, cost: float, count: int, dark: float, scratch: Scratch
) -> None:
    """A path that took the next fault on the way covers the same set, and ends at `place`.
    Wherever the plan goes next, that costs at most the dark weight × the handicap more."""
    for index in range(count):
        fault = scratch.remaining.left[index]
        handicap = (dark - lit_by(scratch.remaining, fault)) * geometry.handicap[place, fault]
        rival = cost + scratch.trace.insertion[fault] + handicap
        scratch.rival[fault] = min(scratch.rival[fault], rival)


@lean_subroutine
def _is_live(path: int, count: int, pruning: Pruning, scratch: Scratch) -> bool:
    """Whether some step from this path has survived so far."""
    for index in range(count):
        fault = scratch.remaining.left[index]
        if scratch.origin[fault] == path and _survives(fault, pruning, scratch):
            return True
    return False


@lean_subroutine
def _survives(fault: int, pruning: Pruning, scratch: Scratch) -> bool:
    cost = scratch.cost[fault]
    within_bound = cost + scratch.rest[fault] <= pruning.cutoff
    return bool(within_bound and cost <= scratch.rival[fault] + pruning.margin)


@lean_kernel
def step_forward(
    model: Model,
    tables: Tables,
    pruning: Pruning,
    layer: Layer,
    begin: int,
    end: int,
    scratch: Scratch,
    steps: Steps,
) -> int:
    """Extend the outgoing paths of a range of sets, and count the steps that survive.

    A set and a last fault have only one set before them, so no step is written twice.
    """
    geometry, remaining, trace = tables.geometry, scratch.remaining, scratch.trace
    depth, written = layer.paths.shape[1], 0
    for group in range(begin, end):
        count, dark = find_remaining(model, layer.sets[group], remaining)
        _bound_by_tables(model, tables, layer.sets[group], count, dark, scratch)
        _bound_the_rest(model, pruning, count, dark, scratch)
        paths = range(layer.starts[group], layer.starts[group + 1])
        for path in paths:
            place = layer.paths[path, depth - 1] if depth else count
            _offer_path(model, place, path, layer.cost[path], count, dark, scratch)
        has_savings = False
        for path in paths:
            if not (pruning.dominance and depth and _is_live(path, count, pruning, scratch)):
                continue
            if not has_savings:
                find_savings(geometry, remaining, count, dark, scratch.blocks, trace)
                has_savings = True
            faults = layer.paths[path]
            follow(model, faults, remaining, dark, trace)
            if skips_a_fault(model, geometry, faults, remaining, pruning.margin, trace):
                _drop(path, count, scratch)
            else:
                _note_rivals(geometry, faults[-1], layer.cost[path], count, dark, scratch)
        for index in range(count):
            fault = remaining.left[index]
            if _survives(fault, pruning, scratch):
                cost, origin = scratch.cost[fault], scratch.origin[fault]
                bound = cost + scratch.rest[fault]
                record(steps, written, layer.sets[group], origin, fault, cost, bound)
                written += 1
    return written


@lean_subroutine
def _drop(path: int, count: int, scratch: Scratch) -> None:
    """Drop the steps from a dominated path. Other ways to the same states are no cheaper."""
    for index in range(count):
        fault = scratch.remaining.left[index]
        if scratch.origin[fault] == path:
            scratch.rival[fault] = -np.inf


@lean_subroutine
def _add_distance_bound(
    geometry: Geometry, remaining: Remaining, count: int, weight: Floats, bound: Floats
) -> None:
    """For each next fault, add the least that the `weight` held by each fault left then waits.

    A load is lit no sooner than the crew can drive to the nearest fault left above it and to the
    topmost one, in either order. It is weight that a table leaves out, so the two bounds add up.
    """
    for index in range(count):
        fault = top = remaining.left[index]
        if weight[fault] == 0:
            continue
        while remaining.above[top] < len(bound):
            top = remaining.above[top]
        to_fault, to_top, waiting = geometry.drive_to[fault], geometry.drive_to[top], weight[fault]
        up, down = to_top[fault], to_fault[top]
        for place in range(len(bound)):
            bound[place] += waiting * fast_min(to_fault[place] + up, to_top[place] + down)
