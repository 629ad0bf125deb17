"""What a dispatcher would do: hand the next job to whichever crew is free, by a simple rule."""

import graphlib
import heapq

import numpy as np

from restoration._solver.board import Rule
from restoration._solver.dispatcher import hand_out_by_rules
from restoration._solver.problem import Floats, Ints, Problem, Routes, eligible, top_down


def nearest_first(problem: Problem) -> Routes:
    """Go to the nearest fault left. With no repair times, this is the paper's GiD."""
    return _hand_out(problem, _nearest)


def weight_per_distance(problem: Problem) -> Routes:
    """Go where the drive is least for the weight behind the fault: the paper's GiPD.

    Faults with no weight behind them come last, nearest first.
    """
    behind = weight_behind(problem)
    all_needed = behind.all()

    def choose(faults: Ints, drive: Floats) -> int:
        needed = faults if all_needed else faults[behind[faults] > 0]
        if len(needed) == 0:
            return _nearest(faults, drive)
        return needed.item((drive[needed] / behind[needed]).argmin())

    return _hand_out(problem, choose)


def most_customers_first(problem: Problem) -> Routes:
    """Go to the fault with the most weight behind it, and to the nearest of equals.

    This works from the source outwards, as a fault has all the weight of those below it. Faults
    in series with the same weight behind them are all needed for it, so they count as equals.
    """
    behind = weight_behind(problem)

    def choose(faults: Ints, drive: Floats) -> int:
        weight = behind[faults]
        return _nearest(faults[weight == weight.max()], drive)

    return _hand_out(problem, choose)


def list_schedule(problem: Problem) -> Routes:
    """Hand out Horn's order, the best for one crew if each drive were the shortest possible."""
    order = horn_order(problem.parent, problem.weight, problem.repair + shortest_drive(problem))
    return in_order(problem, order)


def in_order(problem: Problem, order: list[int]) -> Routes:
    """Hand out the faults from the top of a list. Those that it lacks come last."""
    rank = np.full(problem.num_faults, float(len(order)))
    rank[order] = np.arange(len(order))
    rank = -_passed_up(problem, -rank)
    return _hand_out(problem, lambda faults, drive: faults.item(rank[faults].argmin()))


def shortest_drive(problem: Problem) -> Floats:
    """For each fault, the shortest drive to it from a depot or another fault."""
    depots = problem.num_depots
    drive: Floats = problem.travel[:depots, depots:].min(axis=0)
    for fault, row in enumerate(problem.travel[depots:, depots:]):
        own = drive[fault]
        np.minimum(drive, row, out=drive)
        drive[fault] = own
    return drive


def horn_order(parent: Ints, weight: Floats, duration: Floats) -> list[int]:
    """The order of least weighted finish time on one machine, with parents before children.

    Horn's rule (1972): the group with the most weight for its time follows its parent's group
    directly, so the two merge. A root's group follows all that is already placed.
    """
    count = len(parent)
    weights, times = [*weight.tolist(), 0.0], [*duration.tolist(), 0.0]
    above = [count if fault < 0 else fault for fault in parent.tolist()]
    head, last, following = list(range(count + 1)), list(range(count + 1)), [-1] * (count + 1)

    def entry(group: int) -> tuple[float, int, int]:
        ratio = weights[group] / times[group] if times[group] > 0 else np.inf
        return -ratio, group, last[group]

    heap = [entry(fault) for fault in range(count)]
    heapq.heapify(heap)
    while heap:
        _, group, last_when_queued = heapq.heappop(heap)
        if last_when_queued != last[group]:
            continue
        target = above[group]
        while head[target] != target:
            head[target] = head[head[target]]
            target = head[target]
        head[group] = target
        following[last[target]], last[target] = group, last[group]
        weights[target] += weights[group]
        times[target] += times[group]
        if target != count:
            heapq.heappush(heap, entry(target))
    order = [count]
    for _ in range(count):
        order.append(following[order[-1]])
    return order[1:]


def _nearest(faults: Ints, drive: Floats) -> int:
    return faults.item(drive[faults].argmin())


def weight_behind(problem: Problem) -> Floats:
    """For each fault, the weight at or below it, or that of a job after it if that is more."""
    behind = problem.weight.copy()
    for fault in reversed(top_down(problem.parent)):
        if problem.parent[fault] >= 0:
            behind[problem.parent[fault]] += behind[fault]
    return _passed_up(problem, behind)


def _passed_up(problem: Problem, priority: Floats) -> Floats:
    """Give each job at least the priority of those that come after it."""
    after = problem.rules.after if problem.rules else {}
    for job in reversed(list(graphlib.TopologicalSorter(after).static_order())):
        for other in after.get(job, ()):
            priority[other] = max(priority[other], priority[job])
    return priority


def _hand_out(problem: Problem, choose: Rule) -> Routes:
    """Let the crew that is free first take its begun repair, or else the one the rule chooses."""
    if problem.rules is not None:
        return hand_out_by_rules(problem, choose)
    crews, depots, allowed = problem.crews, problem.num_depots, eligible(problem)
    waiting = np.ones(problem.num_faults, dtype=np.bool_)
    routes: list[list[int]] = [[] for _ in crews]
    free = [(crew.available, number, crew.start, 0.0) for number, crew in enumerate(crews)]
    heapq.heapify(free)
    while free:
        _, number, place, worked = heapq.heappop(free)
        drive = problem.travel[place, depots:]
        fault = None if routes[number] else crews[number].first
        if fault is None:
            faults = (waiting & allowed[number]).nonzero()[0]
            if len(faults) == 0:
                continue
            fault = choose(faults, drive)
        waiting[fault] = False
        routes[number].append(int(fault))
        worked = worked + drive.item(fault) + problem.repair.item(fault)
        heapq.heappush(free, (crews[number].clock(worked), number, depots + fault, worked))
    return tuple(tuple(route) for route in routes)
