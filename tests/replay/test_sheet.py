"""A sheet is carried out step by step, and each way for it to fail does."""

import math

import pytest

from restoration._feeder.sheet import Limits, SheetStep, SwitchRule
from restoration._replay.trace import trace_repairs
from tests.feeder.small import BASES, read

pytestmark = pytest.mark.usefixtures("no_children")

# s - a = b - c ~ e - d - s, where = is a switch and ~ the tie.
RING = """New Circuit.ring basekv=12.47 bus1=s mvasc3=1e7 mvasc1=1e7
New Line.sa s a length=0.1
New Line.ab a b switch=y
New Line.bc b c length=0.1
New Line.sd s d length=0.1
New Line.de d e length=0.1
New Line.tie c e switch=y
New Load.a bus1=a kw=100
New Load.b bus1=b kw=100
New Load.c bus1=c kw=100
New Load.e bus1=e kw=100
"""
OPEN = "Open Line.tie 1\n"
THERE_AND_BACK = "5 close tie, 60 open tie"
# The four loads are 100 ohms a phase together, or 300 and 400 by threes and alone.
RESISTIVE = (
    "BatchEdit Load..* kw=388.752 pf=1 model=2\nBatchEdit Line..* r1=1e-4 r0=1e-4 x1=0 x0=0\n"
)
WEAK = RESISTIVE + "Line.de.r1=10 r0=10 length=1\n"
REGULATOR = """Edit Line.bc bus1=r
New Transformer.reg buses=[b r] kvs=[12.47 12.47] kvas=[5000 5000] xhl=0.01
New RegControl.control transformer=reg winding=2 vreg=126 ptratio=60
"""


def sheet_of(text):
    """From `minute action element [crew [arrive_min]]`, with commas between the rows."""
    rows = []
    for row in filter(None, text.split(",")):
        minute, action, name, *sent = row.split()
        element = name if "." in name else f"line.{name}"
        rows.append(SheetStep(float(minute), element, action, *sent[:1], *map(float, sent[1:])))
    return rows


@pytest.fixture
def run(tmp_path):
    def carry_out(sheet, extra="", repairs=None, tie=OPEN, **options):
        feeder = read(tmp_path, RING + extra + BASES + tie)
        finishes = list((repairs or {"line.sa": 60}).items())
        return trace_repairs(feeder, finishes, sheet=sheet_of(sheet), **options)

    return carry_out


def times(trace):
    assert trace.failures == ()
    return [trace.restored_min[f"load.{name}"] for name in "abce"]


def the_failure(trace):
    (failure,) = trace.failures
    return failure


@pytest.mark.parametrize(
    "tie",
    [
        OPEN,
        "Open Line.tie 2",
        "Disable Line.tie",
        "Line.tie.enabled=no\nOpen Line.tie 2\nMakeBusList",
        "New SwtControl.t switchedobj=line.tie switchedterm=2 normal=open",
        "New Recloser.t monitoredobj=line.tie action=open",
    ],
)
def test_a_tie_closes_however_the_model_left_it_open(run, tie):
    trace = run(THERE_AND_BACK, tie=tie)
    assert (times(trace), trace.warnings) == ([5, 5, 5, 0], ())
    assert [(s.minute, s.loads_energized, s.ties_closed) for s in trace.steps] == [
        (0, 1, 0),
        (5, 4, 1),
        (60, 4, 0),
    ]
    assert all(step.min_voltage_pu > 0.99 for step in trace.steps)


@pytest.mark.parametrize(
    ("tie", "end"),
    [("Line.tie.bus2=e.11.12.13", "e.11.12.13"), ("Line.tie.bus2=e_open", "e_open")],
)
def test_a_tie_that_the_model_ends_nowhere(run, tie, end):
    trace = run(THERE_AND_BACK, extra=tie + "\n", tie="")
    assert f"line.tie cannot be closed, as the model ends it on {end}," in the_failure(trace)
    assert trace.restored_min["load.c"] == 60


def test_part_of_a_section_is_transferred(run):
    assert times(run("5 open ab, 5 close tie, 60 open tie, 60 close ab")) == [60, 5, 5, 0]


def test_what_the_sheet_opened_stays_open(run):
    repairs = {"line.sa": 30, "line.sd": 0, "line.de": 0, "line.bc": 60}
    assert times(run("30 open sa, 45 close sa", repairs=repairs)) == [45, 45, 60, 0]
    trace = run("0 open ab", repairs={"line.bc": 9}, isolation="device")
    assert times(trace) == [0, math.inf, math.inf, 0]
    assert trace.warnings == ("The sheet does not go back to normal: it leaves line.ab open.",)


