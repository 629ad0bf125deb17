import pytest

from restoration._feeder.branches import read_branches
from restoration._feeder.parts import Terminal
from tests.feeder.small import (
    BASES,
    CIRCUIT,
    LINES,
    LOADS,
    MODEL,
    TIE,
    on_engine,
    read,
    ties,
    warned,
)

SWITCH = "New SwtControl.s SwitchedObj=Line.tie SwitchedTerm=1 "


@pytest.mark.parametrize(
    "opening",
    [
        "~ enabled=no",
        "Disable Line.tie",
        "Open Line.tie 1",
        "Open Line.tie terminal=2\nSolve mode=snap",
        "Open Line.tie 1 1\nOpen Line.tie 2 2\nOpen Line.tie 1 3",
        "~ bus2=c.11.12.13",
        "~ bus2=b.4.5.6",
        SWITCH + "Action=open",
        SWITCH + "Normal=open\nSet controlmode=off",
        SWITCH + "State=open Lock=yes",
        SWITCH + "\nBatchEdit SwtControl..* action=o",
        SWITCH + "Action=open\nSolve\nDisable SwtControl.s",
        "New SwtControl.s action=open\n~ SwitchedObj=Line.tie",
        "New Fuse.f Line.tie 1 state=[open, open, open, ]",
        "New Recloser.r Line.tie 1 action=trip",
        "New Relay.r MonitoredObj=Line.sa SwitchedObj=Line.tie state=open",
        "New Fuse.f Line.tie 1 action=open",
        SWITCH + "Action=open\nClose Line.tie 1",
        "New Relay.r Line.tie 1\nOpen Line.tie 1\nSolve\nEdit Relay.r delay=1",
    ],
)
def test_ways_to_leave_a_tie_open(tmp_path, opening):
    feeder = read(tmp_path, MODEL + TIE + opening)
    assert (ties(feeder), feeder.tree.loops) == (["line.tie"], ())
    assert bool(feeder.branches[-1].when_closed) == ("bus2" not in opening)


@pytest.mark.parametrize(
    "closing",
    [
        "",
        "Open Line.tie 1 2",
        SWITCH + "Normal=open State=closed",
        SWITCH + "Action=open\nSwtControl.s.action=close",
        SWITCH + "State=open\nClose Line.tie 1",
        SWITCH + "Lock=yes\nEdit SwtControl.s State=open",
        SWITCH + "\nOpen Line.tie 1\nSet mode=snap",
        "Open Line.tie 1\nNew Fuse.f Line.tie 1 state=[closed closed closed]",
    ],
)
def test_a_tie_that_ends_up_closed_makes_a_loop(tmp_path, closing):
    feeder = read(tmp_path, MODEL + TIE + closing)
    assert (ties(feeder), len(feeder.tree.loops)) == ([], 1)


@pytest.mark.parametrize(
    ("opening", "device", "is_open_in_opendss"),
    [
        (SWITCH + "State=open", "switch", True),
        (SWITCH + "Action=open", "switch", True),
        (SWITCH + "State=open Lock=yes", "switch", True),
        (SWITCH + "Normal=close State=open", "switch", True),
        (SWITCH + "\nDisable Line.tie", "switch", True),
        (SWITCH + "Action=open Lock=yes\nSolve", "switch", False),
        (SWITCH + "Lock=yes\n~ State=open", "switch", False),
        (SWITCH + "Lock=yes Normal=open", "switch", False),
        (SWITCH + "Action=open\nSet controlmode=off", "switch", False),
        ("New SwtControl.s State=open SwitchedObj=Line.tie", "switch", False),
        ("New Fuse.f Line.tie 1 State=open", "fuse", False),
        ("New Fuse.f Line.tie 1\nOpen Line.tie 1", "fuse", True),
        ("New Fuse.f Line.tie 1\nDisable Line.tie", "fuse", True),
        ("New Recloser.r Line.tie 1 Normal=close State=open", "recloser", True),
        ("New Relay.r Line.tie 1 type=voltage\nOpen Line.tie 1", "relay", False),
        ("New Relay.r Line.tie 1 type=voltage\nDisable Line.tie", "relay", True),
    ],
)
def test_a_tie_keeps_its_device_and_its_state(tmp_path, opening, device, is_open_in_opendss):
    def solve_again(engine, progress, script):
        engine.rebuild(script)
        for command in ("set controlmode=static", "solve", "reset", "solve mode=snap"):
            engine.api.Text.Command(command)
        return read_branches(engine)[-1]

    feeder = read(tmp_path, MODEL + TIE + opening)
    for tie in (feeder.branches[-1], on_engine(solve_again, feeder.script)):
        assert (tie.name, tie.closed, tie.device) == ("line.tie", False, device)
        assert tie.when_closed == (Terminal("b", (1, 2, 3)), Terminal("c", (1, 2, 3)))
    assert warned(feeder, "OpenDSS") != is_open_in_opendss, feeder.warnings


