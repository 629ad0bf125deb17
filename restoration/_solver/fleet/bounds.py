"""Lower bounds from the limited time of a few pools of crews: Horn's, and the Lagrangian one."""

from collections.abc import Callable, Generator, Hashable
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from restoration._solver.budget import SLICE_WORK
from restoration._solver.fleet.earliest import Earliest
from restoration._solver.fleet.lagrangian import BUCKET, Relaxation, ascend
from restoration._solver.fleet.model import Fleet, fleet_order
from restoration._solver.problem import Floats

_MOST_POOLS = 8
_MOST_CELLS = 4_000_000
_WORK_PER_CELL = 3
# Buckets, share of the work, most steps, and the first and last step size.
_STAGES = (
    (64, 0.3, 200, 3.0, 0.3),
    (256, 0.4, 80, 0.7, 0.1),
    (1024, 0.2, 8, 0.1, 0.1),
    (4096, 0.1, 1, 0.1, 0.1),
)


class Pool(NamedTuple):
    """Crews whose time is counted together, on a calendar that is no worse than any of theirs.

    Attributes:
        late: For each of the `members`, the work on that calendar that passes before it sets out.
        lead: The same, before it can take a job.
    """

    available: float
    shift: float
    rest: float
    able: NDArray[np.bool_]
    members: list[int]
    late: Floats
    lead: Floats

    def worked_by(self, times: Floats) -> Floats:
        """The most work of one crew by each time, with the overrun that `Crew.clock` allows."""
        elapsed = np.maximum(0, times - self.available)
        return _work_within(elapsed, self.shift, self.rest) * (1 + 2e-9)

    def clock(self, worked: Floats) -> Floats:
        """The earliest time at which one crew has done each amount of work."""
        rests = np.maximum(0, np.ceil(worked / self.shift - 2e-9) - 1)
        times: Floats = self.available + worked + rests * self.rest
        return times

    def capacity_by(self, times: Floats) -> Floats:
        """The most that all the crews can do of the jobs' durations by each time."""
        capacity: Floats = np.maximum(0, self.worked_by(times)[:, None] - self.lead).sum(axis=1)
        return capacity


def horn_bound(fleet: Fleet, limits: Earliest, horizon: float) -> float:
    """Horn's optimum for one machine, turned into time by the capacity of all the crews.

    A fault is not lit before the crews can have done all the jobs lit up to it. That order puts
    parents first, so the weighted mean of those amounts of work is at least Horn's. By Jensen's
    inequality the mean time is then at least the convex hull of time against work, at that mean.
    Unlike the Lagrangian bound, this one knows that a load behind a chain waits for the end of it.
    """
    weight, order = fleet.faults["weight"], fleet_order(fleet, limits.duration)
    done = np.cumsum(limits.duration[order])
    mean_work = weight[order] @ done / weight.sum() * (1 - 1e-12)
    least_work = min(mean_work, _path_work(fleet, limits)[weight > 0].min())

    # More work than `capacity[i]` takes longer than `times[i]`. Each step is taken at its far end.
    times = np.linspace(0, horizon, min(1024, 64 + 8 * len(weight)))
    capacity = _capacity(make_pools(fleet, limits), times)
    work = np.minimum(np.append(capacity[1:], np.inf), done[-1])
    work, times = work[work >= least_work], times[work >= least_work]
    below, above = work < mean_work, work >= mean_work
    slopes = (times[above] - times[below, None]) / (work[above] - work[below, None])
    chords = times[above] - slopes * (work[above] - mean_work)
    return float(weight.sum() * chords.min(initial=times[above][0]))


