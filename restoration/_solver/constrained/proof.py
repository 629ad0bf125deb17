"""Runs the dynamic program of `kernels.labels` on a small problem."""

import math
from typing import NamedTuple

import numpy as np

from restoration._solver.bits import as_flags
from restoration._solver.budget import SLICE_WORK, Budget
from restoration._solver.constrained.kernels.labels import (
    BITS,
    LABEL,
    PROGRESS,
    Labels,
    Tables,
    extend,
    fill_rest,
)
from restoration._solver.constrained.model import Layout
from restoration._solver.constrained.network import coming_on
from restoration._solver.problem import Floats, Routes, calendars

MOST_JOBS, MOST_CREWS = 20, 8
_MOST_CELLS = 2**22
_WORK_PER_LABEL = 150


class ProofResult(NamedTuple):
    """A true bound, the work done, and the start of better routes if any were found.

    The jobs that those lack can follow in any order. A `finished` proof's bound is the optimum.
    """

    lower_bound: float
    routes: Routes | None
    work: float
    finished: bool


def table_work(layout: Layout) -> float:
    """The work of `make_tables`; infinite if the problem is too large for a proof."""
    count, spans = layout.network.jobs, len(_edges(layout)) - 1
    if count > MOST_JOBS or len(layout.problem.crews) > MOST_CREWS or spans << count > _MOST_CELLS:
        return math.inf
    return float(2**count * (3 * count + 2 * spans * len(layout.network.nodes)))


def make_tables(layout: Layout) -> Tables:
    """What the dynamic program looks up."""
    problem, rules, model = layout.problem, layout.rules, layout.model
    count, crews, edges = problem.num_faults, model.crews[:-1], _edges(layout)
    dark = np.array([_dark_by_set(layout, time) for time in edges[:-1]])
    drive = problem.travel[np.ix_([*model.jobs["place"], *crews["start"]], model.jobs["place"])]
    drive = np.ascontiguousarray(drive)
    np.fill_diagonal(drive, np.inf)
    rest = np.empty(2**count)
    fill_rest(dark[-1], problem.repair + drive.min(axis=0), rest)
    for job in range(count):
        np.minimum(drive, drive[:, job, None] + drive[job], out=drive)

    needs, holds = np.zeros((2, count), np.int64)
    for job, others in rules.after.items():
        needs[job] = sum(1 << other for other in others)
        holds[list(others)] |= 1 << job
    column = np.where(holds > 0, len(crews) + np.cumsum(holds > 0) - 1, -1)
    twin: list[int] = []
    latest: dict[object, int] = {}
    for number, (crew, calendar) in enumerate(zip(problem.crews, calendars(problem), strict=True)):
        traits = crew.start, crew.available, crew.first, calendar, model.allowed[number].tobytes()
        twin.append(latest.get(traits, -1))
        latest[traits] = number
    leave = bool((crews["leaves"] < np.inf).any())
    must = {*(range(count) if leave else rules.urgent), *crews["begun"].tolist()}
    bits = sum(1 << job for job in must - {-1, *rules.optional})
    steady = not leave and bool((model.windows[:, 1] == np.inf).all())
    return Tables(
        dark, edges, rest, drive, needs, holds, column, np.array(twin, np.int64), bits, steady
    )


def prove(layout: Layout, tables: Tables, cost: float, budget: Budget, work: float) -> ProofResult:
    """Look for routes that cost less than this, while work, time and memory last.

    Each whole layer gives a bound, as any better plan goes through one of its labels.
    """
    store, count = _root(layout, tables, budget.settings.memory_mb, work), layout.network.jobs
    progress = store.progress[0]
    progress["cutoff"], label, bound = cost * (1 - 1e-12), 0, 0.0
    room = len(store.labels) - count * len(tables.twin)
    while label < progress["count"]:
        if label == progress["layer"]:
            progress["layer"] = progress["count"]
            bound = max(bound, store.labels["bound"][label : progress["count"]].min())
        if progress["work"] >= work or progress["count"] >= room or budget.seconds_left() <= 0:
            break
        label = extend(layout.model, tables, store, label, min(work, progress["work"] + SLICE_WORK))
    finished = bool(label == progress["count"])
    bound = progress["cutoff"] if finished else min(bound, progress["cutoff"])
    routes = _routes(store, count, len(tables.twin)) if progress["best"] >= 0 else None
    return ProofResult(float(bound), routes, float(progress["work"]), finished)


def _edges(layout: Layout) -> Floats:
    return np.unique([0.0, *layout.model.nodes["earliest"], np.inf])


def _dark_by_set(layout: Layout, time: float) -> Floats:
    """The weight that is dark at a time, for every set of jobs done. Each set is a bit of `on`."""
    count, nodes = layout.network.jobs, layout.network.nodes
    size, on = 2**count, [0] * len(nodes)
    for job in range(count):
        on[job], width = ((1 << 2**job) - 1) << 2**job, 2 ** (job + 1)
        while width < size:
            on[job], width = on[job] | on[job] << width, 2 * width
    gates = [node for node in coming_on(nodes)[count:] if nodes[node].earliest <= time]
    again = True
    while again:
        again = False
        for node in gates:
            inputs, needs_all, _ = nodes[node]
            bits = (1 << size) - 1 if needs_all else 0
            for source in inputs:
                bits = bits & on[source] if needs_all else bits | on[source]
            again, on[node] = again or bits != on[node], bits
    dark, weight = np.zeros(size), layout.model.nodes["weight"]
    for node in np.flatnonzero(weight).tolist():
        dark += weight[node] * ~as_flags([on[node]], size)[0]
    return dark


def _root(layout: Layout, tables: Tables, memory_mb: float, work: float) -> Labels:
    count, crews = layout.network.jobs, len(tables.twin)
    width = crews + int((tables.column >= 0).sum())
    fit = 0.5e6 * memory_mb / (LABEL.itemsize + 8 * width + 4)
    size = int(min(fit, work / _WORK_PER_LABEL, 2**23)) + 2 * count * crews
    store = Labels(
        labels=np.zeros(size, LABEL),
        clocks=np.zeros((size, width)),
        buckets=np.zeros(2 ** min(size.bit_length() - 1, count + 3 * crews), np.int32),
        finishes=np.zeros(count),
        progress=np.zeros(1, PROGRESS),
    )
    store.labels["key"][0] = sum((count + crew) << (count + BITS * crew) for crew in range(crews))
    store.clocks[0, :crews] = layout.model.crews["available"][:-1]
    store.progress["count"], store.progress["best"] = 1, -1
    return store


def _routes(store: Labels, count: int, crews: int) -> Routes:
    following, label = {}, store.progress["best"][0]
    while label > 0:
        following[int(store.labels["follows"][label])] = int(store.labels["job"][label])
        label = store.labels["parent"][label]
    routes = [[count + crew] for crew in range(crews)]
    for route in routes:
        while route[-1] in following:
            route.append(following[route[-1]])
    return tuple(tuple(route[1:]) for route in routes)
