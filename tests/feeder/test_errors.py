"""An error that could change the network is refused at its line. Any other is a warning."""

import pytest

from restoration._errors import InputError
from restoration._feeder import files, statements
from tests.feeder.small import CIRCUIT, LINES, LOADS, MODEL, kw, read, ties, warned

REFUSED = {
    "Redirect more_lines.dss": "more_lines.dss is not in",
    "Redirect loads_and_monitors.dss": "loads_and_monitors.dss is not in",
    "Nwe Line.x bus1=c bus2=d": "'nwe' is no OpenDSS command",
    "Redirct lines.dss": "'redirct' is no OpenDSS command.*Did you mean redirect",
    "Opn Line.ab 1": "'opn' is no OpenDSS command",
    "Sett loadmult=2": "'sett' is no OpenDSS command",
    "New Linecode.x r1=high\nNew Line.x bus1=c bus2=d linecode=x": "linecode.x.*high",
    "New WireData.w rac=high\nNew LineGeometry.g 1 1 1 w\nLine.ab.geometry=g": "wiredata.w.*high",
    "New Lien.x bus1=c bus2=d": "Did you mean line",
    "New Line.x bus1=c bsu2=d": "no property 'bsu2'.*Did you mean bus2",
    "New Line.x bus1=c bus2=d linecode=none_such": 'line.x.*"none_such" not found',
    "New Line.x bus1=c bus2=d length=far": "line.x.*far",
    "New Load.x bus1=c conn=star": "load.x.*star",
    "New Transformer.x windings=1 buses=[c]": "windings=1",
    "New Transformer.x kvs=(file=kv.csv)": "kv.csv is missing",
    "New": "needs an object",
    "Edit Line.abb length=2": "line.abb is not defined.*Did you mean line.ab",
    "Line.abb.enabled=no": "line.abb is not defined",
    "Disable Line.abb": "line.abb is not defined",
    "Open Line.abb 1": "line.abb is not defined",
    "Open Line.ab 3": "no terminal 3",
    "New SwtControl.x SwitchedObj=Line.abb Action=open": "swtcontrol.x: line.abb is not defined",
    "BatchEdit Load.[b kw=1": "no regular expression",
    "BatchEdit Load..* kw=1 where kw>5": "'where'",
    "Rephase StartLine=Line.ab PhaseDesignation=.1": "'rephase' changes the network",
    "New Circuit.again": "second circuit",
    "Redirect master.dss": r"circle \(master.dss -> master.dss\)",
}


@pytest.mark.parametrize(("line", "message"), REFUSED.items())
def test_refusals_name_the_file_and_line(tmp_path, line, message):
    with pytest.raises(InputError, match=f"master.dss, line 9: .*{message}"):
        read(tmp_path, MODEL + line)


@pytest.mark.parametrize(
    ("master", "others", "message"),
    [
        ("redirect a", {"a.dss": "\nredirect master"}, "a.dss, line 2: .*master.dss -> a.dss -> m"),
        ("", {}, "defines no circuit"),
        (b"\x89PNG\r\n\x1a\n\x00\x00", {}, "line 1: .* is no OpenDSS command"),
        ("~ length=1", {}, "continues no object"),
        (LINES, {}, "line 1: line.sa has no circuit. Give the master file"),
        (MODEL + "Clear", {}, "'clear' at .*line 9 erases it"),
        (CIRCUIT + "redirect a", {"a.dss": "clear\n" + LINES}, "'clear' at .*a.dss, line 1"),
        (CIRCUIT + LOADS, {}, "no load has power.*source's bus, s"),
        (MODEL + "Disable Vsource.source", {}, "no source in service"),
    ],
)
def test_models_that_make_no_feeder(tmp_path, master, others, message):
    with pytest.raises(InputError, match=message):
        read(tmp_path, master, others)


def test_a_name_that_fits_two_files_is_refused(tmp_path):
    (tmp_path / "LINES.dss").touch()
    others = {"Lines.dss": LINES}
    if (tmp_path / "lines.dss").exists():  # This file system ignores case, so there is one file.
        assert len(read(tmp_path, CIRCUIT + "redirect lines.dss", others).branches) == 3
        return
    with pytest.raises(InputError, match=r"could mean LINES\.dss and Lines\.dss"):
        read(tmp_path, CIRCUIT + "redirect lines.dss", others)


