"""The dynamic program of proofs: partial plans, extended by one job at a time.

A label counts each job as finished no sooner than those before it in the label. That never
understates the cost of its routes, and is exact when the jobs come in the order of their finish.
So the best label of all is the optimum, and its cost is the weight still dark, summed over time.
"""

from typing import NamedTuple

import numpy as np

from restoration._solver.constrained.kernels.clock import visit
from restoration._solver.constrained.kernels.records import Indices, Model
from restoration._solver.jit import lean_kernel, lean_subroutine
from restoration._solver.problem import Floats, Ints
from restoration._solver.record_types import Records, record

BITS = 5
"""A key holds the set of jobs done, and then for each crew its last job, or jobs + crew."""
_LAST = (1 << BITS) - 1

LABEL = record(real="cost time bound", short="parent next job follows", whole="key")
PROGRESS = record(real="cutoff work", short="count layer best")


class Tables(NamedTuple):
    """What holds for every label. Sets of jobs are bits.

    Attributes:
        dark: For each span between `edges` of time, the weight still dark with each set done.
        rest: For each set done, the least cost of going on with one crew that takes the shortest
            drives and never stops.
        drive: The least driving from each job, and then from each crew's start, to each job.
        needs: For each job, the set that it comes after; `holds` is the reverse.
        column: For a job that holds others, the clock that keeps its finish; else -1.
        twin: For each crew, the last one before it that is alike in every way, or -1.
        must: Once these are done, the other jobs can follow in any plan without breaking a rule.
        steady: Whether a delay never grows: no crew rests or leaves.
    """

    dark: Floats
    edges: Floats
    rest: Floats
    drive: Floats
    needs: Ints
    holds: Ints
    column: Ints
    twin: Ints
    must: int
    steady: bool


class Labels(NamedTuple):
    """Every label so far, layer after layer.

    Attributes:
        labels: `cost` runs up to `time`. A `bound` of infinity marks one that is dropped.
        clocks: For each label, when each crew is free, and the finishes that jobs still wait for.
        buckets: The latest label for each hash of a key; `next` leads to the earlier ones.
        progress: `layer` is the first label of the layer being made, and `best` the label whose
            whole cost set the `cutoff`, or -1.
    """

    labels: Records
    clocks: Floats
    buckets: Indices
    finishes: Floats
    progress: Records


@lean_kernel
def fill_rest(dark: Floats, duration: Floats, rest: Floats) -> None:
    """Work out `Tables.rest`."""
    for done in range(len(rest) - 1, -1, -1):
        least = np.inf if dark[done] > 0 else 0.0
        for job in range(len(duration)):
            if not done >> job & 1:
                least = min(least, dark[done] * duration[job] + rest[done | 1 << job])
        rest[done] = least


@lean_kernel
def extend(model: Model, tables: Tables, store: Labels, label: int, work: float) -> int:
    """Extend the last layer from a label on, while work and room last. Returns the next label."""
    progress, count = store.progress[0], len(model.jobs)
    room = len(store.labels) - count * len(tables.twin)
    while label < progress.layer and progress.work < work and progress.count < room:
        one = store.labels[label]
        progress.work += 10
        if one.bound < progress.cutoff:
            progress.work += 14 * count * len(tables.twin)
            one.bound = max(one.bound, one.cost + _by_earliest(model, tables, store, label))
        if one.bound < progress.cutoff:
            for crew in range(len(tables.twin)):
                twin = tables.twin[crew]
                if twin >= 0 and _last(one.key, count, twin) >= count:
                    continue
                for job in range(count):
                    if not (one.key >> job & 1 or tables.needs[job] & ~one.key):
                        _add_job(model, tables, store, label, crew, job)
        label += 1
    return label


@lean_subroutine
def _last(key: int, count: int, crew: int) -> int:
    return key >> (count + BITS * crew) & _LAST


@lean_subroutine
def _dark_between(tables: Tables, done: int, begin: float, end: float) -> float:
    cost = 0.0
    for span in range(len(tables.dark)):
        length = min(end, tables.edges[span + 1]) - max(begin, tables.edges[span])
        if length > 0 and tables.dark[span, done] > 0:
            cost += length * tables.dark[span, done]
    return cost


@lean_subroutine
def _may_follow(model: Model, crew: int, last: int, job: int) -> bool:
    ordinary = last < len(model.jobs) and last != model.crews[crew].begun
    too_late = ordinary and model.jobs[job].urgent and not model.jobs[last].urgent
    return bool(model.allowed[crew, job] and not too_late)


@lean_subroutine
def _ready(model: Model, tables: Tables, store: Labels, label: int, job: int) -> float:
    site = model.jobs[job]
    ready: float = site.not_before
    for link in range(site.after_from, site.after_to):
        ready = max(ready, store.clocks[label, tables.column[model.links[link]]])
    return ready


