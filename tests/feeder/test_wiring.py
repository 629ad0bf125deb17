import pytest

from restoration._feeder.parts import Terminal
from tests.feeder.small import BASES, CIRCUIT, LINES, LOADS, MODEL, TIE, read, ties, warned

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
        "Open Line.tie 1\nNew Fuse.f Line.tie 1 state=[closed closed closed]",
    ],
)
def test_ways_to_leave_a_tie_open(tmp_path, opening):
    feeder = read(tmp_path, MODEL + TIE + opening)
    assert (ties(feeder), feeder.tree.loops) == (["line.tie"], ())


@pytest.mark.parametrize(
    "closing",
    [
        "",
        "Open Line.tie 1 2",
        SWITCH + "Normal=open State=closed",
        SWITCH + "Action=open\nSwtControl.s.action=close",
        SWITCH + "Action=open\nClose Line.tie 1",
    ],
)
def test_a_tie_that_ends_up_closed_makes_a_loop(tmp_path, closing):
    feeder = read(tmp_path, MODEL + TIE + closing)
    assert (ties(feeder), len(feeder.tree.loops)) == ([], 1)


def test_an_open_conductor_has_no_node(tmp_path):
    feeder = read(tmp_path, MODEL + "New Fuse.f Line.ab 2 state=[closed open closed]")
    assert feeder.branches[1].terminals == (Terminal("a", (1, 2, 3)), Terminal("b", (1, 0, 3)))


@pytest.mark.parametrize(
    ("script", "device"),
    [
        ("New Fuse.f Line.ab 1 RatedCurrent=0.1 FuseCurve=tlink", "fuse"),
        ("New Recloser.r Line.ab 1 PhaseTrip=0.1", "recloser"),
        ("New Relay.r Line.sa 1 Line.ab 1 PhaseCurve=d PhaseTrip=0.1", "relay"),
        ("New SwtControl.s Line.ab 1", "switch"),
        ("Edit Line.ab switch=yes", "switch"),
        ("Edit Line.ab switch=yes\nNew Fuse.f Line.ab 1", "fuse"),
        ("New Fuse.f Line.ab 1 enabled=no", None),
    ],
)
def test_devices_are_found_and_load_never_trips_them(tmp_path, script, device):
    feeder = read(tmp_path, f"{MODEL}{script}\nSolve")
    assert [branch.device for branch in feeder.branches] == [None, device, None]
    assert (ties(feeder), feeder.warnings) == ([], ())


def test_series_elements_are_branches_and_shunts_are_not(tmp_path):
    script = """New Reactor.series bus1=c bus2=d r=0 x=1
    New Reactor.shunt bus1=d kvar=10
    New Capacitor.shunt bus1=d kvar=10
    New Capacitor.floating bus1=d bus2=d.4.4.4 kvar=10
    New Transformer.split phases=1 windings=3 buses=[d.2 e.1.0 e.0.2] kvs=[7.2 .12 .12]
    New Transformer.three windings=3 buses=[d f g] kvs=[12.47 4.16 .48]
    """
    branches = {b.name: b for b in read(tmp_path, MODEL + script).branches[3:]}
    assert {name: branch.buses for name, branch in branches.items()} == {
        "reactor.series": ("c", "d"),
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