def test_an_open_conductor_has_no_node(tmp_path):
    feeder = read(tmp_path, MODEL + "New Fuse.f Line.ab 2 state=[closed open closed]")
    assert feeder.branches[1].terminals == (Terminal("a", (1, 2, 3)), Terminal("b", (1, 0, 3)))


@pytest.mark.parametrize(
    ("script", "device", "warning"),
    [
        ("New Fuse.f Line.ab 1 RatedCurrent=0.1 FuseCurve=tlink", "fuse", "would operate"),
        ("New Recloser.r Line.ab 1 PhaseTrip=0.1", "recloser", "would operate"),
        ("New Relay.r Line.sa 1 Line.ab 1 PhaseCurve=d PhaseTrip=0.1", "relay", "would operate"),
        ("New Fuse.f Line.ab 1 RatedCurrent=90 FuseCurve=gone", "fuse", "Settings of devices"),
        ("New Relay.r Line.ab 1 type=generic", "relay", "Settings of devices"),
        ("New SwtControl.s Line.ab 1", "switch", None),
        ("Edit Line.ab switch=yes", "switch", None),
        ("Edit Line.ab switch=yes\nNew Fuse.f Line.ab 1 RatedCurrent=90", "fuse", None),
        ("New Fuse.f Line.ab 1 enabled=no", None, None),
    ],
)
@pytest.mark.parametrize("end", ["", "Solve"])
def test_devices_are_found_and_load_never_trips_them(tmp_path, script, device, warning, end):
    feeder = read(tmp_path, f"{MODEL}{script}\n{end}")
    assert [branch.device for branch in feeder.branches] == [None, device, None]
    assert ties(feeder) == []
    assert warned(feeder, warning) if warning else feeder.warnings == ()


@pytest.mark.parametrize(("nodes", "device"), [(".1", None), (".2", "fuse")])
def test_a_device_is_bypassed_only_on_its_own_phase(tmp_path, nodes, device):
    script = f"""New Line.fused phases=1 bus1=c.1 bus2=d.1
    New Line.beside phases=1 bus1=d{nodes} bus2=c{nodes}
    New Fuse.f Line.fused 1"""
    feeder = read(tmp_path, MODEL + script)
    assert feeder.branch_named["line.fused"].device == device
    assert warned(feeder, "line.beside runs beside the fuse line.fused") == (device is None)


def test_series_elements_are_branches_and_shunts_are_not(tmp_path):
    script = """New Reactor.series bus1=c bus2=d r=0 x=1
    New Reactor.shunt bus1=d kvar=10
    New Capacitor.shunt bus1=d kvar=10
    New Capacitor.floating bus1=d bus2=d.4.4.4 kvar=10
    New Reactor.neutral phases=1 bus1=d.4 bus2=d.0 r=5 x=0
    New Reactor.within bus1=d bus2=d.5.6.7 r=0 x=1
    New Transformer.split phases=1 windings=3 buses=[d.2 e.1.0 e.0.2] kvs=[7.2 .12 .12]
    New Transformer.three windings=3 buses=[d f g] kvs=[12.47 4.16 .48]
    """
    branches = {b.name: b for b in read(tmp_path, MODEL + script).branches[3:]}
    assert {name: branch.buses for name, branch in branches.items()} == {
        "reactor.series": ("c", "d"),
        "reactor.within": ("d",),
        "transformer.split": ("d", "e"),
        "transformer.three": ("d", "f", "g"),
    }
    assert [t.nodes for t in branches["transformer.split"].terminals] == [(2, 0), (1, 0), (0, 2)]


