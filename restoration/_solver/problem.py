"""The problem that the solver sees: a forest of faults, a travel matrix and crews."""

from __future__ import annotations

import copy
import math
from collections.abc import Sequence
from dataclasses import dataclass
from numbers import Real
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from restoration._errors import InputError
from restoration._solver.calendars import Calendar
from restoration._solver.rules import Rules

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Flags = NDArray[np.bool_]
Routes = tuple[tuple[int, ...], ...]

MAX_FAULTS = 5_000
MAX_CREWS = 1_000
MAX_VALUE = 1e15


@dataclass(frozen=True, kw_only=True)
class Crew:
    """One crew of a `Problem`. Times are in the problem's own unit.

    Attributes:
        start: The place where it starts, a row of the travel matrix.
        available: When it sets out, which is also when its first shift begins.
        skills: The skills it has; None for all of them.
        shift: How long it drives and repairs before it rests.
        rest: How long it then rests. Work pauses, and resumes after it.
        first: A fault that it has begun, and must finish before any other.
    """

    start: int = 0
    available: float = 0.0
    skills: frozenset[str] | None = None
    shift: float = math.inf
    rest: float = 0.0
    first: int | None = None

    def __post_init__(self) -> None:
        if not (0 <= self.available <= MAX_VALUE and 0 <= self.rest <= MAX_VALUE):
            raise InputError("A crew's 'available' and 'rest' must be finite and 0 or more.")
        if not self.shift > 0:
            raise InputError("A crew's 'shift' must be more than 0.")
        for field in ("start", "first"):
            if _is_index(getattr(self, field), 2**31):
                object.__setattr__(self, field, int(getattr(self, field)))
        if self.skills is not None:
            skills = [self.skills] if isinstance(self.skills, str) else self.skills
            object.__setattr__(self, "skills", frozenset(skills))

    def clock(self, worked: float) -> float:
        """The time at which the crew has driven and repaired for `worked` in all.

        Work that ends with the shift, give or take rounding, is finished before the rest.
        """
        rests = max(0, math.ceil(worked / self.shift - 1e-9) - 1)
        return self.available + worked + rests * self.rest


@dataclass(frozen=True, init=False, eq=False, repr=False)
class Problem:
    """Faults to repair, checked once and never changed. `dataclasses.replace` makes variants.

    A fault is lit at the latest finish time among itself and its ancestors. The objective is the
    sum of weight × that time. Any one unit of time will do.

    Attributes:
        parent: For each fault, the one directly above it; None or -1 for a root.
        weight: For each fault, what waits for it and for nothing below it.
        repair: For each fault, its repair time.
        travel: Times between places: the depots first, then the faults. It need not be symmetric
            or obey the triangle inequality.
        crews: Each a `Crew`, or only the place where it starts.
        skill: For each fault, the skill that it needs, or None.
        pinned: For each fault, the crew that must repair it; None or -1 for any.
        labels: A name for each fault, by default its number.
        name: A label for reports.
        rules: What a plan adds to its problem, such as ties and the order of jobs. Pass it on
            as it is, or set it to None to drop them; what it holds is private.
    """

    parent: Ints
    weight: Floats
    repair: Floats
    travel: Floats
    crews: tuple[Crew, ...]
    skill: tuple[str | None, ...]
    pinned: Ints
    labels: tuple[str, ...]
    name: str
    rules: Rules | None

    def __init__(
        self,
        parent: Sequence[int | None] | Ints,
        weight: ArrayLike,
        repair: ArrayLike,
        travel: ArrayLike,
        crews: Sequence[Crew | int] = (0,),
        *,
        skill: Sequence[str | None] | None = None,
        pinned: Sequence[int | None] | Ints | None = None,
        labels: Sequence[str] | None = None,
        name: str = "",
        rules: Rules | None = None,
    ) -> None:
        count = len(parent)
        if count > MAX_FAULTS or len(crews) > MAX_CREWS:
            raise InputError(
                f"There are {count:,} faults and {len(crews):,} crews; the limits are "
                f"{MAX_FAULTS:,} and {MAX_CREWS:,}. Split the problem by area."
            )
        if len(crews) == 0:
            raise InputError("'crews' is empty. Give at least one, such as [0].")
        fields = {
            "parent": _indices("parent", parent, count, count),
            "weight": _amounts("weight", weight, count),
            "repair": _amounts("repair", repair, count),
            "travel": _matrix(travel, count),
            "crews": tuple(crew if isinstance(crew, Crew) else Crew(start=crew) for crew in crews),
            "skill": (None,) * count if skill is None else tuple(skill),
            "pinned": _indices(
                "pinned", [None] * count if pinned is None else pinned, count, len(crews)
            ),
            "labels": _labels(labels, count),
            "name": name,
            "rules": None,
        }
        for field, value in fields.items():
            object.__setattr__(self, field, value)
        top_down(self.parent)
        _check_crews(self)
        if rules is not None and not isinstance(rules, Rules):
            raise InputError("'rules' takes only the rules of a plan's problem, or None.")
        if rules is not None and rules != Rules():
            begun = {crew.first for crew in self.crews if crew.first is not None}
            object.__setattr__(self, "rules", rules.checked(count, len(crews), begun))

    @property
    def num_faults(self) -> int:
        """How many faults there are."""
        return len(self.parent)

    @property
    def num_depots(self) -> int:
        """How many places come before the faults: fault i is place `num_depots + i`."""
        return len(self.travel) - len(self.parent)

    def __setstate__(self, fields: dict[str, Any]) -> None:
        """Pickling makes arrays writeable, for which numba would compile its kernels again."""
        self.__dict__.update(fields)
        for value in fields.values():
            if isinstance(value, np.ndarray):
                value.flags.writeable = False

    def __repr__(self) -> str:
        return f"Problem(name={self.name!r}, faults={self.num_faults}, crews={len(self.crews)})"


