"""The least time that each repair takes, and the earliest that each fault can be lit."""

from typing import NamedTuple

import numpy as np

from restoration._solver.dispatch import shortest_drive
from restoration._solver.fleet.model import Fleet, original_numbers
from restoration._solver.problem import Floats, Ints, Problem
from restoration._solver.record_types import Records


class Earliest(NamedTuple):
    """Limits that hold in every plan. None of them needs the triangle inequality.

    Attributes:
        duration: For each fault, its repair and the shortest drive to it.
        lit: For each fault, the earliest that it can be lit.
        lead: For each crew, the work that it does before its first free choice begins its
            `duration`: a begun repair, and the part of the first drive that is above the shortest.
    """

    duration: Floats
    lit: Floats
    lead: Floats


def after_begun(fleet: Fleet) -> tuple[Ints, Floats]:
    """For each crew, its place and its work done once any begun repair is finished."""
    crews = fleet.crews
    busy, site = crews["begun"] >= 0, fleet.faults[crews["begun"]]
    worked = fleet.travel[crews["start"], site["place"]] + site["repair"]
    return np.where(busy, site["place"], crews["start"]).astype(np.int64), np.where(busy, worked, 0)


def earliest(problem: Problem, fleet: Fleet) -> Earliest:
    """Work out the limits.

    A crew comes to a fault straight from where it is, or after one other repair at the least.
    And no crew is there sooner than the quickest chain of repairs from any crew allows.
    """
    faults, crews = fleet.faults, fleet.crews
    place, worked = after_begun(fleet)
    legs = fleet.travel[np.ix_(place, faults["place"])] + faults["repair"]
    busy = np.flatnonzero(crews["begun"] >= 0)
    legs[~fleet.allowed] = np.inf
    legs[busy, crews["begun"][busy]] = np.inf
    drive = shortest_drive(problem)[original_numbers(fleet)]
    duration = np.minimum(drive + faults["repair"], legs.min(axis=0))

    least_work = worked[:, None] + np.minimum(legs, legs.min(axis=1)[:, None] + duration)
    by_crew = np.where(fleet.allowed, _clocks(crews, least_work), np.inf).min(axis=0)
    direct = ((crews["available"] + worked)[:, None] + legs).min(axis=0)
    finish = np.maximum(by_crew, _through_others(fleet, direct, duration))
    finish[crews["begun"][busy]] = _clocks(crews, worked[:, None])[busy, 0]

    lit = [*finish.tolist(), 0.0]
    for fault, above in enumerate(faults["parent"].tolist()):
        lit[fault] = max(lit[fault], lit[above])
    lead = worked + (legs - duration).min(axis=1)
    duration[crews["begun"][busy]] = 0.0
    return Earliest(duration, np.array(lit[:-1]), lead)


def _clocks(crews: Records, worked: Floats) -> Floats:
    """`Crew.clock` for a row of amounts of work for each crew."""
    shifts = np.where(np.isfinite(worked), worked, 0) / crews["shift"][:, None]
    rests = np.maximum(0, np.ceil(shifts - 1e-9) - 1)
    clocks: Floats = crews["available"][:, None] + worked + rests * crews["rest"][:, None]
    return clocks


def _through_others(fleet: Fleet, direct: Floats, duration: Floats) -> Floats:
    """Dijkstra's algorithm over repairs, from the times at which crews can finish each at once."""
    place, repair = fleet.faults["place"].astype(np.intp), fleet.faults["repair"].copy()
    finish, settled = direct.copy(), np.zeros(len(direct))
    for _ in range(len(finish)):
        fault = (finish + settled).argmin()
        if (finish[fault] + duration >= finish).all():
            break
        settled[fault] = np.inf
        np.minimum(finish, finish[fault] + fleet.travel[place[fault]][place] + repair, out=finish)
    return finish
