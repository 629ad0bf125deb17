"""The exact times and cost of routes, worked out from the positions that have changed."""

import numpy as np

from restoration._solver.constrained.kernels.clock import VISIT_WORK, visit
from restoration._solver.constrained.kernels.gates import set_time, update_gates
from restoration._solver.constrained.kernels.records import FRESH, Model, State
from restoration._solver.jit import lean_kernel, lean_subroutine
from restoration._solver.record_types import Record


@lean_kernel
def evaluate(model: Model, state: State, limit: float) -> float:
    """Time the stale parts of the routes, and return the change in cost, penalties included.

    Below `limit` the times are kept. Otherwise, or if crews would wait for one another for ever,
    they are put back.
    """
    tally, change, penalties = state.tally[0], np.inf, 0.0
    if model.prices[0].any_after:
        _spread_staleness(model, state)
    timed = _time_routes(model, state)
    update_gates(model, state)
    if timed:
        change, penalties = _change_in_cost(model, state)
    if change + penalties < limit:
        tally.cost += change
        _keep(model, state)
    for index in range(tally.logged):
        now = state.nodes[state.log[index]]
        now.time, now.critical, now.logged = now.old_time, now.old_critical, 0
    for index in range(tally.active):
        route = state.crews[state.active[index]]
        route.stale, route.drafted = FRESH, 0
    tally.work += 150 + 22 * tally.logged
    tally.logged = tally.active = 0
    return float(change + penalties)


@lean_subroutine
def make_stale(state: State, crew: int, position: int) -> None:
    """Have a route timed again from a position on."""
    route, tally = state.crews[crew], state.tally[0]
    if route.stale == FRESH:
        state.active[tally.active], route.scanned = crew, route.length
        tally.active += 1
    route.stale = min(route.stale, position)


@lean_subroutine
def departure(model: Model, state: State, crew: int, position: int) -> tuple[int, float]:
    """Where a crew is before the job at a position, and from when."""
    if position == 0:
        return model.crews[crew].start, model.crews[crew].available
    before = state.routes[crew, position - 1]
    return model.jobs[before].place, state.nodes[before].time


@lean_subroutine
def charge(model: Model, site: Record, crew: int, finish: float) -> float:
    """The price of giving a job to another crew than before, and of ending it too late."""
    prices, price = model.prices[0], 0.0
    if finish < np.inf:
        price = prices.move if site.home >= 0 and site.home != crew else 0.0
        overrun = finish - model.crews[crew].leaves
        if overrun > model.crews[crew].slack:
            price += prices.overrun * (1 + 100 * overrun / prices.horizon)
    return price


@lean_subroutine
def _spread_staleness(model: Model, state: State) -> None:
    """Whatever waits for a stale job is stale too."""
    tally, again = state.tally[0], True
    while again:
        index, again = 0, False
        while index < tally.active:
            crew = state.active[index]
            route, index = state.crews[crew], index + 1
            while route.scanned > route.stale:
                route.scanned -= 1
                tally.work += 6
                site = model.jobs[state.routes[crew, route.scanned]]
                for link in range(site.holds_from, site.holds_to):
                    held, again = state.jobs[model.links[link]], True
                    make_stale(state, held.crew, held.position)


@lean_subroutine
def _time_routes(model: Model, state: State) -> bool:
    """Let each crew go on until it needs a stale time, round and round. False in a deadlock."""
    moved = waiting = True
    while moved and waiting:
        moved = waiting = False
        for index in range(state.tally[0].active):
            route = state.crews[state.active[index]]
            before = route.stale
            if before < route.length:
                _advance(model, state, state.active[index])
                state.tally[0].work += 25 + 12 * (route.stale - before)
                moved |= route.stale > before
                waiting |= route.stale < route.length
    return not waiting


@lean_subroutine
def _advance(model: Model, state: State, number: int) -> None:
    crew, route = model.crews[number], state.crews[number]
    if number == len(model.crews) - 1:
        while route.stale < route.length:
            set_time(model, state, state.routes[number, route.stale], np.inf)
            route.stale += 1
        return
    place, free = departure(model, state, number, route.stale)
    changed = route.stale > 0 and state.nodes[state.routes[number, route.stale - 1]].logged > 0
    shift_end = -np.inf
    while route.stale < route.length:
        job = state.routes[number, route.stale]
        site, mine = model.jobs[job], state.jobs[job]
        ready = site.not_before
        for link in range(site.after_from, site.after_to):
            other = model.links[link]
            if state.jobs[other].position >= state.crews[state.jobs[other].crew].stale:
                return
            ready = max(ready, state.nodes[other].time)
            changed |= state.nodes[other].logged > 0
        if ready == np.inf:
            return
        if changed or route.drafted:
            if mine.follows != place:
                mine.follows, mine.leg = place, model.travel[place, site.place]
            finish = max(free + mine.leg, ready) + site.repair
            if finish > shift_end:
                finish, shift_end = visit(
                    model.windows, crew, free, mine.leg, site.repair, ready, job == crew.begun
                )
                state.tally[0].work += VISIT_WORK
            changed = finish != state.nodes[job].time
            if changed or route.drafted:
                set_time(model, state, job, finish)
        place, free = site.place, state.nodes[job].time
        route.stale += 1


@lean_subroutine
def _change_in_cost(model: Model, state: State) -> tuple[float, float]:
    change = penalties = 0.0
    horizon = model.prices[0].horizon
    for index in range(state.tally[0].logged):
        number = state.log[index]
        node, now = model.nodes[number], state.nodes[number]
        if node.weight > 0:
            change += node.weight * (now.time - now.old_time)
        if node.late_weight > 0:
            late = max(now.time, node.promised) - max(now.old_time, node.promised)
            change += node.late_weight * late
        if number < len(model.jobs):
            mine = state.jobs[number]
            change += charge(model, model.jobs[number], mine.crew, now.time) - mine.charge
            penalties += mine.penalty * (min(now.time, horizon) - min(now.old_time, horizon))
    return change, penalties


@lean_subroutine
def _keep(model: Model, state: State) -> None:
    for index in range(state.tally[0].logged):
        number = state.log[index]
        node, now = model.nodes[number], state.nodes[number]
        old_slope = node.weight + node.late_weight * (now.old_time > node.promised)
        slope = node.weight + node.late_weight * (now.time > node.promised)
        state.jobs[now.old_critical].lit_weight -= old_slope
        state.jobs[now.critical].lit_weight += slope
        now.old_time, now.old_critical = now.time, now.critical
        if number < len(model.jobs):
            mine = state.jobs[number]
            mine.charge = charge(model, model.jobs[number], mine.crew, now.time)
    for index in range(state.tally[0].active):
        crew, worked, behind = state.active[index], 0.0, 0.0
        length = state.crews[crew].length * state.crews[crew].drafted
        state.tally[0].work += 8 * length
        for position in range(length):
            job = state.routes[crew, position]
            worked += state.jobs[job].leg + model.jobs[job].repair
            state.jobs[job].worked = worked
            mine = state.jobs[state.routes[crew, length - 1 - position]]
            behind += mine.lit_weight + mine.penalty
            mine.behind = behind
