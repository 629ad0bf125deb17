"""Each published feeder loads unedited."""

import pytest

from restoration._feeder.load import compile_feeder
from tests.feeder.small import on_engine, ties, warned

# Buses, loads, loads without supply, ties, loops, located buses, and a warning.
PUBLISHED = {
    "ieee13/IEEE13Nodeckt.dss": (16, 15, 0, 0, 0, 16, None),
    "ckt5/Master_ckt5.dss": (3010, 1379, 0, 11, 0, 979, None),
    "ieee123/IEEE123Master.dss": (132, 91, 0, 0, 0, 0, "BusCoords.dat"),
    "ieee123/IEEE123Switches.dss": (130, 91, 0, 2, 0, 0, "BusCoords.dat"),
    "ieee8500/Run_8500Node.dss": (4876, 1177, 0, 5, 0, 4876, "show; export"),
    "ieee9500/ieee9500_base.dss": (5302, 2546, 0, 11, 0, 5302, "generator.diesel620"),
    "ckt24/master_ckt24.dss": (6058, 3891, 0, 0, 2, 1347, None),
    "chennai/master.dss": (4231, 2082, 0, 0, 0, 4231, None),
    "smartds_p12u/Master.dss": (614, 460, 0, 0, 0, 614, None),
    "smartds_p3r/Master.dss": (768, 562, 0, 1, 0, 767, "profiles/res_kw_1769_pu.csv"),
    "iowa240/network.iowa240.dss": (437, 192, 0, 3, 0, 0, "pvsystem.pv1"),
    "bdgd_ulas628/Master_ULAS628_DU.dss": (1250, 1912, 6, 0, 0, 0, "monitor.mon1"),
}


@pytest.mark.parametrize(("master", "expected"), PUBLISHED.items(), ids=PUBLISHED)
def test_published_feeder(data, master, expected):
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
