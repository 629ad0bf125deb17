"""The arrays that the kernels read and write."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from restoration._solver.problem import Flags, Floats, Ints
from restoration._solver.record_types import Records, record

Indices = NDArray[np.int32]

FRESH = 2**30
"""The `stale` position of a crew whose times are all up to date."""


JOB = record(
    real="repair not_before",
    short="place home urgent optional meshed after_from after_to holds_from holds_to",
)
CREW = record(
    real="available period shift slack overtime least_work leaves",
    short="start begun first_window last_window",
)
NODE = record(
    real="earliest weight late_weight promised",
    short="needs_all inputs_from inputs_to feeds_from feeds_to first end",
)
PRICES = record(real="move overrun horizon", short="any_after")


class Model(NamedTuple):
    """A problem with its rules. One more crew, the last, holds the jobs that are left out.

    Attributes:
        jobs: `home` is the job's crew in the last plan, or -1. It is `meshed` if some weight has
            a way round it or through it to choose. It `holds` the jobs that come `after` it.
        crews: `begun` is a job or -1. The other fields are those of its `Calendar`.
        nodes: The jobs and then the gates. Those from `first` to `end` - 1 feed one another in a
            cycle, and any other input of a gate comes before it.
        links: Each list of jobs or nodes, between a `_from` and a `_to`.
        prices: Of a `move` to another crew, and of an `overrun` of the time when a crew leaves.
            No sensible plan lasts beyond the `horizon`.
    """

    jobs: Records
    crews: Records
    windows: Floats
    nodes: Records
    links: Indices
    travel: Floats
    allowed: Flags
    prices: Records


JOB_STATE = record(
    real="leg worked lit_weight penalty behind charge trial",
    short="follows crew position",
    whole="stamp",
)
NODE_STATE = record(real="time old_time", short="critical old_critical logged queued")
CREW_STATE = record(short="length best_length stale scanned drafted unsaved")
DRAFT = record(short="crew start length")
TALLY = record(real="cost best_cost work", short="drafts active logged", whole="stamp")


class State(NamedTuple):
    """Routes and their times, with room to try a change and take it back.

    Attributes:
        jobs: `leg` is the drive from the place `follows`, and `worked` the crew's driving and
            repairs up to the finish. `lit_weight` is what a delay costs at the nodes whose critical
            job this is, and `penalty` what the search adds to that. `behind` sums both to the end
            of the route, as of its last change. `charge` is for a move and an overrun. One more
            row is critical for the nodes that wait for no job.
        nodes: The `critical` job of a node is the one that sets its time.
        crews: The times of a route are out of date from the position `stale` on.
        drafts: Up to two new ends of routes, from `start` on; `drafted` has their jobs.
        active: The crews that have a stale position.
        log: The nodes that the change at hand has touched.
        dirty: A bit for each gate whose inputs have changed.
    """

    jobs: Records
    nodes: Records
    crews: Records
    routes: Indices
    best_routes: Indices
    drafts: Records
    drafted: Indices
    active: Indices
    log: Indices
    stack: Indices
    dirty: Ints
    tally: Records
