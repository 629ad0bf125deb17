"""All the ways in which loads can be fed, as the gates that the solver takes."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from restoration._planning.zones import GRID, Zones
from restoration._solver.problem import Floats, Ints
from restoration._solver.supply import Gate


class LoadSupply(NamedTuple):
    """Gates, and for each load of the feeder the one that it is lit with, or -1 for none."""

    gates: list[Gate]
    load_gate: Ints


def supply_of(zones: Zones, job_count: int, ties: Mapping[int, Gate] | None = None) -> LoadSupply:
    """A load is lit once it has any repaired path on all its phases. Gate i is cell i.

    Args:
        job_count: Damage from this number on is never repaired.
        ties: What each open link waits for, besides repairs, before it may close. Others stay open.
    """
    ties = ties or {}
    inputs: list[list[int]] = [[] for _ in zones.cell_zone]
    gates = [Gate() for _ in inputs]
    is_usable = [
        (link.closed or number in ties) and all(job < job_count for job in link.jobs)
        for number, link in enumerate(zones.links)
    ]
    for cells, output, number in zones.feeds:
        gate = Gate(gates=tuple(sorted(cells)))
        if number is not None:
            link, wait = zones.links[number], ties.get(number, Gate())
            # In a loop of the model's own, a fuse has no one direction.
            is_backfed = zones.cell_zone[output] == link.zones[0] and not zones.feeder.tree.loops
            if not is_usable[number] or (link.is_fuse and link.closed and is_backfed):
                continue
            gate = gate._replace(jobs=link.jobs + wait.jobs, earliest=wait.earliest)
        inputs[output].append(len(gates))
        gates.append(gate)
    gates[GRID + 1 : len(inputs)] = [any_of(found) for found in inputs[GRID + 1 :]]
    load_gate = np.full(len(zones.feeder.loads), -1, dtype=np.int64)
    for group in zones.groups:
        first = len(gates)
        gates += [Gate(gates=tuple(sorted(cells))) for cells in group.needs]
        load_gate[group.loads] = len(gates)
        gates.append(any_of(list(range(first, len(gates)))))
    return LoadSupply(gates, load_gate)


def weighted(supply: LoadSupply, load_weight: Floats) -> list[Gate]:
    """The gates, each with the weight of its loads."""
    totals = np.bincount(supply.load_gate + 1, load_weight, len(supply.gates) + 1)[1:].tolist()
    return [
        gate._replace(weight=total) if total else gate
        for gate, total in zip(supply.gates, totals, strict=True)
    ]


def side_by_side(supplies: Sequence[LoadSupply]) -> LoadSupply:
    """The supplies of several feeders as one, with their loads one after another."""
    gates: list[Gate] = []
    load_gates = []
    for own, load_gate in supplies:
        shift = len(gates)
        load_gates.append(np.where(load_gate < 0, -1, load_gate + shift))
        gates += [gate._replace(gates=tuple(each + shift for each in gate.gates)) for gate in own]
    return LoadSupply(gates, np.concatenate(load_gates))


def any_of(gates: list[int]) -> Gate:
    """The gate that comes on with the first of some others."""
    return Gate(gates=tuple(gates), needs_all=False)
