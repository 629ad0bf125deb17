"""A lower bound that prices whole routes, and so sees the drives.

Let each fault have a pay that never rises with time, and is 0 from some horizon on. A fault is lit
no sooner than it is repaired, so in any plan the pay at the times lit is at most the pay at the
times repaired. Hence

    cost ≥ Σ (weight × time lit + pay at that time) − Σ pay at the time repaired.

The first sum is at least its least over all times with no child before its parent, which a pass
over the tree finds. The second is at most what each crew would earn on its best walk, with no
regard for the others. So any pay gives a bound, and an ascent looks for a good one.
"""

import math
from collections.abc import Callable, Iterator

import numpy as np

from restoration._solver.fleet.bounds import Pool, after_path_work, lagrangian_bounds, make_pools
from restoration._solver.fleet.earliest import Earliest
from restoration._solver.fleet.lagrangian import Relaxation
from restoration._solver.fleet.model import Fleet
from restoration._solver.fleet.pricing.network import make_network, make_values
from restoration._solver.fleet.pricing.pay import adjust_pay
from restoration._solver.fleet.pricing.tree import Tree, cheapest_lighting
from restoration._solver.fleet.pricing.walks import Network, best_walks, sample_walks
from restoration._solver.problem import Floats

_KNOTS = 96
_ARCS = 12, 160
"""The most neighbours and clusters that a walk chooses among."""
_SAMPLES = 6
_WEIGHT_PAST_HORIZON = 0.002
# Steps of time in a usual job. Rounding loses half a step of each job, and so do too few rounds.
_COARSEST, _FINEST, _ROUNDS_PER_STEP = 16, 128, 3
_FEWEST_ROUNDS, _MOST_ROUNDS = 20, 1500
# At the first round and the last: the step of the ascent, and the samples' slack in usual jobs.
_STEP, _SLACK = (0.03, 0.004), (0.4, 0.08)
_WORK_PER_PAIR, _WORK_PER_CELL, _WORK_PER_KNOT, _WORK_PER_CHOICE = 150, 20, 10, 10
_WORK_PER_BLOCK, _WORK_PER_ARC, _WORK_PER_CALL = 200, 2.5, 5e4
_BYTES_PER_PAIR, _BYTES_PER_CELL = 48, 12


def route_bounds(
    fleet: Fleet,
    limits: Earliest,
    lit: Floats,
    work: float,
    memory_mb: float,
    share_due: Callable[[], float] = lambda: 0.0,
) -> Iterator[float]:
    """Lower bounds, mostly rising, one for each round that the `work` and the memory allow.

    The times at which some good plan lights the faults set the grid. The pay starts from the
    multipliers of the Lagrangian bound. Rounds are skipped to keep up with the `share_due`, since
    the last ones, with their short steps, give the best bounds.
    """
    pools, weight = make_pools(fleet, limits), fleet.faults["weight"]
    if not (limits.duration.any() and weight @ lit > 0):
        return
    times = _knots(weight, lit, pools)
    step = _time_step(limits, pools, times, work, memory_mb)
    if step is None:
        return
    first_work = min(0.1 * work, 2e5 * len(weight))
    relaxation = yield from lagrangian_bounds(fleet, limits, lit, first_work)
    duration = np.where(limits.duration > 1.001 * step, limits.duration, 0.0)
    paid = duration > 0
    networks = [
        make_network(fleet, pool, paid, times, step, _ARCS)
        for pool in pools
        if (pool.able & paid).any()
    ]
    if relaxation is None or not networks:
        return
    left = work - first_work - _setting_up(limits, pools, step)
    rounds = int(min(_MOST_ROUNDS, left / _round_work(networks, len(weight))))
    if rounds < _FEWEST_ROUNDS:
        return
    soonest = np.searchsorted(times, after_path_work(fleet, limits, pools, times[-1]), "right") - 1
    # Costs are in units of the known plan's, so that single floats hold them at any scale.
    unit = float(weight @ lit)
    tree = Tree(
        parent=fleet.faults["parent"].astype(np.int64),
        weight=weight / unit,
        times=times,
        soonest=soonest,
        least=np.zeros((len(weight) + 1, len(times))),
        lit=np.zeros(len(weight) + 1, np.int64),
    )
    rates = _pay_rates(relaxation, times) / unit
    shares = (done for done in np.linspace(0, 1, rounds).tolist() if done >= share_due())
    for bound in _ascend(tree, networks, duration, rates, shares):
        yield unit * bound


