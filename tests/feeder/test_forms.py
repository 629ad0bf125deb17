"""However a script is written or saved, it gives the feeder that the clean one gives."""

import pytest

from restoration._feeder.engine import Engine
from restoration._feeder.parts import Load, Terminal
from tests.feeder.small import (
    BASES,
    CIRCUIT,
    LINES,
    LOADS,
    MODEL,
    kw,
    network,
    on_engine,
    read,
    warned,
)


def around(middle):
    return CIRCUIT + middle + "\n" + LOADS + BASES


@pytest.fixture(scope="module")
def clean(tmp_path_factory):
    return read(tmp_path_factory.mktemp("clean"), MODEL)


def test_the_clean_model(clean):
    assert (clean.name, clean.warnings, clean.buses) == ("small", (), ("s", "a", "b", "c"))
    assert [(b.name, b.buses, b.length_km) for b in clean.branches] == [
        ("line.sa", ("s", "a"), 1),
        ("line.ab", ("a", "b"), 2),
        ("line.ac", ("a", "c"), 3),
    ]
    assert clean.loads[1] == Load("load.c", Terminal("c", (1, 2, 3, 0)), 200, 7, True)
    assert clean.sources == (Terminal("s", (1, 2, 3)),)


AC = "New Line.ac bus1=a bus2=c length=3 units=km"
SPELLINGS = {
    "upper case": AC.upper(),
    "abbreviations": "n line.ac bus=a bus2=c len=3 u=km",
    "by position": "New Line.ac a c length=3 units=km",
    "object=": "New object=Line.ac bus1=a bus2=c length=3 units=km",
    "no class": "New ac bus1=a bus2=c length=3 units=km",
    "quotes": "New \"Line.ac\" bus1='a' bus2=[c] length={3} units=(km)",
    "spaces and commas": "New\tLine.ac, bus1 = a,bus2 =c,\tlength= 3\xa0units=km,",
    "inline arithmetic": "New Line.ac bus1=a bus2=c length=(1 2 +) units=km",
    "continuations": "New Line.ac\n~ bus1=a\n\n! why\nmore bus2=c\nm length=3\n~units=km",
    "comments": AC + "!length=9\n// length=8\n/* length=7\nlength=6\n*/\n  /* length=5 */",
    "edit": AC + " length=9\nEdit Line.sa length=1\ned Line.AC length=3",
    "property of an object": AC + " length=9\nEdit Line.sa\nLine.ac.length=3",
    "select": AC + " length=9\nEdit Line.sa\nSelect Line.ac\nlength=3",
    "select element=": AC + " length=9\nEdit Line.sa\nSelect element=Line.ac term=1\nlength=3",
    "set object": AC + " length=9\nEdit Line.sa\nSet object=Line.ac\n~ length=3",
    "batchedit": AC + " length=9\nBatchEdit Line.^\\DC$ length=3",
    "like": "New Line.ac like=ab bus1=a bus2=c length=3 units=km",
    "like, then edit": "New Line.ac like=ab bus1=a bus2=c\nEdit Line.ac length=3",
    "more after open": AC + " length=9\nEdit Line.sa\nClose Line.ac 1\n~ length=3",
    "more after solve": AC + " length=9\nCalcv\nSolve\n~ length=3",
    "more after a query": AC + " length=9\nEdit Line.sa\n? Line.ac.length\n~ length=3",
    "variables": "var @far=c @KM=3\nNew Line.ac bus1=a bus2=@far.1.2.3 length=@km units=km",
    "disabled, then enabled": AC + "\nDisable Line.*\nEnable Line.*",
    "opened, then closed": AC + "\nOpen Line.ac 2\nClose Line.ac term=2",
    "end-of-file mark": AC + "\n\x1a",
}


@pytest.mark.parametrize("spelling", SPELLINGS.values(), ids=SPELLINGS)
def test_spellings(tmp_path, clean, spelling):
    feeder = read(tmp_path, MODEL.replace(AC, spelling))
    assert (network(feeder), feeder.warnings) == (network(clean), ())


REDIRECTS = {
    "wrong case": ("Redirect PARTS/lines.DSS", {"parts/Lines.dss": LINES}),
    "backslashes": ("Redirect .\\parts\\..\\parts\\lines.dss", {"parts/lines.dss": LINES}),
    "no extension": ("Redir lines", {"Lines.DSS": LINES}),
    "a text file": ("Redirect file=lines.txt", {"lines.txt": LINES}),
    "spaces and accents": ('Redirect "São Paulo/my lines.dss"', {"São Paulo/my lines.dss": LINES}),
    "unquoted spaces": ("Redirect my lines.dss", {"my lines.dss": LINES}),
    "nested": ("Redirect (p/a.dss)", {"p/a.dss": "redirect b.dss", "p/b.dss": LINES, "b.dss": "x"}),
    "redirect comes back": (
        "Redirect p/a.dss\nRedirect b.dss",
        {"p/a.dss": "", "p/b.dss": "x", "b.dss": LINES},
    ),
    "compile stays": (
        "Compile p/a.dss\nRedirect b.dss",
        {"p/a.dss": "", "p/b.dss": LINES, "b.dss": "x"},
    ),
    "cd": ("cd p\nRedirect b.dss", {"p/b.dss": LINES, "b.dss": "x"}),
    "datapath": ("Set datapath=P\\\nRedirect b.dss", {"p/b.dss": LINES, "b.dss": "x"}),
    "a variable": ("var @dir=p\nRedirect @dir.dss", {"p.dss": LINES}),
}


