"""Crews gathered into a few pools, whose time the lower bounds share out."""

from collections.abc import Callable, Hashable
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from restoration._solver.fleet.earliest import Earliest
from restoration._solver.fleet.model import Fleet
from restoration._solver.problem import Floats

_MOST_POOLS = 8


class Pool(NamedTuple):
    """Crews that sell their time together, on a calendar that is no worse than any of theirs.

    Attributes:
        lead: For each crew, the work on that calendar that passes before it can take a job.
    """

    available: float
    shift: float
    rest: float
    able: NDArray[np.bool_]
    lead: Floats

    def worked_by(self, times: Floats) -> Floats:
        """The most work of one crew by each time, with the overrun that `Crew.clock` allows."""
        elapsed = np.maximum(0, times - self.available)
        return _work_within(elapsed, self.shift, self.rest) * (1 + 2e-9)

    def capacity_by(self, times: Floats) -> Floats:
        """The most that all the crews can do of the jobs' durations by each time."""
        capacity: Floats = np.maximum(0, self.worked_by(times)[:, None] - self.lead).sum(axis=1)
        return capacity


def make_pools(fleet: Fleet, limits: Earliest) -> list[Pool]:
    """A few pools that hold every crew with something to choose."""
    return [_pool(fleet, limits, crews) for crews in _alike(fleet, limits)]


def _alike(fleet: Fleet, limits: Earliest) -> list[list[int]]:
    """Sort the crews into a few pools, telling them apart by as much as that allows."""
    crews = fleet.crews
    free_choice = fleet.allowed & (limits.duration > 0)
    shared = free_choice & (free_choice.sum(axis=0) > 1)
    phase = np.where(crews["rest"] > 0, crews["available"], 0)
    traits: list[Callable[[int], Hashable]] = [
        lambda crew: shared[crew].tobytes(),
        lambda crew: (crews["shift"][crew], crews["rest"][crew]),
        lambda crew: phase[crew],
        lambda crew: free_choice[crew].tobytes(),
    ]
    pools = [np.flatnonzero(np.isfinite(limits.lead)).tolist()]
    for trait in traits:
        split: dict[Hashable, list[int]] = {}
        for number, pool in enumerate(pools):
            for crew in pool:
                split.setdefault((number, trait(crew)), []).append(crew)
        if len(split) <= _MOST_POOLS:
            pools = list(split.values())
    return pools


def _pool(fleet: Fleet, limits: Earliest, members: list[int]) -> Pool:
    """Give crews the earliest start, longest shift and shortest rest among them.

    One that comes later is taken to be busy for as much work as surely fits in before then, with
    a rest set aside for each shift begun. So it never finishes later than it really would.
    """
    crews = fleet.crews[members]
    available, shift, rest = crews["available"].min(), crews["shift"].max(), crews["rest"].min()
    late = crews["available"] - available
    if rest > 0:
        late = _work_within(np.maximum(0, late - rest), shift, rest)
    able = fleet.allowed[members].any(axis=0) | (limits.duration == 0)
    return Pool(available, shift, rest, able, late + limits.lead[members])


def _work_within(elapsed: Floats, shift: float, rest: float) -> Floats:
    """The most work that a crew can do in the time from its start."""
    if rest == 0:
        return elapsed
    days, today = np.divmod(elapsed, shift + rest)
    worked: Floats = days * shift + np.minimum(today, shift)
    return worked
