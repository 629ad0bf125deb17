"""The one move: two segments of route trade places. It is glanced at, estimated and tried."""

import numpy as np

from restoration._solver.annealing import Segment
from restoration._solver.constrained.kernels.clock import VISIT_WORK, visit
from restoration._solver.constrained.kernels.evaluate import charge, departure, evaluate, make_stale
from restoration._solver.constrained.kernels.records import Model, State
from restoration._solver.jit import lean_subroutine


@lean_subroutine
def draft_exchange(model: Model, state: State, one: Segment, two: Segment) -> bool:
    """Draft the routes, unless a crew may not take a job. In one route, `one` comes first."""
    same = one.crew == two.crew
    state.tally[0].drafts = 1 if same else 2
    for index in range(state.tally[0].drafts):
        out, into = (one, two) if index == 0 else (two, one)
        length = out.start
        for piece in range(4):
            crew, start, stop, reverse = _piece(state, out, into, piece)
            for step in range(stop - start):
                job = state.routes[crew, stop - 1 - step if reverse else start + step]
                if crew != out.crew and not model.allowed[out.crew, job]:
                    return False
                state.drafted[index, length + step] = job
            length += stop - start
        draft = state.drafts[index]
        draft.crew, draft.start, draft.length = out.crew, out.start, length
    return True


@lean_subroutine
def _piece(state: State, out: Segment, into: Segment, number: int) -> Segment:
    """One of the four pieces of the route of `out`, from there on, once it has traded places."""
    same = out.crew == into.crew
    if number == 0:
        return into
    if number == 3:
        rest = into.stop if same else out.stop
        return Segment(out.crew, rest, 0 + state.crews[out.crew].length, False)
    if not same:
        return Segment(out.crew, 0, 0, False)
    return Segment(out.crew, out.stop, into.start, False) if number == 1 else out


@lean_subroutine
def glance(model: Model, state: State, one: Segment, two: Segment) -> float:
    """A guess at the change in cost in constant time, blind to rests, waits and reversals."""
    change = 0.0
    for index in range(1 if one.crew == two.crew else 2):
        out, into = (one, two) if index == 0 else (two, one)
        place, free = departure(model, state, out.crew, out.start)
        worked = _worked(state, out.crew, out.start)
        for piece in range(4):
            crew, start, stop, _ = _piece(state, out, into, piece)
            if start < stop:
                job, last = state.routes[crew, start], state.routes[crew, stop - 1]
                first, site = state.jobs[job], model.jobs[job]
                before = _worked(state, crew, start)
                old_leg = first.worked - before - site.repair
                detour = model.travel[place, site.place] - old_leg
                delay = worked - before
                if crew != out.crew:
                    delay = free - departure(model, state, crew, start)[1]
                weight = first.behind
                if stop < state.crews[crew].length:
                    weight -= state.jobs[state.routes[crew, stop]].behind
                change += weight * (delay + detour)
                worked += state.jobs[last].worked - before + detour
                place = model.jobs[last].place
    return change


@lean_subroutine
def _worked(state: State, crew: int, position: int) -> float:
    return float(state.jobs[state.routes[crew, position - 1]].worked) if position else 0.0


@lean_subroutine
def estimate(model: Model, state: State) -> float:
    """The change in cost if each node kept its critical job; infinite if an urgent job is put off.

    With no other way to a gate, and no wait across crews, the true change is never less.
    """
    tally, horizon, change = state.tally[0], model.prices[0].horizon, 0.0
    tally.stamp += 1
    for index in range(tally.drafts):
        number, start = state.drafts[index].crew, state.drafts[index].start
        crew, left_out = model.crews[number], number == len(model.crews) - 1
        place, free = departure(model, state, number, start)
        before = state.routes[number, start - 1] if start else crew.begun
        ordinary, shift_end = before != crew.begun and not model.jobs[before].urgent, -np.inf
        tally.work += 60 + 14 * (state.drafts[index].length - start)
        for position in range(start, state.drafts[index].length):
            job = state.drafted[index, position]
            site, mine = model.jobs[job], state.jobs[job]
            old, finish = min(horizon, state.nodes[job].time), horizon
            if not left_out:
                if site.urgent and ordinary:
                    return np.inf
                ordinary, ready = not site.urgent, site.not_before
                for link in range(site.after_from, site.after_to):
                    other = state.jobs[model.links[link]]
                    known = state.nodes[model.links[link]].time
                    ready = max(ready, other.trial if other.stamp == tally.stamp else known)
                if ready == np.inf:
                    ready = horizon
                leg = mine.leg if mine.follows == place else model.travel[place, site.place]
                finish = max(free + leg, ready) + site.repair
                if finish > shift_end:
                    finish, shift_end = visit(
                        model.windows, crew, free, leg, site.repair, ready, job == crew.begun
                    )
                    tally.work += VISIT_WORK
                change += charge(model, site, number, finish)
                if site.holds_to > site.holds_from:
                    change += _passed_on(model, state, job, old, finish)
                    tally.work += 25
            change += (mine.lit_weight + mine.penalty) * (min(horizon, finish) - old) - mine.charge
            place, free, mine.trial, mine.stamp = site.place, finish, finish, tally.stamp
    return change


@lean_subroutine
def _passed_on(model: Model, state: State, job: int, old: float, new: float) -> float:
    """Roughly what it costs that the other crews wait for a job until `new` and not `old`."""
    change, last = 0.0, state.tally[0].drafts - 1
    for link in range(model.jobs[job].holds_from, model.jobs[job].holds_to):
        held = state.jobs[model.links[link]]
        drafted = held.crew == state.drafts[0].crew or held.crew == state.drafts[last].crew
        if not drafted and held.crew < len(model.crews) - 1:
            arrive = departure(model, state, held.crew, held.position)[1] + held.leg
            change += held.behind * (max(arrive, new) - max(arrive, old))
    return change


@lean_subroutine
def try_drafts(model: Model, state: State, limit: float) -> bool:
    """Adopt the drafts if they change the cost, penalties included, by less than `limit`."""
    _swap_drafts(state)
    for index in range(state.tally[0].drafts):
        draft = state.drafts[index]
        make_stale(state, draft.crew, draft.start)
        state.crews[draft.crew].drafted = state.crews[draft.crew].unsaved = 1
    if evaluate(model, state, limit) < limit:
        return True
    _swap_drafts(state)
    return False


@lean_subroutine
def _swap_drafts(state: State) -> None:
    """Let the drafts and the ends of their routes trade places. Twice undoes it."""
    for index in range(state.tally[0].drafts):
        draft = state.drafts[index]
        crew, route = draft.crew, state.crews[draft.crew]
        draft.length, route.length = route.length, draft.length
        for position in range(draft.start, max(draft.length, route.length)):
            job = state.drafted[index, position]
            state.drafted[index, position] = state.routes[crew, position]
            state.routes[crew, position] = job
            if position < route.length:
                state.jobs[job].crew, state.jobs[job].position = crew, position
