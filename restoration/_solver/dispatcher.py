"""Routes that keep a problem's rules, from a dispatch rule or from routes that do not."""

import math
from collections.abc import Sequence

import numpy as np

from restoration._solver.board import Board, Rule
from restoration._solver.problem import Flags, Floats, Ints, Problem, Routes
from restoration._solver.rules import Rules
from restoration._solver.timeline import timeline

_MOST_TRIES = 4


def hand_out_by_rules(problem: Problem, choose: Rule) -> Routes:
    """Routes that keep every rule, except perhaps the times at which crews leave.

    Optional jobs are left out unless some weight would then wait for ever. Jobs left over when
    their crews have gone are given the first choice in another try.
    """
    rules = problem.rules or Rules()
    wanted = _wanted(problem, ())
    routes = _best_try(problem, choose, wanted)
    if rules.optional and timeline(problem, routes).objective == math.inf:
        return _best_try(problem, choose, np.ones_like(wanted))
    return routes


def completed(problem: Problem, routes: Sequence[Sequence[int]]) -> Routes:
    """Routes with the jobs that they lack, changed no more than it takes to keep the rules.

    The times at which crews leave may still be overrun.
    """
    board = Board(problem, _wanted(problem, routes))
    board.follow(routes, board.urgent)
    board.follow(routes, board.waiting.copy())
    return tuple(tuple(route) for route in board.routes)


def without_waiting(problem: Problem, routes: Sequence[Sequence[int]]) -> Routes:
    """Routes that knew no rules, with each crew passing over the jobs that are not yet ready."""
    board = Board(problem, _wanted(problem, routes))
    board.share(board.urgent)
    own = np.zeros((len(routes), problem.num_faults), dtype=np.bool_)
    rank = np.zeros(problem.num_faults)
    for crew, route in enumerate(routes):
        own[crew, list(route)], rank[list(route)] = True, range(len(route))

    def choose(jobs: Ints, drive: Floats) -> int:
        return jobs.item(rank[jobs].argmin())

    board.hand_out(choose, own=own)
    board.hand_out(choose)
    board.share(board.waiting.copy())
    return tuple(tuple(route) for route in board.routes)


def urgent_finish(problem: Problem) -> float:
    """When the urgent jobs are finished, if each goes to the crew that would finish it first."""
    board = Board(problem, _wanted(problem, ()))
    urgent = board.urgent & board.waiting
    board.share(urgent)
    return float(board.finish[urgent].max(initial=0.0))


def _wanted(problem: Problem, routes: Sequence[Sequence[int]]) -> Flags:
    """The jobs that must be done, those in the routes, and all that they wait for."""
    rules = problem.rules or Rules()
    wanted = np.ones(problem.num_faults, dtype=np.bool_)
    wanted[list(rules.optional)] = False
    jobs = [job for route in routes for job in route]
    for job in jobs:
        if not wanted[job]:
            wanted[job] = True
            jobs += rules.after.get(job, ())
    return wanted


def _best_try(problem: Problem, choose: Rule, wanted: Flags) -> Routes:
    pressing = np.zeros_like(wanted)
    for _ in range(_MOST_TRIES):
        board = Board(problem, wanted)
        board.share(board.urgent)
        board.hand_out(choose, pressing)
        left_over = board.waiting.copy()
        board.share(board.waiting.copy())
        if not (left_over & ~pressing).any():
            break
        pressing |= left_over
    return tuple(tuple(route) for route in board.routes)
