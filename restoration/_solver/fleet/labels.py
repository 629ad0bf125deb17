"""The partial plans of the exact method, and what it knows of the problem beforehand.

A partial plan grows by giving a job to the crew that is free first, or by sending that crew home.
So every repair but each crew's latest is over before any further one ends, and all that matters
to the future is the set of repairs given out, and where and when each crew becomes free.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from restoration._solver.fleet.earliest import after_begun
from restoration._solver.fleet.model import Fleet, Records, record
from restoration._solver.problem import Floats, Ints

LABEL = record(bits="given closed", real="cost bound soonest", whole="source fault crew")
SLOT = record(real="worked", whole="node crew")


class Labels(NamedTuple):
    """Partial plans.

    Attributes:
        heads: The faults `given` out; those `closed`, with all above them given out too; the
            `cost` of the closed; a `bound` on any whole plan; the `soonest` that a further repair
            ends; and the last step: `crew` took `fault` after label `source` of the layer before.
        slots: Labels × crews, with crews of one kind sorted by their work, which is infinite for
            one that has gone home. A `node` is a fault, or the number of faults plus the crew.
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
    """

    faults: Records
    crews: Records
    kind: Ints
    allowed: NDArray[np.bool_]
    leg: Floats
    reach: Floats
    sources: Ints


def empty_labels(count: int, crews: int) -> Labels:
    """Room for labels."""
    return Labels(np.zeros(count, LABEL), np.zeros((count, crews), SLOT))


def prepare(fleet: Fleet) -> tuple[Tables, Labels]:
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
    order = np.argsort(kind, kind="stable")

    root = empty_labels(1, len(crews))
    root.heads["given"] = sum(1 << fault for fault in begun.tolist())
    root.slots["crew"] = order
    root.slots["worked"] = (late + after_begun(fleet)[1])[order]
    root.slots["node"] = np.where(crews["begun"][order] >= 0, crews["begun"][order], count + order)
    return Tables(faults, crews[order], kind[order], allowed[order], leg, reach, sources), root
