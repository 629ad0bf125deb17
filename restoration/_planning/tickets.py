"""Give each ticket that is only a point the line or transformer nearest to it."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from restoration._errors import InputError
from restoration._feeder.join import broken_models
from restoration._feeder.parts import Branch
from restoration._files.table import refuse_rows
from restoration._phrases import distance, some_of
from restoration._planning.territory import Territory
from restoration._solver.problem import Floats
from restoration._tables.job import Damage, Job
from restoration._tables.repair_times import is_transformer
from restoration._travel.district import lonlat_of
from restoration._travel.geometry import Plane
from restoration._travel.site import Site

FAR_M = 100.0
TOO_FAR_M = 2_000.0
# A phone's position is good to about this.
CLOSE_CALL_M = 10.0
_MOST_RIVALS = 4
_LONG_SPAN_M = 500.0


class _Near(NamedTuple):
    element: str
    away_m: float


def snap_points(damage: Damage, territory: Territory) -> Damage:
    """Fill in the elements. A row that is over, and lies nowhere near, is left with none."""
    points = [job for job in (*damage.jobs, *damage.done) if not job.element and job.lonlat]
    to_do = [job for job in damage.jobs if not job.element]
    if to_do and not territory.geography.on_map:
        raise InputError(
            f"{damage.label}: {some_of([job.name for job in to_do])} has a point and no element, "
            "but the feeder is not on the map. Place it with --crs, or name the elements."
        )
    if not points or not territory.geography.on_map:
        return damage
    near = dict(zip((job.row for job in points), _nearest(points, territory), strict=True))
    _refuse_doubtful(damage.label, [job for job in to_do if not job.member], near, territory)
    refuse_rows(
        damage.label,
        [(job.row, _too_far(job, territory)) for job in to_do if not near[job.row]],
    )

    def snapped(job: Job) -> Job:
        if not near.get(job.row):
            return job
        return job._replace(element=near[job.row][0].element, snap_m=near[job.row][0].away_m)

    calls = {job.name: near[job.row] for job in to_do}
    note = "A point is on the nearest line, or on the nearest transformer if its type says so."
    return damage._replace(
        jobs=tuple(map(snapped, damage.jobs)), done=tuple(map(snapped, damage.done))
    ).noting(
        assumptions=[note] if to_do else [],
        warnings=[*_far_warnings(calls), *_close_calls(calls, territory)],
    )


class _Spans:
    """The branches of one class, as straight lines in metres."""

    def __init__(self, territory: Territory, kind: str, plane: Plane) -> None:
        feeder, xy = territory.feeder, territory.geography.bus_xy
        located = feeder.xy.keys()

        def doubt(branch: Branch) -> tuple[bool, bool, bool]:
            return not branch.closed, not located >= set(branch.buses), not branch.length_km

        # Of those that are equally near, the first is chosen: a real span before a switch.
        branches = sorted(
            (each for each in feeder.branches if feeder.class_of(each.name) == kind), key=doubt
        )
        self._names = [branch.name for branch in branches]
        self._from = plane.metres([xy[branch.buses[0]] for branch in branches])
        self._along = plane.metres([xy[branch.buses[-1]] for branch in branches]) - self._from
        self._squared_length = np.maximum((self._along**2).sum(axis=1), 1e-12)
        self._members = np.array([feeder.split(name)[0] for name in self._names], dtype=np.str_)
        ends = np.stack([self._from, self._from + self._along])
        self._low, self._high = ends.min(axis=0).T.copy(), ends.max(axis=0).T.copy()

    def near(self, point: Floats, member: str) -> list[_Near]:
        """The nearest, and then those that are nearly as near. Empty if all are too far."""
        at, reach_m = point[:, None], 2 * TOO_FAR_M
        spans = np.flatnonzero(((self._low < at + reach_m) & (self._high > at - reach_m)).all(0))
        spans = spans[self._members[spans] == member] if member else spans
        offset, along = point - self._from[spans], self._along[spans]
        share = ((offset * along).sum(axis=1) / self._squared_length[spans]).clip(0, 1)
        away_m = np.hypot(*(offset - share[:, None] * along).T).round(2)
        if (least_m := away_m.min(initial=np.inf)) > TOO_FAR_M:
            return []
        close = np.flatnonzero(away_m <= least_m + max(CLOSE_CALL_M, least_m / 4))
        close = close[np.argsort(away_m[close], kind="stable")][: 1 + _MOST_RIVALS]
        return [_Near(self._names[spans[each]], away_m.item(each)) for each in close]


def _nearest(jobs: Sequence[Job], territory: Territory) -> list[list[_Near]]:
    plane = Plane(territory.geography.bus_xy[territory.feeder.sources[0].bus])
    lines, transformers = (_Spans(territory, kind, plane) for kind in ("line", "transformer"))
    points = plane.metres(np.array([job.lonlat for job in jobs]))
    return [
        (transformers.near(point, job.member) if is_transformer(job.type) else [])
        or lines.near(point, job.member)
        for job, point in zip(jobs, points, strict=True)
    ]


def _refuse_doubtful(
    label: str, jobs: Sequence[Job], near: dict[int, list[_Near]], territory: Territory
) -> None:
    """Refuse points that may be on a feeder which was left out. Its lines are not known, so
    that is any point, unless the table of feeders places its buses far from there.
    """
    feeder, doubts = territory.feeder, dict[int, list[str]]()
    for left_out in feeder.left_out:
        centre = territory.geography.bus_xy[feeder.sources[0].bus]
        plane, buses = Plane(centre), lonlat_of(left_out, centre)
        buses_m = None if buses is None else plane.metres(buses)
        for job in jobs:
            point = plane.metres(np.array(job.lonlat))
            away_m = 0.0 if buses_m is None else np.hypot(*(buses_m - point).T).min()
            if away_m < (near[job.row][0].away_m if near[job.row] else TOO_FAR_M) + _LONG_SPAN_M:
                doubts.setdefault(job.row, []).append(left_out.name)
    fix = "whose model cannot be read. Mend the model, or give the row its feeder or its element."
    problems = [
        (row, f"its point may be on {some_of(names)}, {fix}") for row, names in doubts.items()
    ]
    refuse_rows(label, problems, broken_models(feeder.left_out))


def _too_far(job: Job, territory: Territory) -> str:
    try:
        territory.geography.position(Site(job.id or "its point", lonlat=job.lonlat))
    except InputError as error:
        return str(error)
    of = f" of {job.member}" if job.member else ""
    return (
        f"{job.id or 'its point'} is over {distance(TOO_FAR_M)} from every line{of}. Check its "
        "lon and lat, name its element, or leave it to the plan of its own feeder."
    )


def _far_warnings(calls: dict[str, list[_Near]]) -> list[str]:
    far = [
        f"{name} ({distance(near[0].away_m)} from {near[0].element})"
        for name, near in calls.items()
        if near[0].away_m > FAR_M
    ]
    fix = "If that is the wrong element, name the right one."
    return [f"Far from the feeder: {some_of(far, 10)}. {fix}"] if far else []


def _close_calls(calls: dict[str, list[_Near]], territory: Territory) -> list[str]:
    """Where a rival element would darken other customers than the chosen one."""
    elements = dict.fromkeys(each.element for near in calls.values() if near[1:] for each in near)
    if not elements:
        return []
    bit_of = {element: 1 << number for number, element in enumerate(elements)}
    dark_in = territory.topology.darkened(bit_of.items(), len(bit_of))
    customers: dict[int, float] = {}
    for what_ifs, count in zip(dark_in, territory.customers.count.tolist(), strict=True):
        customers[what_ifs] = customers.get(what_ifs, 0.0) + count

    def darkens(near: _Near) -> set[int]:
        return {each for each in customers if each & bit_of[near.element] and customers[each]}

    def told(near: _Near) -> str:
        out = sum(customers[each] for each in darkens(near))
        return f"{near.element} ({distance(near.away_m)}, {out:,.0f} out)"

    doubts = []
    for name, (chosen, *rivals) in calls.items():
        rival = next((each for each in rivals if darkens(each) != darkens(chosen)), None)
        if rival is not None:
            doubts.append(f"{name} is on {told(chosen)}, and could be on {told(rival)}")
    fix = "Name the element to settle it."
    return [f"A close call: {some_of(doubts, 20, '; ')}. {fix}"] if doubts else []