def test_a_tie_stays_closed_round_work_that_never_ends(run):
    trace = run("5 close tie", repairs={"line.sa": math.inf})
    assert (times(trace), trace.warnings) == ([5, 5, 5, 0], ())


def test_a_repair_closes_a_loop(run):
    assert the_failure(run("5 close tie, 70 open tie")) == (
        "Minute 60, the repair of line.sa: a loop that the model does not have is closed by "
        "line.tie, between c and e."
    )


def test_two_sources_in_parallel(run):
    second = "Line.sd.bus1=t\nNew Vsource.two bus1=t basekv=12.47\n"
    assert times(run(THERE_AND_BACK, second)) == [5, 5, 5, 0]
    assert "Minute 5, step 1 (close line.tie): a loop" in the_failure(
        run(THERE_AND_BACK, second, {"line.sd": 1})
    )


def test_a_dark_loop(run):
    sheet = "5 close tie, 9 open tie"
    assert "a loop" in the_failure(run(sheet, "Line.sd.bus1=a\n"))


def test_the_models_own_loop_is_none(run):
    loop = "New Line.se s e length=0.1\nNew Fuse.f line.de\nNew Fuse.g line.se\n"
    assert times(run(THERE_AND_BACK, loop, {"line.sa": 60, "line.sd": 30})) == [5, 5, 5, 0]


def test_switches_for_each_phase(run):
    poles = "".join(f"New Line.t{p} phases=1 c.{p} e.{p} enabled=no\n" for p in (1, 2, 3))
    poles = poles.replace("c.", "bus1=c.").replace(" e.", " bus2=e.")
    poles += "New Load.one phases=1 bus1=b.1 kv=7.2\n"
    trace = run("5 close t1, 8 close t2, 8 close t3, 60 open t1, 60 open t2, 60 open t3", poles)
    assert (times(trace), trace.restored_min["load.one"]) == ([8, 8, 8, 0], 5)


@pytest.mark.parametrize(
    ("sheet", "repairs", "isolation", "words"),
    [
        ("5 close sa", {"line.sa": 60}, "span", "line.sa is not repaired until minute 60"),
        ("5 close tie", {"line.sa": 60, "line.tie": 70}, "span", "line.tie is not repaired"),
        (THERE_AND_BACK, {"bus.c": 60}, "span", "line.tie feeds damage, as bus c"),
        (THERE_AND_BACK, {"line.bc": 60}, "device", "line.tie feeds damage, as bus c"),
        ("0 open ab, 5 close ab", {"line.bc": 60}, "device", "line.ab feeds damage, as bus b"),
    ],
)
def test_feeding_damage(run, sheet, repairs, isolation, words):
    failure = run(sheet, repairs=repairs, isolation=isolation).failures[0]
    assert failure.startswith("Minute 5, step") and words in failure


def test_span_isolation_lets_a_tie_feed_up_to_the_damage(run):
    assert times(run(THERE_AND_BACK, repairs={"line.bc": 60})) == [0, 0, 5, 0]


def test_backwards_through_a_fuse(run):
    assert "fuse on line.bc is fed backwards" in the_failure(
        run(THERE_AND_BACK, "New Fuse.f line.bc\n")
    )
    assert times(run(THERE_AND_BACK, "New Fuse.f line.de\n")) == [5, 5, 5, 0]


def test_a_regulator_fed_from_its_far_side(run):
    failure = run(THERE_AND_BACK, REGULATOR).failures[0]
    assert "transformer.reg is fed from its far side, and not at neutral" in failure
    sheet = f"5 neutral transformer.reg, {THERE_AND_BACK}, 60 automatic transformer.reg"
    trace = run(sheet, REGULATOR)
    assert times(trace) == [5, 5, 5, 0]
    _, fed, normal = trace.steps
    assert 0.99 < fed.min_voltage_pu < fed.max_voltage_pu < 1.001
    assert normal.max_voltage_pu > 1.03


def test_a_regulator_that_the_model_feeds_backwards_needs_no_neutral(run):
    turned = REGULATOR.replace("[b r]", "[r b]").replace("vreg=126", "vreg=120")
    assert times(run(THERE_AND_BACK, turned)) == [5, 5, 5, 0]


def test_lighting_what_the_model_does_not_supply(run):
    island = "New Line.x c x switch=y enabled=no\nNew Load.x bus1=x\n"
    assert "does not supply: load.x" in the_failure(run("70 close x", island))


