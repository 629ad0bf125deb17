"""What ties and a storm desk add to a problem. A job is a fault, or a switch to be worked."""

from __future__ import annotations

import graphlib
import math
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace

from restoration._errors import InputError
from restoration._solver.calendars import Calendar
from restoration._solver.supply import Supply


class JobsError(InputError):
    """Some jobs cannot be planned. `jobs` has their numbers, so that a caller can name them."""

    def __init__(self, message: str, jobs: Iterable[int] = ()) -> None:
        super().__init__(message)
        self.jobs = tuple(jobs)


class CircleError(JobsError):
    """Each of the jobs comes after the one before it, and the first after the last."""


class CrewsLeaveError(JobsError):
    """No routes were found that finish the jobs before the crews that may do them leave."""

    @classmethod
    def of(cls, jobs: Sequence[int]) -> CrewsLeaveError:
        """The error for these jobs."""
        return cls(
            f"No routes were found that finish jobs {list(jobs[:10])} before the crews that may "
            "do them leave. Let a crew stay longer, or add one.",
            jobs,
        )


@dataclass(frozen=True, kw_only=True, repr=False)
class Rules:
    """Rules by the numbers of jobs and crews. The last five fields only steer the search.

    Attributes:
        supply: If given, the objective is the sum over its gates of weight × time. The problem's
            own `parent` and `weight` then describe the normal feed, for the dispatch rules.
        optional: Jobs that may be left out of the routes, and then never finish.
        after: For a job, those that must be finished before it starts.
        not_before: For a job, the earliest that it may start.
        urgent: Jobs that come before a crew's others, except one that it has begun.
        calendars: For a crew, what takes the place of its `shift` and `rest`.
        start: Routes to search from; by default `previous`. They may lack jobs, or break rules.
        previous: The routes of the last plan, as far as its jobs and crews are still there.
        move_cost: What giving a job to another crew than in `previous` must gain.
        promised: For a gate, or with no supply for a fault, the time that was announced.
        late_cost: Weight × time past a promise counts this many times more.
    """

    supply: Supply | None = None
    optional: Collection[int] = frozenset()
    after: Mapping[int, Collection[int]] = field(default_factory=dict)
    not_before: Mapping[int, float] = field(default_factory=dict)
    urgent: Collection[int] = frozenset()
    calendars: Mapping[int, Calendar] = field(default_factory=dict)
    start: Sequence[Sequence[int]] = ()
    previous: Sequence[Sequence[int]] = ()
    move_cost: float = 0.0
    promised: Mapping[int, float] = field(default_factory=dict)
    late_cost: float = 0.0

    def checked(self, jobs: int, crews: int, begun: set[int]) -> Rules | None:
        """A copy with all that follows from the rules spelt out, or None if they say nothing.

        A job that is begun waits for nothing. What an urgent job waits for is urgent, and what a
        job that must be done waits for must be done.
        """
        self._check_numbers(jobs, crews)
        after = {
            int(job): tuple(sorted(set(map(int, others))))
            for job, others in self.after.items()
            if len(others) and job not in begun
        }
        try:
            order = list(graphlib.TopologicalSorter(after).static_order())
        except graphlib.CycleError as error:
            circle = error.args[1][:-1]
            message = f"Jobs {circle[:10]} wait for one another. Take one out of 'after'."
            raise CircleError(message, circle) from None
        urgent, optional = set(map(int, self.urgent)), set(map(int, self.optional)) - begun
        for job in reversed(order):
            if job in urgent:
                urgent.update(after.get(job, ()))
            if job not in optional:
                optional.difference_update(after.get(job, ()))
        rules = replace(
            self,
            supply=None if self.supply is None else tuple(self.supply),
            optional=frozenset(optional),
            after=after,
            not_before={
                int(job): float(time)
                for job, time in self.not_before.items()
                if time > 0 and job not in begun
            },
            urgent=frozenset(urgent - begun),
            calendars=dict(self.calendars),
            start=tuple(tuple(map(int, route)) for route in self.start),
            previous=tuple(tuple(map(int, route)) for route in self.previous),
            promised=dict(self.promised),
        )
        return None if rules == Rules(move_cost=self.move_cost, late_cost=self.late_cost) else rules

    def _check_numbers(self, jobs: int, crews: int) -> None:
        gates = self.supply or ()
        lists = [self.optional, self.urgent, self.after, self.not_before, *self.after.values()]
        lists += [*self.start, *self.previous, *(gate.jobs for gate in gates)]
        fits = (
            _within(lists, jobs)
            and _within([gate.gates for gate in gates], len(gates))
            and _within([self.promised], jobs if self.supply is None else len(gates))
            and _within([self.calendars], crews)
            and {len(self.start), len(self.previous)} <= {0, crews}
        )
        if not fits:
            raise InputError(
                "'rules' are those of a problem with other faults or crews. Set them to None."
            )
        amounts = [self.move_cost, self.late_cost, *(gate.weight for gate in gates)]
        times = [*self.not_before.values(), *(gate.earliest for gate in gates)]
        if not (all(0 <= x < math.inf for x in amounts) and all(map(math.isfinite, times))):
            raise InputError("'rules' need finite times, and finite weights of 0 or more.")


def _within(lists: Iterable[Iterable[int]], limit: int) -> bool:
    return all(0 <= number < limit for numbers in lists for number in numbers)
