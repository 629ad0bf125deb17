"""The best-paid walks of a pool of crews through steps of working time, and samples of good ones.

A walk is paid for each repair by when it ends. It may repeat a job, but not go straight back to a
neighbour. Every real route is such a walk, with each repair ending no later.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from restoration._solver.fleet.pricing.lanes import (
    LANES,
    filled,
    load,
    numbered,
    plus,
    store,
    where_above,
    where_equal,
)
from restoration._solver.jit import lean_kernel, lean_subroutine
from restoration._solver.problem import Floats, Ints

Singles = NDArray[np.float32]
Indices = NDArray[np.int32]


class Network(NamedTuple):
    """The jobs that a pool may do, cluster by cluster, with all times in whole steps.

    Attributes:
        faults: The fault of each job.
        length: The least steps for each job, its drive included; 1 or more.
        near: Jobs × neighbours: where a walk may go next by name.
        near_drive: The steps of that drive beyond those in the neighbour's `length`.
        far_drive: Jobs × clusters: the least such steps to any other job of the cluster.
        cluster: For each job, its cluster.
        first_job: For each cluster its first job, and then the number of jobs.
        first_drive: Starts × jobs: the step at which a crew can begin the job's `length`.
        crews: How many crews share each start.
        knot: For each step, the last knot of the pay that is not after it.
        past: For each step, its share of the way from there to the next knot.
        blocks: Rows of a job and a step, from which on its `length` or `LANES` steps, whichever
            is less, are worked out together. Each needs only those before it.
    """

    faults: Ints
    length: Ints
    near: Indices
    near_drive: Indices
    far_drive: Indices
    cluster: Ints
    first_job: Ints
    first_drive: Indices
    crews: Floats
    knot: NDArray[np.uint32]
    past: Floats
    blocks: Ints


class Values(NamedTuple):
    """The most that a walk earns from a job on, by the step at which it begins. Pools share it.

    Attributes:
        best: Jobs × steps, with `LANES` zeros after the last step.
        successor: The neighbour that the best walk goes to next, or -1.
        second: The most that a walk earns without going there next.
        of_cluster: Clusters × steps: the `best` of any of its jobs.
        odds: Room for the odds of each choice, in two rows.
    """

    best: Singles
    successor: Singles
    second: Singles
    of_cluster: Singles
    odds: Floats


@lean_kernel
def best_walks(network: Network, values: Values, pay: Floats) -> float:
    """Fill `values` from the last step back, and return the most that all the crews can earn."""
    steps, jobs = len(network.knot), len(network.faults)
    for cluster in range(len(network.first_job) - 1):
        for step in range(steps + LANES):
            values.of_cluster[cluster, step] = 0.0
    for job in range(jobs):
        _set_pay(network, values, pay[network.faults[job]], job)
    for index in range(len(network.blocks)):
        _add_best_sequel(network, values, network.blocks[index, 0], network.blocks[index, 1])
    total = 0.0
    for start in range(len(network.crews)):
        most = 0.0
        for job in range(jobs):
            most = max(most, values.best[job, network.first_drive[start, job]])
        total += network.crews[start] * most
    return total


@lean_subroutine
def _set_pay(network: Network, values: Values, pay: Floats, job: int) -> None:
    """Start the job's `best` at its own pay."""
    knots, past = network.knot[network.length[job] :], network.past[network.length[job] :]
    best, second = values.best[job], values.second[job]
    for step in range(len(knots)):
        before, after = pay[knots[step]], pay[knots[step] + np.uint32(1)]
        best[step] = before + past[step] * (after - before)
    for step in range(len(knots), len(network.knot) + LANES):
        best[step] = second[step] = 0.0


