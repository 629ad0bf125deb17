"""A large storm takes fewer solves, and gives the same times."""

import math
import random

import pytest

from restoration._feeder.load_meter import LoadMeter
from restoration._replay.connection import replay_connection
from restoration._replay.timetable import Timetable
from restoration._replay.trace import trace_repairs
from tests.feeder.small import BASES, CIRCUIT, on_engine, read


def random_storm(folder, seed, loops):
    rng = random.Random(seed)
    spans = [(rng.randrange(bus), bus) for bus in range(1, 120)]
    spans += [tuple(rng.sample(range(120), 2)) for _ in range(loops)]
    script = CIRCUIT.replace("bus1=s", "bus1=0")
    script += "".join(
        f"new line.{a}-{b} {a} {b} length=0.1 switch={rng.choice('ynn')}\n" for a, b in spans
    )
    script += "".join(f"new load.{n} bus1={n} conn={rng.choice('wd')}\n" for n in range(120))
    names = [f"line.{a}-{b}" for a, b in spans] + [f"bus.{bus}" for bus in range(0, 120, 9)]
    finish_min = {name: float(rng.randrange(300)) for name in rng.sample(names, 80)}
    finish_min |= {names[-20]: math.inf, names[0]: 0.0}
    return read(folder, script + BASES), finish_min


@pytest.mark.parametrize(("seed", "loops"), [(0, 0), (1, 0), (2, 0), (3, 0), (4, 3), (5, 3)])
def test_rounds_read_what_single_steps_do(tmp_path, monkeypatch, seed, loops):
    feeder, finish_min = random_storm(tmp_path, seed, loops)
    minutes = tuple(sorted(set(finish_min.values()) - {math.inf}))
    timetable = Timetable(feeder.script, finish_min, minutes, by_device=seed % 2 == 1)
    stepwise = on_engine(replay_connection, timetable, True)
    solves, solve = [], LoadMeter.solve
    monkeypatch.setattr(LoadMeter, "solve", lambda meter: solves.append(1) or solve(meter))
    assert on_engine(replay_connection, timetable, False) == stepwise
    assert len(set(stepwise.restored_min.values())) > 5
    assert loops or len(solves) < 10


def test_a_sample_of_steps_is_judged_and_says_so(tmp_path, monkeypatch, no_children):
    monkeypatch.setattr("restoration._replay.limits._SAMPLED_NODE_STEPS", 0)
    feeder, finish_min = random_storm(tmp_path, 0, 0)
    steps = trace_repairs(feeder, list(finish_min.items())).steps
    judged = [step.converged is not None for step in steps]
    assert sum(judged) == 50 < len(judged) and judged[0] and judged[-1]
    steps = trace_repairs(feeder, list(finish_min.items()), every_step=True).steps
    assert all(step.converged for step in steps)
