import pytest

import restoration
from tests.models import BRANCHED

# The branched feeder on the map, with lines of about 1 km, and a transformer 100 m north of e.
MAPPED = BRANCHED.replace(
    "set voltagebases=[12.47]",
    """
new transformer.t buses=[e f] kvs=[12.47 0.48] kvas=[500 500]
new load.f bus1=f kv=0.48 kw=30 numcust=3
set voltagebases=[12.47 0.48]
""",
)
PLACES = {
    "s": (10.000, 1.000),
    "a": (10.009, 1.000),
    "b": (10.018, 1.000),
    "c": (10.027, 1.000),
    "d": (10.009, 1.009),
    "e": (10.009, 1.018),
    "f": (10.009, 1.019),
}


@pytest.fixture(scope="session")
def mapped(tmp_path_factory):
    master = tmp_path_factory.mktemp("mapped") / "master.dss"
    places = (f"setbusxy bus={bus} x={x} y={y}" for bus, (x, y) in PLACES.items())
    master.write_text(MAPPED + "\n".join(places), encoding="utf-8")
    return restoration.load_feeder(master)


@pytest.fixture(autouse=True)
def quickly(no_children):
    """Every plan here is replayed on the real engine, in this process."""