def lagrangian_bounds(
    fleet: Fleet, limits: Earliest, lit: Floats, work: float
) -> Generator[float, None, Relaxation | None]:
    """Lower bounds, mostly rising, with a slice of the `work` between one and the next.

    The times at which some good plan lights the faults set the grid and the first multipliers.
    Returns the last relaxation, if there was work for any.
    """
    weight = fleet.faults["weight"]
    pools = make_pools(fleet, limits)
    if not pools:
        return None
    offset = 0.3 * float(weight @ lit / weight.sum())
    relaxation, horizon = None, 1.2 * lit[weight > 0].max()
    limits = limits._replace(lit=after_path_work(fleet, limits, pools, horizon))
    for buckets, share, most, first_step, last_step in _STAGES:
        buckets = min(buckets, _MOST_CELLS // len(weight))
        step_work = _WORK_PER_CELL * buckets * (len(weight) + 5) * (1 + len(pools))
        steps = np.geomspace(first_step, last_step, int(min(most, share * work / step_work)))
        if len(steps) == 0:
            continue
        times = offset * (np.geomspace(1, 1 + horizon / offset, buckets + 1) - 1)
        coarse, relaxation = relaxation, _relaxation(fleet, limits, pools, times, offset)
        if coarse is None:
            _guess_multipliers(fleet, relaxation, lit)
        else:
            _carry_multipliers(coarse, relaxation)
        at_once = max(1, int(SLICE_WORK / step_work))
        for start in range(0, len(steps), at_once):
            yield ascend(fleet, relaxation, steps[start : start + at_once])
    return relaxation


def _capacity(pools: list[Pool], times: Floats) -> Floats:
    return sum((pool.capacity_by(times) for pool in pools), np.zeros(len(times)))


def _path_work(fleet: Fleet, limits: Earliest) -> Floats:
    """For each fault, its duration and those of all above it, less a margin for rounding."""
    path = [*limits.duration.tolist(), 0.0]
    for fault, above in enumerate(fleet.faults["parent"].tolist()):
        path[fault] += path[above]
    work: Floats = np.array(path[:-1]) * (1 - 1e-12)
    return work


def after_path_work(fleet: Fleet, limits: Earliest, pools: list[Pool], horizon: float) -> Floats:
    """The earliest times again: no fault is lit before the crews can do all the work above it.

    Left to itself the relaxation would light a part of its load after a part of that work.
    """
    times = horizon * np.linspace(0, 1, 2048) ** 2
    too_soon = np.searchsorted(_capacity(pools, times), _path_work(fleet, limits)) - 1
    lit: Floats = np.maximum(limits.lit, times[np.maximum(0, too_soon)])
    return lit


def _relaxation(
    fleet: Fleet, limits: Earliest, pools: list[Pool], times: Floats, offset: float
) -> Relaxation:
    buckets = np.zeros((len(pools), len(times) - 1), BUCKET)
    for row, pool in zip(buckets, pools, strict=True):
        row["worked"], row["capacity"] = pool.worked_by(times[1:]), pool.capacity_by(times[1:])
        row["scale"] = len(pool.lead) * (row["worked"] + offset)
    count = len(fleet.faults)
    return Relaxation(
        times=times,
        buckets=buckets,
        able=np.array([pool.able for pool in pools]),
        duration=limits.duration,
        earliest_lit=limits.lit,
        least=np.empty((count + 1, len(times))),
        charges=np.empty(len(times)),
        chosen=np.zeros(count + 1, np.int64),
    )


def _guess_multipliers(fleet: Fleet, relaxation: Relaxation, lit: Floats) -> None:
    """Start from a good plan: a crew's time is worth its share of the weight that is still dark."""
    weight = fleet.faults["weight"]
    count = relaxation.buckets.shape[1]
    relit = np.histogram(lit, relaxation.times, weights=weight)[0]
    index = np.arange(count)
    blur = np.exp(-(((index[:, None] - index) / (0.1 * count)) ** 2))
    drops = blur / blur.sum(axis=0) @ relit + 1e-3 * relit.mean()
    relaxation.buckets["drop"] = drops / len(fleet.crews)


def _carry_multipliers(coarse: Relaxation, fine: Relaxation) -> None:
    for old, new in zip(coarse.buckets, fine.buckets, strict=True):
        fallen = np.interp(fine.times, coarse.times, np.append(0, np.cumsum(old["drop"])))
        new["drop"] = np.maximum(0, np.diff(fallen))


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
    return Pool(available, shift, rest, able, members, late, late + limits.lead[members])


def _work_within(elapsed: Floats, shift: float, rest: float) -> Floats:
    """The most work that a crew can do in the time from its start."""
    if rest == 0:
        return elapsed
    days, today = np.divmod(elapsed, shift + rest)
    worked: Floats = days * shift + np.minimum(today, shift)
    return worked