def test_loads_without_supply(tmp_path):
    script = """New Line.one phases=1 bus1=c.1 bus2=d.1
    New Load.lit phases=1 bus1=d.1 kv=7.2
    New Load.wrong_phase phases=1 bus1=d.2 kv=7.2
    New Load.nowhere phases=1 bus1=x.1.2 conn=delta
    New Load.off bus1=c enabled=no
    New Generator.large bus1=y kw=5000
    New Load.by_generator bus1=y
    """
    feeder = read(tmp_path, MODEL + script)
    assert [(load.name, load.supplied) for load in feeder.loads[2:]] == [
        ("load.lit", True),
        ("load.wrong_phase", False),
        ("load.nowhere", False),
        ("load.by_generator", False),
    ]
    assert warned(feeder, "no supply", "load.wrong_phase")


def test_a_wrong_rated_kv_neither_hides_a_supply_nor_makes_one(tmp_path):
    script = """New Transformer.t phases=1 buses=[c.1 house.1] kvs=[7.2 .12]
    New Load.house phases=1 bus1=house.1 kw=3
    New Line.long bus1=c bus2=d length=3 units=km
    Open Line.long 1 2
    New Load.induced phases=1 bus1=d.2 kv=7.2 kw=0.2
    """
    feeder = read(tmp_path, MODEL + script)
    assert [load.supplied for load in feeder.loads[2:]] == [True, False]
    assert warned(feeder, "rated kV", "load.house is rated for 12,470 V and has 120 V.")


@pytest.mark.parametrize("load", ["phases=1 bus1=c.1 kv=12.47", "bus1=c kv=7.2"])
def test_a_rating_that_is_off_by_the_root_of_three(tmp_path, load):
    assert warned(read(tmp_path, f"{MODEL}New Load.x {load}"), "rated kV", "load.x")


def test_a_second_source_is_a_second_root(tmp_path):
    script = "New Vsource.two bus1=x basekv=12.47\nNew Vsource.off bus1=y enabled=no"
    assert [source.bus for source in read(tmp_path, MODEL + script).sources] == ["s", "x"]


@pytest.mark.parametrize(
    ("start", "is_mended"),
    [
        ("Set DefaultBaseFrequency=50\nClear\n" + CIRCUIT, False),
        (CIRCUIT + "~ frequency=50\n", True),
        ("Set DefaultBaseFrequency=60\n" + CIRCUIT + "~ frequency=50 basefreq=50\n", True),
    ],
)
def test_50_hz(tmp_path, start, is_mended):
    feeder = read(tmp_path, start + LINES + LOADS + BASES)
    assert all(load.supplied for load in feeder.loads)
    assert warned(feeder, "50 Hz, not 60 Hz") == is_mended


@pytest.mark.parametrize("option", ["DefaultBaseFrequency", "BaseFrequency", "Frequency"])
def test_a_frequency_that_is_set_too_late(tmp_path, option):
    feeder = read(tmp_path, f"{CIRCUIT}Set {option}=50\n{LINES}{LOADS}{BASES}")
    assert all(load.supplied for load in feeder.loads)
    assert warned(feeder, "too late", "before 'New Circuit'", "50 Hz, not 60 Hz")


@pytest.mark.parametrize(
    "element",
    [
        "New Line.z bus1=c bus2=d r1=0 x1=0",
        "New Line.z bus1=c bus2=d length=0",
        "New Line.z phases=1 bus1=c.1 bus2=d.1 rmatrix=[0] xmatrix=[0]",
        "New Linecode.none r1=0 x1=0 r0=0 x0=0\nNew Line.z bus1=c bus2=d linecode=none",
        "New Reactor.z bus1=c bus2=d r=0 x=0",
    ],
)
@pytest.mark.parametrize("end", ["", "Calcv\nSolve"])
def test_a_zero_impedance_becomes_a_tiny_one(tmp_path, element, end):
    feeder = read(tmp_path, f"{MODEL}{element}\nNew Load.d phases=1 bus1=d.1 kv=7.2\n{end}")
    assert [load.supplied for load in feeder.loads] == [True] * 3
    assert warned(feeder, "impedance is zero", ".z.")
