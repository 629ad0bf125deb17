"""Each published feeder loads unedited, and means to us what it does to plain OpenDSS."""

import re
import shutil

import pytest

from restoration._feeder.load import compile_feeder
from tests.feeder.small import on_engine, ties, warned
from tests.feeder.test_second_opinion import ask_plain_opendss, assert_agreement

UNWANTED = re.compile(r"^(?=(show|plot|export)\b)", re.IGNORECASE | re.MULTILINE)
FILE_NAME = re.compile(r"(?<=[\s(\"])[\w-]+\.(?:dss|csv)\b", re.IGNORECASE)

# Buses, loads, loads without supply, ties, loops, located buses, and a warning.
PUBLISHED = {
    "ieee13/IEEE13Nodeckt.dss": (16, 15, 0, 0, 0, 16, None),
    "ckt5/Master_ckt5.dss": (3010, 1379, 0, 11, 0, 979, None),
    "ieee123/IEEE123Master.dss": (132, 91, 0, 0, 0, 0, "BusCoords.dat"),
    "ieee123/IEEE123Switches.dss": (130, 91, 0, 2, 0, 0, "BusCoords.dat"),
    "ieee8500/Run_8500Node.dss": (4876, 1177, 0, 5, 0, 4876, "show; export"),
    "ieee9500/ieee9500_base.dss": (5294, 1275, 0, 11, 0, 5294, "generator.diesel620"),
    "ckt24/master_ckt24.dss": (6058, 3891, 0, 0, 2, 1347, None),
    "chennai/master.dss": (4231, 2082, 0, 0, 0, 4231, None),
    "smartds_p12u/Master.dss": (614, 460, 0, 0, 0, 614, None),
    "smartds_p3r/Master.dss": (768, 562, 0, 1, 0, 767, "profiles/res_kw_1769_pu.csv"),
    "iowa240/network.iowa240.dss": (437, 192, 0, 3, 0, 0, "pvsystem.pv1"),
    "bdgd_ulas628/Master_ULAS628_DU.dss": (1250, 1912, 6, 0, 0, 0, "monitor.mon1"),
}


@pytest.fixture(scope="module")
def plain(data, tmp_path_factory):
    """On a copy, since scripts write beside themselves, where a name in any case is found."""
    copy = tmp_path_factory.mktemp("plain") / "feeders"
    shutil.copytree(data / "feeders", copy, copy_function=shutil.copyfile)
    for folder in [path for path in copy.iterdir() if path.is_dir()]:
        folder.chmod(0o755)
        names = {path.name.lower(): path.name for path in folder.iterdir()}
        for script in folder.glob("*.[dD][sS][sS]"):
            text = UNWANTED.sub("!", script.read_text("latin-1"))
            for written in set(FILE_NAME.findall(text)):
                text = text.replace(written, names.get(written.lower(), written))
            script.write_text(text, "latin-1")
    answers = ask_plain_opendss([copy / master for master in PUBLISHED])
    return dict(zip(PUBLISHED, answers, strict=True))


@pytest.mark.parametrize(("master", "expected"), PUBLISHED.items(), ids=PUBLISHED)
def test_published_feeder(data, plain, master, expected):
    *counts, warning = expected
    feeder = on_engine(compile_feeder, data / "feeders" / master, None)
    assert counts == [
        len(feeder.buses),
        len(feeder.loads),
        sum(not load.supplied for load in feeder.loads),
        len(ties(feeder)),
        len(feeder.tree.loops),
        len(feeder.xy),
    ]
    assert warned(feeder, warning) if warning else feeder.warnings == ()
    assert_agreement(feeder, plain[master])
