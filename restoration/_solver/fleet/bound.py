"""The Lagrangian lower bound: sets up the market of `prices`, on ever finer grids."""

from collections.abc import Callable, Hashable, Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from restoration._solver.fleet.budget import SLICE_WORK
from restoration._solver.fleet.earliest import Earliest
from restoration._solver.fleet.model import Fleet
from restoration._solver.fleet.prices import BUCKET, Market, ascend
from restoration._solver.problem import Floats

_MOST_POOLS = 8
_MOST_CELLS = 4_000_000
_WORK_PER_CELL = 4
# Buckets, share of the work, most steps, and the first and last step size.
_STAGES = (
    (64, 0.3, 200, 3.0, 0.3),
    (256, 0.4, 80, 0.7, 0.1),
    (1024, 0.2, 8, 0.1, 0.1),
    (4096, 0.1, 1, 0.1, 0.1),
)


class _Pool(NamedTuple):
    """Crews that sell their time together, on a calendar that is no worse than any of theirs.

    Attributes:
        lead: For each crew, the work on that calendar that passes before it can take a job.
    """

    available: float
    shift: float
    rest: float
    able: NDArray[np.bool_]
    lead: Floats


def priced_bounds(fleet: Fleet, limits: Earliest, lit: Floats, work: float) -> Iterator[float]:
    """Lower bounds, mostly rising, with a slice of the `work` between one and the next.

    The times at which some good plan lights the faults set the grid and the first prices.
    """
    weight = fleet.faults["weight"]
    pools = [_pool(fleet, limits, crews) for crews in _alike(fleet, limits)]
    if not pools:
        return
    offset = 0.3 * float(weight @ lit / weight.sum())
    market = None
    for buckets, share, most, first_step, last_step in _STAGES:
        buckets = min(buckets, _MOST_CELLS // len(weight))
        step_work = _WORK_PER_CELL * buckets * (len(weight) + 5) * (1 + len(pools))
        steps = np.geomspace(first_step, last_step, int(min(most, share * work / step_work)))
        if len(steps) == 0:
            continue
        times = offset * (
            np.geomspace(1, 1 + 1.2 * lit[weight > 0].max() / offset, buckets + 1) - 1
        )
        coarse, market = market, _market(fleet, limits, pools, times, offset)
        if coarse is None:
            _guess_prices(fleet, market, lit)
        else:
            _carry_prices(coarse, market)
        at_once = max(1, int(SLICE_WORK / step_work))
        for start in range(0, len(steps), at_once):
            yield ascend(fleet, market, steps[start : start + at_once])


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


def _pool(fleet: Fleet, limits: Earliest, members: list[int]) -> _Pool:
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
    return _Pool(available, shift, rest, able, late + limits.lead[members])


def _work_within(elapsed: Floats, shift: float, rest: float) -> Floats:
    """The most work that a crew can do in the time from its start."""
    if rest == 0:
        return elapsed
    days, today = np.divmod(elapsed, shift + rest)
    worked: Floats = days * shift + np.minimum(today, shift)
    return worked


def _market(
    fleet: Fleet, limits: Earliest, pools: list[_Pool], times: Floats, offset: float
) -> Market:
    buckets = np.zeros((len(pools), len(times) - 1), BUCKET)
    for row, pool in zip(buckets, pools, strict=True):
        elapsed = np.maximum(0, times[1:] - pool.available)
        # A little more, since `Crew.clock` lets work overrun a shift by a rounding error.
        row["worked"] = _work_within(elapsed, pool.shift, pool.rest) * (1 + 2e-9)
        row["capacity"] = np.maximum(0, row["worked"][:, None] - pool.lead).sum(axis=1)
        row["scale"] = len(pool.lead) * (row["worked"] + offset)
    count = len(fleet.faults)
    return Market(
        times=times,
        buckets=buckets,
        able=np.array([pool.able for pool in pools]),
        duration=limits.duration,
        earliest_lit=limits.lit,
        least=np.empty((count + 1, len(times))),
        quote=np.empty(len(times)),
        chosen=np.zeros(count + 1, np.int64),
    )


def _guess_prices(fleet: Fleet, market: Market, lit: Floats) -> None:
    """Start from a good plan: a crew's time is worth its share of the weight that is still dark."""
    weight = fleet.faults["weight"]
    count = market.buckets.shape[1]
    relit = np.histogram(lit, market.times, weights=weight)[0]
    index = np.arange(count)
    blur = np.exp(-(((index[:, None] - index) / (0.1 * count)) ** 2))
    market.buckets["drop"] = (blur / blur.sum(axis=0) @ relit + 1e-3 * relit.mean()) / len(
        fleet.crews
    )


def _carry_prices(coarse: Market, fine: Market) -> None:
    for old, new in zip(coarse.buckets, fine.buckets, strict=True):
        fallen = np.interp(fine.times, coarse.times, np.append(0, np.cumsum(old["drop"])))
        new["drop"] = np.maximum(0, np.diff(fallen))