@lean_subroutine
def _add_best_sequel(network: Network, values: Values, job: int, begin: int) -> None:
    """Add what follows the job to its pay, in one block of steps."""
    steps, finish, best = len(network.knot), begin + network.length[job], filled(0)
    for cluster in range(network.far_drive.shape[1]):
        there = load(
            values.of_cluster, cluster, min(steps, finish + network.far_drive[job, cluster])
        )
        best = where_above(there, best, there, best)
    second, successor, here = best, filled(-1), filled(job)
    for slot in range(network.near.shape[1]):
        other, step = network.near[job, slot], min(steps, finish + network.near_drive[job, slot])
        free, barred = load(values.best, other, step), load(values.second, other, step)
        there = where_equal(load(values.successor, other, step), here, barred, free)
        loser = where_above(there, best, best, there)
        second = where_above(loser, second, loser, second)
        successor = where_above(there, best, filled(other), successor)
        best = where_above(there, best, there, best)

    # Lanes past the block hold what is worked out already.
    size, lane = filled(network.length[job]), numbered()
    pay, known = load(values.best, job, begin), load(values.second, job, begin)
    best = where_above(size, lane, plus(pay, best), pay)
    store(values.best, job, begin, best)
    store(values.second, job, begin, where_above(size, lane, plus(pay, second), known))
    successor = where_above(size, lane, successor, load(values.successor, job, begin))
    store(values.successor, job, begin, successor)
    rival = load(values.of_cluster, network.cluster[job], begin)
    store(values.of_cluster, network.cluster[job], begin, where_above(best, rival, best, rival))


@lean_kernel
def sample_walks(
    network: Network, values: Values, slack: Floats, chance: Floats, each: int, repairs: Floats
) -> None:
    """Add to `repairs`, faults × knots, the mean of `each` random good walks for every crew.

    A choice that earns less than the best by the `slack` at that knot is never made. One best
    walk would say nothing of most jobs. This only steers the pay, and no bound rests on it.
    """
    steps, jobs, drawn = len(network.knot), len(network.faults), 0
    first, odds, neighbours = values.odds[0], values.odds[1], network.near.shape[1]
    for start in range(len(network.crews)):
        soonest = steps - 1
        for job in range(jobs):
            first[job] = values.best[job, network.first_drive[start, job]]
            soonest = min(soonest, network.first_drive[start, job])
        _to_odds(first, jobs, slack[network.knot[soonest]])
        walks = int(each * network.crews[start])
        for walk in range(walks):
            job, before = _draw(first, jobs, (walk + chance[start]) / walks), -1
            step = network.first_drive[start, job] + network.length[job]
            while step < steps:
                knot, past = network.knot[step], network.past[step]
                repairs[network.faults[job], knot] += (1 - past) / each
                repairs[network.faults[job], knot + 1] += past / each
                count = _choices(network, values, job, before, step)
                drawn = drawn + 2 if drawn + 3 < len(chance) else 0
                _to_odds(odds, count, slack[knot])
                choice = _draw(odds, count, chance[drawn])
                if choice < neighbours:
                    step += network.near_drive[job, choice]
                    job, before = network.near[job, choice], job
                else:
                    step = min(steps, step + network.far_drive[job, choice - neighbours])
                    lowest = network.first_job[choice - neighbours]
                    count = network.first_job[choice - neighbours + 1] - lowest
                    for member in range(count):
                        odds[member] = values.best[lowest + member, step]
                    _to_odds(odds, count, slack[knot])
                    job, before = lowest + _draw(odds, count, chance[drawn + 1]), -1
                step += network.length[job]


@lean_subroutine
def _choices(network: Network, values: Values, job: int, before: int, finish: int) -> int:
    """Put in the second row of `odds` what each neighbour and then each cluster would earn."""
    steps, neighbours, earned = len(network.knot), network.near.shape[1], values.odds[1]
    for slot in range(neighbours):
        other, step = network.near[job, slot], min(steps, finish + network.near_drive[job, slot])
        table = values.second if values.successor[other, step] == job else values.best
        earned[slot] = -np.inf if other == before else table[other, step]
    for cluster in range(network.far_drive.shape[1]):
        step = min(steps, finish + network.far_drive[job, cluster])
        earned[neighbours + cluster] = values.of_cluster[cluster, step]
    return int(neighbours + network.far_drive.shape[1])


@lean_subroutine
def _to_odds(earned: Floats, count: int, slack: float) -> None:
    """Turn earnings into running sums of odds."""
    most, total, scale = -np.inf, 0.0, 1 / slack
    for choice in range(count):
        most = max(most, earned[choice])
    for choice in range(count):
        odds = max(0.0, 1 - (most - earned[choice]) * scale)
        total += odds * odds * odds * odds
        earned[choice] = total


@lean_subroutine
def _draw(sums: Floats, count: int, chance: float) -> int:
    choice, mark = 0, chance * sums[count - 1]
    while choice < count - 1 and sums[choice] <= mark:
        choice += 1
    return choice
