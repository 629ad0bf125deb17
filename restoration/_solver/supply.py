"""Power with more than one way to arrive: a graph of gates that come on as jobs are finished."""

import heapq
import math
from collections.abc import Sequence
from typing import NamedTuple


class Gate(NamedTuple):
    """Comes on once all of its inputs have, or any one of them, and then stays on.

    With no inputs, a gate that needs all is on at `earliest`, and one that needs any never is.

    Attributes:
        jobs: Inputs that come on when these jobs are finished.
        gates: Inputs that are other gates, by their numbers in the supply.
        needs_all: False if any one input will do.
        earliest: It is not on before this.
        weight: What waits for it.
    """

    jobs: tuple[int, ...] = ()
    gates: tuple[int, ...] = ()
    needs_all: bool = True
    earliest: float = 0.0
    weight: float = 0.0


Supply = Sequence[Gate]
"""Gates in any order. They may form cycles, but a cycle does not turn itself on."""


def gate_times(supply: Supply, finish: Sequence[float]) -> list[float]:
    """When each gate comes on, or infinity, given when each job is finished."""
    feeds: list[list[int]] = [[] for _ in supply]
    missing, arrivals = [], []
    for number, gate in enumerate(supply):
        for source in gate.gates:
            feeds[source].append(number)
        # For a gate that needs all, its earliest time is one more input.
        missing.append(len(gate.jobs) + len(gate.gates) + 1 if gate.needs_all else 1)
        arrivals += [(max(finish[job], gate.earliest), number) for job in gate.jobs]
        if gate.needs_all:
            arrivals.append((gate.earliest, number))
    heapq.heapify(arrivals)
    times = [math.inf] * len(supply)
    while arrivals:
        time, number = heapq.heappop(arrivals)
        missing[number] -= 1
        if missing[number] == 0:
            times[number] = time
            for fed in feeds[number]:
                heapq.heappush(arrivals, (max(time, supply[fed].earliest), fed))
    return times