def _ascend(
    tree: Tree,
    networks: list[Network],
    duration: Floats,
    rates: Floats,
    shares_done: Iterator[float],
) -> Iterator[float]:
    """Price, sample and adjust. The random numbers are the same in every run."""
    pay, usual = duration[:, None] * rates, rates.mean(axis=0)
    fall, job_pay = -np.diff(usual), duration.mean() * np.maximum(usual, 1e-6 * usual[0]) + 1e-30
    values, random = make_values(networks), np.random.default_rng(0)
    repairs, room = np.zeros_like(pay), np.zeros((2, len(usual)))
    # A walk adds at most one pay in each step, and rounds both the pay and the sum.
    margin = 1 + np.finfo(np.float32).eps.item() * values.best.shape[1]
    for done in shares_done:
        step, slack = (first * (last / first) ** done for first, last in (_STEP, _SLACK))
        earned, chance = 0.0, random.random(4096)
        for network in networks:
            earned += best_walks(network, values, pay)
            sample_walks(network, values, slack * job_pay, chance, _SAMPLES, repairs)
        yield cheapest_lighting(tree, pay) * (1 - 1e-9) - earned * margin
        adjust_pay(pay, tree.lit, repairs, duration, fall, room, step)


def _knots(weight: Floats, lit: Floats, pools: list[Pool]) -> Floats:
    """Times that are closer early on, and where the first shifts begin and end."""
    order = np.argsort(lit, kind="stable")
    cost = np.cumsum((weight * lit)[order])
    horizon = lit[order][np.searchsorted(cost, (1 - _WEIGHT_PAST_HORIZON) * cost[-1])]
    offset = 0.3 * cost[-1] / weight.sum()
    times = offset * (np.geomspace(1, 1 + horizon / offset, _KNOTS) - 1)
    edges = {
        pool.available + day * (pool.shift + pool.rest) + part
        for pool in pools
        if pool.rest > 0
        for day in range(_KNOTS // 2)
        for part in (0.0, pool.shift)
    }
    return np.union1d(times, sorted(edge for edge in edges if edge < horizon)[: _KNOTS // 2])


def _time_step(
    limits: Earliest, pools: list[Pool], times: Floats, work: float, memory_mb: float
) -> float | None:
    """The finest step of time that leaves work for enough rounds; None if none is of use."""
    usual, count = limits.duration[limits.duration > 0].mean(), len(limits.duration)
    spans = [pool.worked_by(times[-1:])[0] / usual + 1 for pool in pools]
    cells = [span * pool.able.sum() for span, pool in zip(spans, pools, strict=True)]
    room = memory_mb * 1e6 - _BYTES_PER_PAIR * count**2
    fineness = min(
        math.sqrt(work / (_ROUNDS_PER_STEP * _WORK_PER_CELL * sum(cells))),
        room / (_BYTES_PER_CELL * count * max(spans)),
        _FINEST,
    )
    if fineness < _COARSEST or _setting_up(limits, pools, usual / fineness) > 0.4 * work:
        return None
    return float(usual / fineness)


def _setting_up(limits: Earliest, pools: list[Pool], step: float) -> float:
    """The work of making the networks, in which each job shorter than a step takes a pass."""
    short = limits.duration <= 1.001 * step
    return sum(
        float(pool.able.sum()) ** 2 * (_WORK_PER_PAIR + 2 * int((pool.able & short).sum()))
        for pool in pools
    )


def _round_work(networks: list[Network], faults: int) -> float:
    work = float(_WORK_PER_KNOT * _KNOTS * faults)
    for network in networks:
        arcs = network.near.shape[1] + network.far_drive.shape[1]
        work += len(network.blocks) * (_WORK_PER_BLOCK + _WORK_PER_ARC * arcs)
        work += _WORK_PER_CHOICE * _SAMPLES * faults * arcs / len(networks) + _WORK_PER_CALL
    return work


def _pay_rates(relaxation: Relaxation, times: Floats) -> Floats:
    """Faults × knots: the multiplier of the cheapest pool, less that at the horizon."""
    multipliers = np.append(relaxation.buckets["multiplier"], 0 * relaxation.able[:, :1], axis=1)
    rates = np.full((relaxation.able.shape[1], len(times)), np.inf)
    for able, row in zip(relaxation.able, multipliers, strict=True):
        rates[able] = np.minimum(rates[able], np.interp(times, relaxation.times, row))
    # Interpolation may rise by a rounding error, which the bound does not allow.
    falling: Floats = np.minimum.accumulate(rates, axis=1)
    return falling - falling[:, -1:]