WARNED = {
    "New Monitor.m _current element=Line.sa": "monitor.m (master.dss, line 9",
    "New EnergyMeter.m Line.gone 1\nEdit EnergyMeter.m terminal=2": "energymeter.m",
    "New Monitor.m Line.sa colour=red": "'colour' of monitor.m",
    "Edit Monitor.gone mode=1\n~ kw=5": "monitor.gone",
    "New Loadshape.p npts=9 mult=(file=gone.csv)\nLoad.b.yearly=p": "loadshape.p (gone.csv)",
    "New Loadshape.p useactual=yes\n~ csvfile=gone.csv\nLoad.b.daily=p": "loadshape.p (gone.csv)",
    "Edit Load.b daily=gone": "loadshape.gone",
    "New RegControl.r transformer=gone": "regcontrol.r",
    "New Fuse.f Line.gone 1": "fuse.f",
    "New PVSystem.pv bus1=b effcurve=gone": "pvsystem.pv",
    "New Storage.s bus1=b kv=0 kwrated=0 kwhrated=0\nSolve": "storage.s",
    "New Generator.g bus1=b model=6 usermodel=gone userdata=(slip=0.03)": "not run: generator.g",
    "New Fault.f bus1=b phases=3 r=0.0001\nSolve": "fault.f",
    "Set nosuchoption=1": "nosuchoption",
    "Set loadmult=much": "loadmult",
    "Buscoords gone.csv": "gone.csv",
    "Redirect Monitors_small.dss": "Monitors_small.dss",
    "New Linecode.spare r1=high\n~ x1=1": "nothing uses them: linecode.spare",
    "New LineGeometry.spare nconds=2\n~ wires=[a b c]": "nothing uses them: linegeometry.spare",
    "New XfmrCode.spare conns=[star star]": "nothing uses them: xfmrcode.spare",
    "New WindGen.w bus1=b\n~ kw=5": "windgen.w",
    "Written in 2019 by the planning office": "no OpenDSS command were skipped: master.dss, line 9",
    "Reduce": "could change the network or its loads were skipped: reduce (master.dss, line 9)",
    "New EnergyMeter.m Line.sa 1 action=reduce": "could change the network",
    "Set controlmode=time": "without their delays",
    "New Line.x like=ab bus1=c bus2=d\n~ length=9": "copied: line.ab (master.dss, line 10)",
    "/* New Load.x bus1=a": "never closed",
}


@pytest.mark.parametrize(("line", "named"), WARNED.items())
def test_harmless_errors_are_named_and_change_nothing(tmp_path, line, named):
    feeder = read(tmp_path, MODEL + line)
    assert warned(feeder, named), feeder.warnings
    assert (kw(feeder), ties(feeder)) == ({"load.b": 100, "load.c": 200}, [])
    assert all(load.supplied for load in feeder.loads)


def test_many_warnings_of_a_kind_make_one_sentence(tmp_path):
    feeder = read(tmp_path, MODEL + "".join(f"Load.b.daily=p{n}\n" for n in range(50)))
    assert len(feeder.warnings) == 1
    assert feeder.warnings[0].endswith("loadshape.p4 and 45 more.")


def test_too_many_objects_are_refused_before_any_is_built(tmp_path):
    with pytest.raises(InputError, match="limit of 500,000 objects"):
        read(tmp_path, "new x\n" * (statements.MAX_OBJECTS + 1))


def test_the_size_limit_counts_each_reading_of_a_file(tmp_path, monkeypatch):
    monkeypatch.setattr(files, "MAX_MEGABYTES", 1)
    others = {"big.dss": "!" * 400_000}
    assert read(tmp_path, MODEL + "redirect big\n" * 2, others).name == "small"
    with pytest.raises(InputError, match=r"big\.dss.*limit of 1 MB"):
        read(tmp_path, MODEL + "redirect big\n" * 3, others)


def test_redirects_nested_too_deep(tmp_path):
    others = {f"{n}.dss": f"redirect {n + 1}.dss" for n in range(statements.MAX_DEPTH + 1)}
    with pytest.raises(InputError, match="more than 100 deep"):
        read(tmp_path, "redirect 0.dss", others)
