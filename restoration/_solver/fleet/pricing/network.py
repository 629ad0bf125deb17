"""The network that a pool's walks run on: its jobs, and drives rounded down to whole steps."""

import numpy as np

from restoration._solver.fleet.bounds import Pool
from restoration._solver.fleet.earliest import after_begun
from restoration._solver.fleet.model import Fleet
from restoration._solver.fleet.pricing.lanes import LANES
from restoration._solver.fleet.pricing.walks import Network, Values
from restoration._solver.problem import Flags, Floats, Ints


def make_network(
    fleet: Fleet, pool: Pool, paid: Flags, times: Floats, step: float, arcs: tuple[int, int]
) -> Network:
    """The network over the pool's `paid` jobs, each of which lasts a `step` or more.

    `arcs` are the most neighbours and clusters. Rounding down, and reaching all of a cluster as
    soon as its nearest job, only ever make a repair end sooner.
    """
    faults, legs, first_legs = _legs(fleet, pool, paid)
    steps = int(pool.worked_by(times[-1:])[0] / step) + 1
    count, neighbours = len(faults), min(arcs[0], len(faults) - 1)
    cluster = _clusters(legs - fleet.faults["repair"][faults], arcs[1] * (neighbours < count - 1))
    order = np.argsort(cluster, kind="stable")
    faults, cluster = faults[order], cluster[order]
    np.fill_diagonal(legs, np.inf)
    legs, first_legs = legs[np.ix_(order, order)], first_legs[:, order]
    nearest = np.argsort(legs - fleet.faults["repair"][faults], axis=1, kind="stable")
    near = nearest[:, :neighbours]

    def in_steps(work: Floats) -> Ints:
        return np.minimum(work / step * (1 - 1e-12), 2 * steps).astype(np.int64)

    length = np.clip(in_steps(np.minimum(legs.min(axis=0), first_legs.min(axis=0))), 1, steps)
    drive = in_steps(legs) - length
    near_drive = np.take_along_axis(drive, near, axis=1)
    np.put_along_axis(drive, near, steps, axis=1)
    first_job = np.append(np.unique(cluster, return_index=True)[1], count)
    first_drive = np.minimum(in_steps(first_legs) - length, steps)
    first_drive, crews = np.unique(first_drive, axis=0, return_counts=True)
    at = np.interp(
        pool.clock(step * np.arange(steps, dtype=np.float64)), times, np.arange(len(times))
    )
    knot = np.minimum(at.astype(np.int64), len(times) - 2)
    return Network(
        faults=faults,
        length=length,
        near=np.ascontiguousarray(near, np.int32),
        near_drive=np.ascontiguousarray(near_drive, np.int32),
        far_drive=np.ascontiguousarray(
            np.minimum.reduceat(drive, first_job[:-1], axis=1), np.int32
        ),
        cluster=np.searchsorted(first_job, np.arange(count), side="right") - 1,
        first_job=first_job,
        first_drive=np.ascontiguousarray(first_drive, np.int32),
        crews=crews.astype(np.float64),
        knot=knot.astype(np.uint32),
        past=at - knot,
        blocks=_blocks(length, steps),
    )


def make_values(networks: list[Network]) -> Values:
    """Room for the walks of any one of the networks."""
    jobs = max(len(network.faults) for network in networks)
    clusters = max(network.far_drive.shape[1] for network in networks)
    steps = max(len(network.knot) for network in networks) + LANES
    return Values(
        best=np.zeros((jobs, steps), np.float32),
        successor=np.zeros((jobs, steps), np.float32),
        second=np.zeros((jobs, steps), np.float32),
        of_cluster=np.zeros((clusters, steps), np.float32),
        odds=np.zeros((2, jobs + clusters)),
    )


def _legs(fleet: Fleet, pool: Pool, paid: Flags) -> tuple[Ints, Floats, Floats]:
    """The paid jobs, the least work from the end of one to the end of another, and from each start.

    Without the triangle inequality an unpaid job may be a short cut, so those are tried on the way.
    """
    free = pool.able.copy()
    free[fleet.crews["begun"][fleet.crews["begun"] >= 0]] = False
    faults, (place, worked) = np.flatnonzero(free), after_begun(fleet)
    sites = fleet.faults[faults]
    origins = np.append(sites["place"], place[pool.members])
    legs = fleet.travel[np.ix_(origins, sites["place"])] + sites["repair"]
    legs[len(faults) :][~fleet.allowed[pool.members][:, faults]] = np.inf
    for job in np.flatnonzero(~paid[faults]):
        np.minimum(legs, legs[:, job, None] + legs[job], out=legs)
    kept = np.flatnonzero(paid[faults])
    first_legs = legs[len(faults) :, kept] + (pool.late + worked[pool.members])[:, None]
    return faults[kept], legs[np.ix_(kept, kept)], first_legs


def _clusters(drive: Floats, most: int) -> Ints:
    """For each job its cluster, about centres that are each the farthest from those before."""
    cluster, apart = np.zeros(len(drive), np.int64), np.full(len(drive), np.inf)
    for number in range(most):
        centre = apart.argmax()
        distance = drive[centre] + drive[:, centre]
        distance[centre] = 0.0
        cluster[distance < apart] = number
        apart = np.minimum(apart, distance)
    return cluster


def _blocks(length: Ints, steps: int) -> Ints:
    """Cut each job's steps into blocks, and put those that end last first.

    A block is no longer than its job, so all that follows it begins after its end.
    """
    size = np.minimum(length, LANES)
    counts = -((length - steps) // size)
    job = np.repeat(np.arange(len(length)), counts)
    begin = (np.arange(len(job)) - (np.cumsum(counts) - counts)[job]) * size[job]
    return np.column_stack([job, begin])[np.argsort(-begin - size[job], kind="stable")]