def test_undervoltage(run):
    """Each load is 400 ohms a phase, so all four behind 10 ohms have 100/110 of the voltage."""
    assert "is at 0.909 pu, below the limit of 0.917, with 3 other loads" in the_failure(
        run(THERE_AND_BACK, WEAK)
    )
    assert run(THERE_AND_BACK, WEAK, limits=Limits(min_voltage=0.9)).failures == ()


def test_cold_load_raises_only_what_is_transferred(run):
    """Two loads doubled and one not are 80 ohms."""
    sheet = "5 open ab, 5 close tie, 60 open tie, 60 close ab"
    assert run(sheet, WEAK).failures == ()
    trace = run(sheet, WEAK, limits=Limits(cold_load=2))
    assert "at 0.889 pu" in the_failure(trace)
    assert trace.steps[-1].min_voltage_pu == pytest.approx(400 / 410, abs=1e-3)


def test_cold_load_ends_with_the_transfer(run):
    trace = run(THERE_AND_BACK, "Line.sa.x1=90 x0=90\n", limits=Limits(cold_load=3))
    assert trace.steps[-1].min_voltage_pu == pytest.approx(trace.intact.min_voltage_pu, abs=1e-4)


def test_overvoltage(run):
    bank = "New Capacitor.c bus1=c kvar=2000\nLine.de.x1=8 x0=8 length=1\n"
    assert "above the limit of 1.058" in the_failure(run(THERE_AND_BACK, bank))


def test_overload_is_of_the_emergency_rating(run):
    """The four loads draw 72 A."""
    rated = RESISTIVE + "Line.sd.normamps=30 emergamps=60\n"
    assert "line.sd is at 120.0% of its emergency rating" in the_failure(run(THERE_AND_BACK, rated))
    assert run(THERE_AND_BACK, rated, limits=Limits(max_loading=125)).failures == ()
    assert "line.tie is at" in the_failure(
        run(THERE_AND_BACK, RESISTIVE + "Line.tie.emergamps=9\n")
    )


def test_a_value_as_bad_in_the_intact_model_breaks_no_limit(run):
    far = "New Line.x s x r1=300 r0=300 emergamps=1\nNew Load.x bus1=x kw=100\n"
    assert run(THERE_AND_BACK, far).failures == ()


def test_a_transfer_that_does_not_converge(run):
    heavy = "Line.de.r1=30 r0=30 length=1\nLoad.c.kw=3000 vminpu=0 vlowpu=0\n"
    assert "does not converge" in the_failure(run(THERE_AND_BACK, heavy, check_limits=False))


def test_dropping_a_load(run):
    assert "Minute 9, step 2 (open line.tie): it drops 3 loads" in the_failure(
        run("5 close tie, 9 open tie")
    )
    assert "drops 2 loads that had power: load.b, load.c" in the_failure(
        run("0 open ab, 9 close ab", repairs={"line.de": 9})
    )


REMOTE, MANUAL = SwitchRule("remote", 5), SwitchRule("manual", 15)


@pytest.mark.parametrize(
    ("sheet", "rule", "words"),
    [
        ("5 close tie", REMOTE, None),
        ("4 close tie", REMOTE, "cannot be worked before minute 5"),
        ("5 close tie", None, "rules do not let line.tie be worked"),
        ("20 close tie north 5", MANUAL, None),
        ("20 close tie north", MANUAL, None),
        ("20 close tie", MANUAL, "no crew is sent"),
        ("20 close tie north 6", MANUAL, "takes 15 min"),
        ("14 close tie north", MANUAL, "takes 15 min"),
        ("20 open ab north 0, 20 close tie south 5", MANUAL, None),
        ("20 open ab north 0, 20 close tie north 5", MANUAL, "while it works line.ab"),
        ("5 open bc, 5 close tie, 60 close bc", REMOTE, "line.bc is no switch"),
        ("5 close tie, 9 open sa, 60 close sa", REMOTE, None),
    ],
)
def test_the_switch_rules(run, sheet, rule, words):
    rules = {"line.tie": rule, "line.ab": rule} if rule else {}
    trace = run(sheet + ", 60 open tie, 60 close ab", switches=rules)
    assert trace.failures == () if words is None else words in the_failure(trace)


def test_isolation_is_free_and_reconnecting_later_is_not(run):
    repairs = {"line.bc": 30, "line.de": 60}
    options = {"repairs": repairs, "isolation": "device", "switches": {}}
    assert times(run("0 open ab, 30 close ab", **options)) == [0, 30, 30, 60]
    assert "do not let line.ab" in the_failure(run("0 open ab, 31 close ab", **options))
    assert "no crew is sent" in the_failure(run("30 open bc, 40 close bc", **options))
