"""Voltages and loading, apart from what the intact feeder already has."""

import pytest

from restoration._replay.limits import replay_limits
from restoration._replay.records import Violations
from restoration._replay.timetable import Timetable
from tests.feeder.small import BASES, CIRCUIT, LINES, LOADS, MODEL, TIE, on_engine, read

STIFF = CIRCUIT + "~ mvasc3=1e7 mvasc1=1e7\n"
KINDS = ("undervoltage", "overvoltage", "overloads")


def findings(folder, script, finish_min):
    """Those of the intact feeder, of the state after the storm, and of each repair."""
    storm = Timetable(read(folder, script).script, finish_min, sorted(finish_min.values()), False)
    return on_engine(replay_limits, storm).findings


def is_clear(found):
    return found["converged"] and all(found[kind] == Violations() for kind in KINDS)


def test_losing_half_of_a_loop_overloads_the_rest(tmp_path):
    script = """New Line.near s a r1=8 x1=0 r0=8 x0=0 c1=0 c0=0 normamps=60
    New Line.far s m r1=4 x1=0 r0=4 x0=0 c1=0 c0=0
    New Line.rest m a r1=4 x1=0 r0=4 x0=0 c1=0 c0=0
    New Load.a bus1=a kv=12.47 kw=1555.009 pf=1 model=2
    """
    intact, storm, repaired = findings(tmp_path, STIFF + script + BASES, {"line.far": 5})
    # The load is 100 ohms a phase, behind 4 ohms and then behind 8.
    assert intact["min_voltage_pu"] == pytest.approx(100 / 104, abs=1e-4)
    assert (storm["min_voltage_pu"], storm["undervoltage"].count) == (pytest.approx(100 / 108), 2)
    assert {reading.name for reading in storm["undervoltage"].worst} == {"a", "m"}
    amps = 12470 / 3**0.5 / 108
    assert storm["overloads"] == Violations(1, (("line.near", pytest.approx(amps / 0.6, 1e-4)),))
    assert is_clear(intact) and is_clear(repaired)


def test_the_intact_feeders_own_violations_are_no_news(tmp_path):
    script = MODEL + "Vsource.source.pu=1.06\nLine.sa.normamps=1"
    intact, *steps = findings(tmp_path, script, {"line.ab": 5})
    assert (intact["overvoltage"].count, intact["overloads"].worst[0].name) == (4, "line.sa")
    assert all(is_clear(step) and step["max_voltage_pu"] > 1.05 for step in steps)


def test_a_voltage_that_wobbles_over_the_limit_is_no_news(tmp_path):
    script = """~ pu=1.053
    New Line.sa s a r1=0.5 x1=0 r0=0.5 x0=0
    New Line.ab a b length=0.01
    New Load.b bus1=b kw=1555 pf=1
    """
    intact, storm, _ = findings(tmp_path, STIFF + script + BASES, {"line.ab": 5})
    assert [reading.name for reading in intact["overvoltage"].worst] == ["s"]
    assert storm["min_voltage_pu"] > 1.052
    assert is_clear(storm)


def test_a_regulator_does_not_run_away_in_the_dark(tmp_path):
    script = """New Transformer.reg buses=[c d] kvs=[12.47 12.47] kvas=[5000 5000] xhl=0.01
    New RegControl.reg transformer=reg winding=2 vreg=120 ptratio=60 maxtapchange=1
    New Load.d bus1=d kw=100
    Set voltagebases=[12.47]
    Calcv
    """
    feeder = read(tmp_path, MODEL + script)

    def tap_in_the_dark(engine, progress):
        replay_limits(
            engine, progress, Timetable(feeder.script, {"line.ac": 5, "line.ab": 1}, [1], 0)
        )
        engine.api.RegControls.Name("reg")
        return engine.api.RegControls.TapNumber()

    assert on_engine(tap_in_the_dark) == 0


def test_a_regulator_works_again_once_it_is_lit(tmp_path):
    script = """New Transformer.reg buses=[a d] kvs=[12.47 12.47] kvas=[5000 5000] xhl=0.01
    New RegControl.reg transformer=reg winding=2 vreg=120 ptratio=60 band=1
    New Line.de d e length=0.01
    New Load.e bus1=e kw=1555 pf=1
    Edit Line.sa r1=4 r0=4
    """
    model = STIFF + LINES + script + BASES
    *_, unloaded, _ = findings(tmp_path, model, {"line.sa": 1, "line.de": 2})
    assert unloaded["max_voltage_pu"] == pytest.approx(1, abs=0.005)


def test_neutrals_and_dark_buses_are_no_undervoltage(tmp_path):
    script = "New Load.n phases=1 bus1=c.1.4 kv=7.2\nNew Reactor.n phases=1 bus1=c.4 r=5 x=0\n"
    steps = findings(tmp_path, MODEL + script + BASES, {"line.ab": 5})
    assert all(is_clear(step) and step["min_voltage_pu"] > 0.99 for step in steps)


def test_nothing_is_lit_while_the_source_bus_is_out(tmp_path):
    intact, storm, repaired = findings(tmp_path, MODEL, {"bus.s": 5})
    assert is_clear(storm) and "min_voltage_pu" not in storm
    assert repaired["min_voltage_pu"] == pytest.approx(intact["min_voltage_pu"], abs=1e-4)


def test_an_island_without_a_ground_does_not_spoil_the_rest(tmp_path):
    script = TIE + "Disable Line.tie\nNew Load.x phases=1 bus1=x.1.2 conn=delta"
    assert all(map(is_clear, findings(tmp_path, MODEL + script, {"line.ab": 5})))


def test_missing_voltage_bases_come_from_the_ratings(tmp_path):
    script = """New Transformer.t buses=[c d] kvs=[11 0.415] conns=[d y]
    New Transformer.split phases=1 windings=3 buses=[b.1.2 e.1.0 e.0.2] kvs=[11 .23 .23]
    """
    model = (CIRCUIT + LINES + LOADS).replace("12.47", "11") + script
    intact, *_ = findings(tmp_path, model, {})
    assert 0.99 < intact["min_voltage_pu"] <= intact["max_voltage_pu"] < 1.001


def test_one_step_that_does_not_converge_spoils_no_other(tmp_path):
    script = """New Line.weak s a r1=60 x1=0 r0=60 x0=0
    New Line.one s m length=0.1
    New Line.two m a length=0.1
    New Load.a bus1=a kw=3000 pf=1 vminpu=0 vlowpu=0
    """
    steps = findings(tmp_path, STIFF + script + BASES, {"line.one": 5})
    assert [step["converged"] for step in steps] == [True, False, True]
