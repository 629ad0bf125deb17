"""The kernel that drops a partial plan when another with the same repairs does at least as well."""

from typing import NamedTuple

import numpy as np

from restoration._solver.fleet.labels import Labels, Tables
from restoration._solver.fleet.model import clock
from restoration._solver.jit import lean_kernel, lean_subroutine
from restoration._solver.problem import Floats, Ints

_BEST_RIVALS = 60
_LATEST_RIVALS = 4


class Dominance(NamedTuple):
    """Room for comparing labels.

    Attributes:
        kept: The labels that pass.
        open_weight: For the set in hand, the weight of each subtree that is not closed, and last
            that of them all.
        handicap: Nodes × nodes: the most by which a leg to a fault left is longer from the first
            than from the second. It is known for the set in `handicap_for`.
    """

    kept: Ints
    open_weight: Floats
    handicap: Floats
    handicap_for: Ints


def make_dominance(tables: Tables, labels: int) -> Dominance:
    """Room for one thread."""
    shape = (len(tables.leg), len(tables.leg))
    weights = np.zeros(len(tables.faults) + 1)
    return Dominance(
        np.zeros(labels, np.int64), weights, np.zeros(shape), np.full(shape, -1, np.int64)
    )


@lean_kernel
def drop_dominated(
    tables: Tables, room: Dominance, labels: Labels, tolerance: float
) -> tuple[int, int]:
    """Fill `kept` from labels sorted by set and bound. Returns how many, and the comparisons made.

    A label is held against those kept with the best bounds, and those just before it.
    """
    kept, first, compared = 0, 0, 0
    for label in range(len(labels.heads)):
        if label == 0 or labels.heads[label].given != labels.heads[label - 1].given:
            first = kept
            _weigh_open(tables, room, labels.heads[label].closed)
        rival = first
        while rival < kept and not (
            _worst_loss(tables, room, labels, room.kept[rival], label) <= tolerance
        ):
            compared += 1
            rival += 1
            if rival == first + _BEST_RIVALS:
                rival = max(rival, kept - _LATEST_RIVALS)
        if rival == kept:
            room.kept[kept] = label
            kept += 1
    return kept, compared


@lean_subroutine
def _weigh_open(tables: Tables, room: Dominance, closed: int) -> None:
    for fault in range(len(room.open_weight)):
        room.open_weight[fault] = 0.0
    for fault in range(len(tables.faults) - 1, -1, -1):
        if not closed >> fault & 1:
            room.open_weight[fault] += tables.faults[fault].weight
        room.open_weight[tables.faults[fault].parent] += room.open_weight[fault]


@lean_subroutine
def _worst_loss(tables: Tables, room: Dominance, labels: Labels, rival: int, label: int) -> float:
    """The most that is lost if the rival's crews, slot by slot, finish the way the label's would.

    Each further repair then ends at most `delay` later. So is each open fault lit, unless it waits
    for a repair that the rival has under way. With the label it waits at least for the same repair
    there, and for the soonest further one. Once the loss is seen to be positive it is infinite.
    """
    head, count = labels.heads[label], len(tables.faults)
    dearer, delay = labels.heads[rival].cost - head.cost, -np.inf
    for index in range(len(tables.crews)):
        theirs, ours = labels.slots[rival, index], labels.slots[label, index]
        crew = tables.crews[index]
        if ours.worked == np.inf:
            continue
        if theirs.barred & ~ours.barred & ~head.given:
            return np.inf
        handicap = _handicap(tables, room, head.given, theirs.node, ours.node)
        lag = theirs.worked - ours.worked + handicap
        if lag > 0 and crew.rest > 0:
            lag += crew.rest * np.ceil(lag / crew.shift)
        delay = max(delay, lag)
        if delay > 0 and dearer + delay * room.open_weight[count] > 0:
            return np.inf
    loss = dearer + delay * room.open_weight[count]
    for index in range(len(tables.crews)):
        theirs, waits_until = labels.slots[rival, index], head.soonest
        if theirs.node >= count or theirs.worked == np.inf or room.open_weight[theirs.node] == 0:
            continue
        for other in range(len(tables.crews)):
            ours = labels.slots[label, other]
            if ours.node == theirs.node and ours.worked < np.inf:
                waits_until = max(waits_until, clock(tables.crews[other], ours.worked))
        longer = clock(tables.crews[index], theirs.worked) - waits_until - delay
        loss += room.open_weight[theirs.node] * max(0.0, longer)
    return float(loss)


@lean_subroutine
def _handicap(tables: Tables, room: Dominance, given: int, theirs: int, ours: int) -> float:
    if room.handicap_for[theirs, ours] != given:
        most = -np.inf
        for fault in range(len(tables.faults)):
            if not given >> fault & 1:
                most = max(most, tables.leg[theirs, fault] - tables.leg[ours, fault])
        room.handicap[theirs, ours], room.handicap_for[theirs, ours] = most, given
    return float(room.handicap[theirs, ours])
