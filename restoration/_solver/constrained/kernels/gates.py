"""Brings the times of the gates up to date, from only the inputs that have changed."""

import numpy as np
from numba.cpython.unsafe.numbers import trailing_zeros

from restoration._solver.constrained.kernels.records import Model, State
from restoration._solver.jit import lean_subroutine


@lean_subroutine
def set_time(model: Model, state: State, node: int, time: float) -> None:
    """Log a node, and if its time changes, mark the gates that it feeds."""
    now, tally = state.nodes[node], state.tally[0]
    if not now.logged:
        now.logged = 1
        state.log[tally.logged] = node
        tally.logged += 1
    if time != now.time:
        now.time = time
        for link in range(model.nodes[node].feeds_from, model.nodes[node].feeds_to):
            fed = model.links[link]
            state.dirty[fed >> 5] |= 1 << (fed & 31)


@lean_subroutine
def update_gates(model: Model, state: State) -> None:
    """Work out each marked gate again, the first one first, until none is marked."""
    node, end, steps = _next_dirty(state, 0), 0, 0
    while node < len(model.nodes):
        gate = model.nodes[node]
        if node >= end and gate.end - gate.first > 1:
            end = gate.end
            steps += _delay_cycle(model, state, node, end)
            node = _next_dirty(state, gate.first)
            continue
        steps += 1
        state.dirty[node >> 5] &= ~(1 << (node & 31))
        time, critical = -1.0 if gate.needs_all else np.inf, len(model.jobs)
        for link in range(gate.inputs_from, gate.inputs_to):
            source = state.nodes[model.links[link]]
            if source.time > time if gate.needs_all else source.time < time:
                time, critical = source.time, source.critical
        if gate.earliest > time:
            time, critical = gate.earliest, len(model.jobs)
        if time != state.nodes[node].time:
            set_time(model, state, node, time)
            state.nodes[node].critical = critical
        node = _next_dirty(state, gate.first)
    state.tally[0].work += 22 * steps


@lean_subroutine
def _next_dirty(state: State, node: int) -> int:
    """The first marked gate, given that none before this one is marked."""
    for word in range(node >> 5, len(state.dirty)):
        if state.dirty[word]:
            return int(32 * word + trailing_zeros(state.dirty[word]))
    return len(state.nodes)


@lean_subroutine
def _delay_cycle(model: Model, state: State, first: int, end: int) -> int:
    """Make the gates of a cycle no earlier than they truly are, lest they keep one another on.

    Each is put off until all the inputs that were on before it are on again. The way by which it
    came on is then whole, so this is an upper bound, from which the times can only fall.
    """
    size = steps = 0
    for word in range(first >> 5, (end + 31) >> 5):
        bits = state.dirty[word]
        while bits:
            node = 32 * word + trailing_zeros(bits)
            bits &= bits - 1
            if node < end:
                state.stack[size], state.nodes[node].queued = node, 1
                size += 1
    while size:
        size, steps = size - 1, steps + 1
        node = 0 + state.stack[size]
        gate, now = model.nodes[node], state.nodes[node]
        now.queued, time, critical = 0, now.time, now.critical
        for link in range(gate.inputs_from, gate.inputs_to):
            source = state.nodes[model.links[link]]
            if source.old_time <= now.old_time and source.time > time:
                time, critical = source.time, source.critical
        if time > now.time:
            set_time(model, state, node, time)
            now.critical = critical
            for link in range(gate.feeds_from, gate.feeds_to):
                fed = model.links[link]
                if fed < end and not state.nodes[fed].queued:
                    state.stack[size], state.nodes[fed].queued = fed, 1
                    size += 1
    return steps