@lean_subroutine
def _by_earliest(model: Model, tables: Tables, store: Labels, label: int) -> float:
    """The cost to come if each job were finished as soon as any crew could, going there at once."""
    one, count, finishes = store.labels[label], len(model.jobs), store.finishes
    done, time, cost = one.key & (1 << count) - 1, one.time, 0.0
    for job in range(count):
        finishes[job] = np.inf
        if done >> job & 1:
            continue
        ready, repair = _ready(model, tables, store, label, job), model.jobs[job].repair
        for number in range(len(tables.twin)):
            last, crew = _last(one.key, count, number), model.crews[number]
            if _may_follow(model, number, last, job):
                free, drive = store.clocks[label, number], tables.drive[last, job]
                finish, _ = visit(model.windows, crew, free, drive, repair, ready, True)
                if finish <= crew.leaves + crew.slack:
                    finishes[job] = min(finishes[job], finish)
        if finishes[job] == np.inf and tables.must >> job & 1:
            return np.inf
    while time < np.inf:
        soonest = 0
        for job in range(count):
            if finishes[job] < finishes[soonest]:
                soonest = job
        cost += _dark_between(tables, done, time, finishes[soonest])
        done, time = done | 1 << soonest, max(time, finishes[soonest])
        finishes[soonest] = np.inf
    return cost


@lean_subroutine
def _by_capacity(tables: Tables, store: Labels, label: int, done: int) -> float:
    """The cost to come if all crews worked as one, from the mean of the times when they are free.

    No set of jobs is finished before the crews have had the time for it.
    """
    time, crews, ahead = store.labels[label].time, len(tables.twin), 0.0
    for crew in range(crews):
        ahead += max(0.0, time - store.clocks[label, crew])
    return float(max(0.0, (tables.rest[done] - ahead * tables.dark[-1, done]) / crews))


@lean_subroutine
def _add_job(
    model: Model, tables: Tables, store: Labels, label: int, number: int, job: int
) -> None:
    progress, count, crew = store.progress[0], len(model.jobs), model.crews[number]
    one, site, child = store.labels[label], model.jobs[job], progress.count
    last = _last(one.key, count, number)
    if not _may_follow(model, number, last, job) or (last >= count and 0 <= crew.begun != job):
        return
    progress.work += 45
    drive = model.travel[crew.start if last >= count else model.jobs[last].place, site.place]
    free, ready = store.clocks[label, number], _ready(model, tables, store, label, job)
    finish, _ = visit(model.windows, crew, free, drive, site.repair, ready, job == crew.begun)
    if finish > crew.leaves + crew.slack:
        return
    new, before = store.labels[child], one.key & (1 << count) - 1
    done = before | 1 << job
    new.key = (one.key | done) ^ (last ^ job) << (count + BITS * number)
    new.time, new.parent, new.job, new.follows = max(one.time, finish), label, job, last
    new.cost = one.cost + _dark_between(tables, before, one.time, new.time)
    for column in range(store.clocks.shape[1]):
        store.clocks[child, column] = store.clocks[label, column]
    store.clocks[child, number] = finish
    new.bound = max(one.bound, new.cost + _by_capacity(tables, store, child, done))
    if new.bound >= progress.cutoff:
        return
    if tables.holds[job]:
        store.clocks[child, tables.column[job]] = finish
    for link in range(site.after_from, site.after_to):
        if not tables.holds[model.links[link]] & ~done:
            store.clocks[child, tables.column[model.links[link]]] = 0.0
    _sort_twins(tables, store, child, count)
    if _insert(tables, store, child, done):
        progress.count += 1
        whole = new.cost + _dark_between(tables, done, new.time, np.inf)
        if whole < progress.cutoff and not tables.must & ~done:
            progress.cutoff, progress.best = whole * (1 - 1e-12), child


@lean_subroutine
def _sort_twins(tables: Tables, store: Labels, label: int, count: int) -> None:
    """Crews that are alike can trade their futures, so sort them by their last jobs."""
    new, clocks, again = store.labels[label], store.clocks, True
    while again:
        again = False
        for crew in range(len(tables.twin)):
            twin = tables.twin[crew]
            if twin >= 0 and _last(new.key, count, twin) > _last(new.key, count, crew):
                differ, again = _last(new.key, count, twin) ^ _last(new.key, count, crew), True
                new.key ^= differ << (count + BITS * twin) | differ << (count + BITS * crew)
                clocks[label, twin], clocks[label, crew] = clocks[label, crew], clocks[label, twin]


@lean_subroutine
def _insert(tables: Tables, store: Labels, label: int, done: int) -> bool:
    """Add a label unless one with its key dominates it, and drop those that it dominates."""
    new, progress = store.labels[label], store.progress[0]
    bucket = (new.key * 0x2545F4914F6CDD1D) >> 36 & len(store.buckets) - 1
    other, previous = 0 + store.buckets[bucket], -1
    progress.work += 80
    while other >= progress.layer:
        old = store.labels[other]
        progress.work += 40
        if old.key == new.key and _dominates(tables, store, other, label, done):
            return False
        if old.key == new.key and _dominates(tables, store, label, other, done):
            old.bound = np.inf
            if previous < 0:
                store.buckets[bucket] = old.next
            else:
                store.labels[previous].next = old.next
        else:
            previous = other
        other = 0 + old.next
    new.next, store.buckets[bucket] = store.buckets[bucket], label
    return True


@lean_subroutine
def _dominates(tables: Tables, store: Labels, label: int, other: int, done: int) -> bool:
    """Whether a label could copy any ending of another with the same key, at no greater cost.

    Being free earlier never finishes a job later. If some clock is later, and delays do not grow,
    the ending is later by that much at most, and the weight now dark is paid for meanwhile.
    """
    one, two, delay = store.labels[label], store.labels[other], 0.0
    for column in range(store.clocks.shape[1]):
        delay = max(delay, store.clocks[label, column] - store.clocks[other, column])
    if delay > 0 and not tables.steady:
        return False
    return bool(one.cost + _dark_between(tables, done, one.time, two.time + delay) <= two.cost)
