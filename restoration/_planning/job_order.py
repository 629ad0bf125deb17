"""Which jobs wait for which, and which cannot be done for now."""

import graphlib
from collections import defaultdict
from collections.abc import Iterable, Mapping

from restoration._errors import InputError
from restoration._phrases import some_of
from restoration._tables.job import Damage, Job
from restoration._tables.repair_times import is_tree_work


def order_jobs(damage: Damage) -> Damage:
    """Leave in `after` just the jobs still to wait for, tree work among them. Refuse a circle."""
    jobs = {job.row: job for job in damage.jobs}
    after = {row: {other for other in job.after if other in jobs} for row, job in jobs.items()}
    try:
        graphlib.TopologicalSorter(after).prepare()
    except graphlib.CycleError as error:
        circle = [jobs[row].name for row in reversed(error.args[1])]
        raise InputError(
            f"{damage.label}: `after` goes round in a circle: {some_of(circle, 30, ' after ')}. "
            "Take one of them out of `after`."
        ) from None
    cleared = _put_trees_first(jobs.values(), after)
    early = [
        job.title
        for job in jobs.values()
        if job.started and (after[job.row] or job.not_before_min > 0)
    ]
    ordered = tuple(
        job._replace(after=() if job.started else tuple(sorted(after[row])))
        for row, job in jobs.items()
    )
    trees = f"Tree work comes before the other jobs on its element: {some_of(cleared)}."
    started = (
        f"Started, and so no longer held back by tree work, after or not_before: {some_of(early)}."
    )
    return block(damage._replace(jobs=ordered), {}).noting(
        assumptions=[trees] if cleared else [], warnings=[started] if early else []
    )


def block(damage: Damage, reasons: Mapping[int, str]) -> Damage:
    """Block the jobs of some rows, and all that come after a blocked job."""
    jobs = {job.row: job for job in damage.jobs}
    for row in graphlib.TopologicalSorter({row: jobs[row].after for row in jobs}).static_order():
        waits = [jobs[other].name for other in jobs[row].after if jobs[other].blocked]
        knock_on = f"Comes after {some_of(waits)}" if waits else None
        jobs[row] = jobs[row]._replace(blocked=jobs[row].blocked or reasons.get(row) or knock_on)
    return damage._replace(jobs=tuple(jobs.values()))


def _put_trees_first(jobs: Iterable[Job], after: dict[int, set[int]]) -> list[str]:
    """Returns the tree work that others wait for. What it is itself `after` does not wait."""
    trees: list[Job] = []
    others: dict[str, list[int]] = defaultdict(list)
    for job in jobs:
        if is_tree_work(job.type) or is_tree_work(job.skill):
            trees.append(job)
        else:
            others[job.element].append(job.row)
    cleared = []
    for tree in trees:
        if others[tree.element] and (rows := set(others[tree.element]) - _all_before(tree, after)):
            cleared.append(tree.title)
            for row in rows:
                after[row].add(tree.row)
    return cleared


def _all_before(job: Job, after: dict[int, set[int]]) -> set[int]:
    found, waiting = set[int](), [job.row]
    while waiting:
        new = after[waiting.pop()] - found
        found |= new
        waiting += new
    return found