@pytest.mark.parametrize(("line", "others"), REDIRECTS.values(), ids=REDIRECTS)
def test_redirects(tmp_path, clean, line, others):
    feeder = read(tmp_path, around(line), others)
    assert (network(feeder), feeder.warnings) == (network(clean), ())


def test_a_path_of_the_authors_machine_is_found_beside_the_model(tmp_path, clean):
    script = 'cd "C:\\Users\\me\\study"\nRedirect "C:\\Users\\me\\study\\parts\\Lines.dss"'
    feeder = read(tmp_path, around(script), {"parts/lines.dss": LINES})
    assert network(feeder) == network(clean)
    assert warned(feeder, "found beside the model", "Lines.dss")
    assert warned(feeder, "Folders", "master.dss, line 2")


@pytest.mark.parametrize("newline", ["\r\n", "\r"])
@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "cp1252"])
def test_encodings(tmp_path, encoding, newline):
    text = MODEL + "New Line.Ação bus1=c bus2=SÃO_JOÃO ! 5 €\nNew Load.É bus1=são_joão kw=5\n"
    feeder = read(tmp_path, text.replace("\n", newline).encode(encoding))
    assert (feeder.branches[-1].name, feeder.buses[-1]) == ("line.ação", "são_joão")
    assert (feeder.loads[-1].name, feeder.loads[-1].supplied) == ("load.é", True)


def test_a_run_script(tmp_path, clean):
    run = """Clear
    Compile (model.dss)
    New Monitor.m Line.sa 1
    New EnergyMeter.m Line.sa 1
    Set mode=yearly number=876000 stepsize=1h markswitches=yes
    Solve
    Show voltages LN nodes
    Export monitors m
    Plot circuit Power max=500 C1=$00FF0000
    GISCoords coords.dss
    """
    feeder = read(tmp_path, run, {"model.dss": "Clear\n" + MODEL})
    assert network(feeder) == network(clean)
    assert warned(feeder, "snapshot", "yearly")
    assert warned(feeder, "skipped", "show; export; plot; giscoords")


def test_the_circuit_after_the_last_clear_counts(tmp_path, clean):
    first = MODEL + "New Load.gone bus1=a kw=1\nOpen Line.ab 1\nRedirect second.dss"
    feeder = read(tmp_path, first, {"second.dss": "ClearAll\n" + MODEL})
    assert network(feeder) == network(clean)
    assert warned(feeder, "'clear'", "second.dss, line 1")


def test_a_circuit_that_the_engine_saved(tmp_path, clean):
    def save(engine: Engine, progress):
        for line in [*MODEL.splitlines(), "solve", f'save circuit dir="{tmp_path / "saved"}"']:
            engine.run(line)

    on_engine(save)
    assert network(read(tmp_path, "Redirect saved/Master.dss")) == network(clean)


def test_a_second_definition_edits_the_first(tmp_path):
    feeder = read(tmp_path, MODEL + "New Load.b kw=150")
    assert kw(feeder) == {"load.b": 150, "load.c": 200}
    assert warned(feeder, "defined twice", "load.b (master.dss, line 9)")


def test_allowed_duplicates_are_kept_apart(tmp_path):
    feeder = read(tmp_path, MODEL + "Set AllowDuplicates=yes\nNew Load.b bus1=a kw=150")
    assert kw(feeder) == {"load.b": 100, "load.c": 200, "load.b#10": 150}


@pytest.mark.parametrize(
    "data", ["mult=(file=Data\\KW.csv col=2 header=yes)", "mult=[sng=data/kw.sng]", "csv=one.csv"]
)
def test_a_profile_in_actual_kw_sets_its_loads_kw(tmp_path, data):
    others = {
        "data/kw.csv": "hour,kw\n1,30\n2,80\n".encode("utf-16"),
        "data/kw.sng": bytes.fromhex("0000f0410000a042"),
        "one.csv": "30\n80\n",
    }
    script = f"New Loadshape.p npts=2 interval=1 {data}\nLoadshape.p.useactual=y\nLoad.b.daily=p"
    feeder = read(tmp_path, MODEL + script, others)
    assert (kw(feeder), feeder.warnings) == ({"load.b": 80, "load.c": 200}, ())


def test_allocated_loads(tmp_path):
    script = "New Load.x bus1=a xfkva=100 pf=0.8\nSet allocationfactors=0.25"
    assert kw(read(tmp_path, MODEL + script))["load.x"] == pytest.approx(20)


@pytest.mark.parametrize(
    ("line", "length_km"),
    [
        ("length=1 units=mi", 1.609344),
        ("linecode=kft length=2", 0.6096),
        ("length=2", 0),
        ("length=0.001 units=km r1=0.001", 0),
        ("linecode=kft length=0.001", 0.0003048),
        ("linecode=kft length=2 c1=0", 0.6096),
        ("units=m length=500\n~ r1=0.001", 0.5),
        ("units=meter length=500 linecode=kft x1=0.001", 0.5),
        ("units=km length=2\nBatchEdit Line..* c0=0", 2),
    ],
)
def test_lengths(tmp_path, line, length_km):
    script = f"New Linecode.kft r1=0.1 x1=0.1 units=kft\nNew Line.x bus1=c bus2=d {line}"
    assert read(tmp_path, MODEL + script).branches[-1].length_km == pytest.approx(length_km)
