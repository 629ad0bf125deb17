"""The labels, or partial plans, of the exact method, and what it knows of the problem beforehand.

A partial plan grows by giving a job to the crew that is free first, or by sending that crew home.
So every repair but each crew's latest is over before any further one ends, and all that matters
to the future is the set of repairs given out, and where and when each crew becomes free.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from restoration._solver.fleet.earliest import Earliest, after_begun
from restoration._solver.fleet.model import Fleet, fleet_order
from restoration._solver.problem import Floats, Ints
from restoration._solver.record_types import Records, record

MOST_FAULTS = 62
MOST_CREWS = 64
LABEL = record(real="cost bound soonest", whole="given closed source", index="fault crew")
SLOT = record(real="worked", whole="barred", index="node crew")


class Labels(NamedTuple):
    """Partial plans.

    Attributes:
        heads: The faults `given` out; those `closed`, with all above them given out too; the
            `cost` of the closed; a `bound` on any whole plan; the `soonest` that a further repair
            ends; and the last step: `crew` took `fault` after label `source` of the layer before.
        slots: Labels × crews, with crews of one kind sorted by their work, which is infinite for
            one that has gone home. A `node` is a fault, or the number of faults plus the first
            crew that starts at the place. The crew may not take a `barred` fault next.
    """

    heads: Records
    slots: Records


class Tables(NamedTuple):
    """The problem, for the exact method.

    Attributes:
        crews: For each slot, its calendar.
        kind: For each slot, a number shared by crews with the same calendar and skills.
        allowed: Slots × faults.
        leg: Nodes × faults: the drive and the repair.
        reach: The same by the quickest way, which may lead through other repairs.
        sources: For each fault, the other nodes from the shortest leg to the longest.
        ahead: For each fault, the set of those before it in Horn's order, and last the set of all.
    """

    faults: Records
    crews: Records
    kind: Ints
    allowed: NDArray[np.bool_]
    leg: Floats
    reach: Floats
    sources: Ints
    ahead: Ints


def empty_labels(count: int, crews: int) -> Labels:
    """Room for labels, not cleared."""
    return Labels(np.empty(count, LABEL), np.empty((count, crews), SLOT))


def _begun_only(fleet: Fleet, earliest_lit: Floats) -> Labels:
    """A label with the begun repairs given out. What they alone light is lit at the earliest."""
    root = Labels(np.zeros(1, LABEL), np.zeros((1, len(fleet.crews)), SLOT))
    head, count = root.heads[0], len(fleet.faults)
    for fault in sorted(set(fleet.crews["begun"].tolist()) - {-1}):
        head["given"] |= 1 << fault
        above = int(fleet.faults["parent"][fault])
        if above == count or head["closed"] >> above & 1:
            head["closed"] |= 1 << fault
            head["cost"] += fleet.faults["weight"][fault] * earliest_lit[fault]
    return root


def prepare(fleet: Fleet, limits: Earliest) -> tuple[Tables, Labels]:
    """The tables, and the one label in which only the begun repairs are given out."""
    faults, crews, count = fleet.faults, fleet.crews.copy(), len(fleet.faults)
    places = np.concatenate([faults["place"], crews["start"]])
    leg = fleet.travel[np.ix_(places, faults["place"])] + faults["repair"]
    reach = leg.copy()
    for via in range(count):
        np.minimum(reach, reach[:, via, None] + reach[via], out=reach)
    np.fill_diagonal(leg, np.inf)
    sources = np.ascontiguousarray(np.argsort(leg, axis=0, kind="stable").T)

    # To a crew that never rests, coming late is the same as having worked.
    late = np.where(crews["rest"] > 0, 0, crews["available"])
    crews["available"] -= late
    begun = crews["begun"][crews["begun"] >= 0]
    allowed = fleet.allowed.copy()
    allowed[:, begun] = False
    traits = np.column_stack([crews["available"], crews["shift"], crews["rest"], allowed])
    kind = np.unique(traits, axis=0, return_inverse=True)[1].ravel()
    first_there = (crews["start"][:, None] == crews["start"]).argmax(axis=1)
    node = np.where(crews["begun"] >= 0, crews["begun"], count + first_there)
    order = np.lexsort((node, kind))
    ranked = np.array(fleet_order(fleet, limits.duration))
    ahead = np.full(count + 1, -1, np.int64)
    ahead[ranked] = np.cumsum(1 << ranked) - (1 << ranked)

    root = _begun_only(fleet, limits.lit)
    root.slots["crew"] = order
    root.slots["worked"] = (late + after_begun(fleet)[1])[order]
    root.slots["node"] = node[order]
    return Tables(
        faults, crews[order], kind[order], allowed[order], leg, reach, sources, ahead
    ), root
