import dataclasses
import math

import pytest

from restoration._errors import InputError
from restoration._replay.trace import trace_repairs
from tests.feeder.small import MODEL, read


@pytest.fixture(scope="module")
def feeder(tmp_path_factory):
    """Stripped of all that the planner reads, which the replay must not need."""
    whole = read(tmp_path_factory.mktemp("model"), MODEL + "New Load.a bus1=a kw=10")
    return dataclasses.replace(whole, buses=(), branches=(), loads=(), sources=())


def test_a_step_for_each_distinct_finite_time(feeder):
    repairs = [("line.ab", 20), ("line.sa", 0), ("line.ab", 10), ("bus.a", 10), ("bus.c", math.inf)]
    shares = []
    trace = trace_repairs(feeder, repairs, progress=lambda step, share: shares.append(share))
    assert trace.restored_min == {"load.b": 20, "load.c": math.inf, "load.a": 10}
    assert [(s.minute, s.repaired, s.kw_served, s.loads_energized) for s in trace.steps] == [
        (0, (), 0, 0),
        (0, ("line.sa",), 0, 0),
        (10, ("line.ab", "bus.a"), 10, 1),
        (20, ("line.ab",), 110, 2),
    ]
    assert (trace.intact.kw_served, trace.intact.min_voltage_bus) == (310, "c")
    assert all(step.converged for step in trace.steps)
    assert (trace.warnings, shares) == ((), [None, 0, 0.25, 0.5, 0.75])


def test_no_repairs_no_devices_and_no_limits(feeder):
    trace = trace_repairs(feeder, [], isolation="device", check_limits=False)
    assert set(trace.restored_min.values()) == {0}
    assert [(step.kw_served, step.converged) for step in trace.steps] == [(310, None)]
    assert "no fuse, recloser, relay or switch" in trace.warnings[0]


def test_a_model_that_does_not_converge_still_gives_times(tmp_path):
    heavy = read(tmp_path, MODEL + "Edit Load.c kw=9e5 vminpu=0 vlowpu=0")
    trace = trace_repairs(heavy, [("line.ab", 5)])
    assert trace.restored_min == {"load.b": 5, "load.c": 0}
    assert (trace.intact.converged, trace.steps[0].min_voltage_pu) == (False, None)
    assert "does not converge" in trace.warnings[0]


@pytest.mark.parametrize(
    ("repair", "message"),
    [
        (("line.abb", 1), "no line.abb. Did you mean line.ab"),
        (("line.ab", -1), "minute -1"),
        (("line.ab", math.nan), "minute nan"),
    ],
)
def test_bad_repairs(feeder, repair, message):
    with pytest.raises(InputError, match=message):
        trace_repairs(feeder, [repair], check_limits=False)
