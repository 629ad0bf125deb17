"""The customer minutes that the storm has cost so far."""

import math
from bisect import bisect_left
from collections import defaultdict
from collections.abc import Sequence

import numpy as np

from restoration._planning.again.jobs import Progressed
from restoration._planning.territory import Territory
from restoration._solver.bits import as_flags
from restoration._tables.previous import Previous
from restoration._tables.storm_log import LoggedJob, StormLog, Transfer

_TOLERANCE_MIN = 1e-6


def lost_customer_minutes(territory: Territory, log: StormLog) -> float:
    """From the first plan until now. Each stretch of time in which nothing changed is one bit."""
    spells = [(job.from_min, min(job.done_min, 0.0)) for job in log.jobs]
    fed = [(transfer.from_min, transfer.until_min) for transfer in log.transfers]
    moments = sorted({0.0, *(minute for spell in (*spells, *fed) for minute in spell)})

    def bits(from_min: float, until_min: float) -> int:
        first, end = bisect_left(moments, from_min), bisect_left(moments, until_min)
        return max(0, (1 << end) - (1 << first))

    damage = [(job.element, bits(*spell)) for job, spell in zip(log.jobs, spells, strict=True)]
    dark = territory.topology.darkened(damage, len(moments))
    through_ties: dict[str, int] = defaultdict(int)
    for transfer in log.transfers:
        for name in transfer.loads:
            through_ties[name] |= bits(transfer.from_min, transfer.until_min)
    customers: dict[int, float] = defaultdict(float)
    for at, load in enumerate(territory.feeder.loads):
        customers[dark[at] & ~through_ties[load.name]] += territory.customers.count.item(at)
    lengths = np.diff(moments)

    def minutes(stretches: int) -> float:
        return float(as_flags([stretches], len(moments))[0, :-1] @ lengths)

    return math.fsum(count * minutes(stretches) for stretches, count in customers.items())


def transfers_made(territory: Territory, previous: Previous, now: Progressed) -> list[Transfer]:
    """The loads that the previous plan's switching has brought back ahead of their repairs.

    The sheet is taken as carried out. A step that came with a repair moves with that repair.
    """
    if not previous.switched:
        return []
    jobs = [*now.known.values(), *now.just_done]
    planned = _back_min(territory, jobs, [job.finish_min for job in jobs], previous.elapsed_min)
    actual = _back_min(territory, jobs, [job.done_min for job in jobs], previous.elapsed_min)
    in_order = sorted(jobs, key=lambda job: job.done_min)
    done_instead = {job.finish_min: job.done_min for job in in_order if job.finish_min < math.inf}
    loads: dict[tuple[float, float], list[str]] = defaultdict(list)
    for name, promised_min in previous.promised_min.items():
        if name in planned and promised_min < planned[name] - _TOLERANCE_MIN:
            from_min, until_min = done_instead.get(promised_min, promised_min), min(actual[name], 0)
            if from_min < until_min:
                loads[from_min, until_min].append(name)
    return [Transfer(*spell, tuple(names)) for spell, names in loads.items()]


def _back_min(
    territory: Territory, jobs: Sequence[LoggedJob], ends_min: Sequence[float], elapsed_min: float
) -> dict[str, float]:
    """When the loads are back with the ties open."""
    ends = (max(0.0, minute + elapsed_min) for minute in ends_min)
    repairs = [(job.element, end) for job, end in zip(jobs, ends, strict=True)]
    back = territory.topology.restored_min(repairs).items()
    return {name: minute - elapsed_min for name, minute in back if minute is not None}