def variant(problem: Problem, **fields: Any) -> Problem:
    """`dataclasses.replace` for fields that are known to be right: no checks, and no copies."""
    changed = copy.copy(problem)
    for field, value in fields.items():
        object.__setattr__(changed, field, value)
    return changed


def top_down(parent: Ints) -> list[int]:
    """The faults, each after its parent. Refuses a cycle."""
    children: list[list[int]] = [[] for _ in range(len(parent) + 1)]
    for fault, above in enumerate(parent.tolist()):
        children[above].append(fault)
    order = list(children[-1])
    for fault in order:
        order.extend(children[fault])
    if len(order) < len(parent):
        stuck = sorted(set(range(len(parent))) - set(order))
        raise InputError(
            f"'parent' has a cycle: no root lies above faults {stuck[:10]}. "
            "Give the topmost of them the parent null."
        )
    return order


def eligible(problem: Problem) -> NDArray[np.bool_]:
    """A crews × faults table of who may repair what, given skills, pins and begun repairs."""
    table = np.ones((len(problem.crews), problem.num_faults), dtype=np.bool_)
    numbers = np.arange(len(problem.crews))
    for skills in {crew.skills for crew in problem.crews if crew.skills is not None}:
        alike = [crew.skills == skills for crew in problem.crews]
        table[alike] = [skill is None or skill in skills for skill in problem.skill]
    table &= (problem.pinned < 0) | (problem.pinned == numbers[:, None])
    for number, crew in enumerate(problem.crews):
        if crew.first is not None:
            table[numbers != number, crew.first] = False
    return table


def calendars(problem: Problem) -> list[Calendar]:
    """Each crew's calendar: the one in the rules, or else one that keeps `Crew.clock`."""
    given = problem.rules.calendars if problem.rules else {}
    return [given.get(number) or _own_calendar(crew) for number, crew in enumerate(problem.crews)]


def _own_calendar(crew: Crew) -> Calendar:
    if crew.rest == 0 or crew.shift == math.inf:
        return Calendar(least_work=-math.inf)
    window = crew.available, crew.available + crew.shift
    return Calendar(windows=(window,), period=crew.shift + crew.rest, least_work=-math.inf)


def _is_index(value: Any, limit: int, least: int = 0) -> bool:
    """Whole floats count, since that is how many tools write JSON."""
    is_number = isinstance(value, Real) and not isinstance(value, bool)
    return bool(is_number and least <= value < limit and value == int(value))


def _indices(field: str, values: Sequence[int | None] | Ints, count: int, limit: int) -> Ints:
    _check_length(field, len(values), count)
    numbers: list[Any] = [-1 if value is None else value for value in values]
    for position, value in enumerate(numbers):
        if not _is_index(value, limit, least=-1):
            raise InputError(
                f"{field}[{position}] is {value!r}. Use null or a whole number from 0 to "
                f"{limit - 1}."
            )
    array = np.array(numbers, dtype=np.int64)
    array.flags.writeable = False
    return array


def _labels(labels: Sequence[str] | None, count: int) -> tuple[str, ...]:
    # `dataclasses.replace` hands back the default labels, even with another number of faults.
    if labels is None or isinstance(labels, _Numbers):
        return _Numbers(map(str, range(count)))
    _check_length("labels", len(labels), count)
    return tuple(map(str, labels))


class _Numbers(tuple[str, ...]):
    """The labels of faults that were given none."""


def _numbers(field: str, values: ArrayLike) -> Floats:
    try:
        array = np.array(values, dtype=np.float64, order="C")
    except (ValueError, TypeError, OverflowError):
        raise InputError(f"'{field}' must hold numbers only, in rows of equal length.") from None
    wrong = np.argwhere(~((array >= 0) & (array <= MAX_VALUE)))
    if len(wrong):
        where = "".join(f"[{index}]" for index in wrong[0])
        raise InputError(
            f"{field}{where} is {array[tuple(wrong[0])]}. Use a number from 0 to {MAX_VALUE:g}."
        )
    array.flags.writeable = False
    return array


def _amounts(field: str, values: ArrayLike, count: int) -> Floats:
    array = _numbers(field, values)
    if array.ndim != 1:
        raise InputError(f"'{field}' must be a list with one number for each fault.")
    _check_length(field, len(array), count)
    return array


def _matrix(values: ArrayLike, count: int) -> Floats:
    array = _numbers("travel", values)
    if array.ndim != 2 or array.shape[0] != array.shape[1] or len(array) <= count:
        raise InputError(
            f"'travel' has the shape {array.shape}. It must be square, with a row for each depot "
            f"(at least one) and then for each of the {count} faults."
        )
    return array


def _check_length(field: str, length: int, count: int) -> None:
    if length != count:
        raise InputError(
            f"'{field}' has {length} values but 'parent' has {count}. Give one for each fault."
        )


def _check_crews(problem: Problem) -> None:
    _check_length("skill", len(problem.skill), problem.num_faults)
    for number, crew in enumerate(problem.crews):
        if not _is_index(crew.start, len(problem.travel)):
            raise InputError(
                f"Crew {number} starts at place {crew.start!r}. Use a whole number from 0 to "
                f"{len(problem.travel) - 1}."
            )
        if crew.first is not None and not _is_index(crew.first, problem.num_faults):
            raise InputError(f"Crew {number} has begun fault {crew.first!r}, which does not exist.")
    stranded = np.flatnonzero(~eligible(problem).any(axis=0)).tolist()
    if stranded:
        raise InputError(
            f"No crew may repair faults {stranded[:10]}. Check skills, pins and begun repairs."
        )
