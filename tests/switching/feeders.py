"""Small feeders with ties, as OpenDSS scripts."""

import pandas as pd

import restoration
from tests.feeder.small import read

HEAD = "new circuit.t bus1=s basekv=12.47 mvasc3=20000 mvasc1=20000\n"
TAIL = "set voltagebases=[12.47]\ncalcv\n"


def line(ends, extra="", km=1):
    one, two = ends.split("-")
    return f"new line.{one}{two} bus1={one} bus2={two} length={km} units=km {extra}\n"


def switch(ends, extra="", is_open=False):
    one, two = ends.split("-")
    script = f"new line.{one}{two} bus1={one} bus2={two} switch=yes {extra}\n"
    return script + f"open line.{one}{two} 1\n" * is_open


def load(bus, kw=100, customers=10):
    return f"new load.{bus} bus1={bus} kv=12.47 kw={kw} pf=1 numcust={customers}\n"


def ring(tie="", middle=None, kw=100):
    """s - a - b =switch= c =tie= d - s, with ten customers at each of a, b, c and d."""
    return (
        line("s-a")
        + line("a-b")
        + (middle or switch("b-c"))
        + switch("c-d", tie, is_open=True)
        + line("s-d")
        + "".join(load(bus, kw) for bus in "abcd")
    )


def feeder(folder, body):
    return restoration.Feeder(read(folder, HEAD + body + TAIL))


def damage(**repair_min):
    elements = [name.replace("_", ".") if "_" in name else f"line.{name}" for name in repair_min]
    return pd.DataFrame({"element": elements, "repair_min": list(repair_min.values())})


def back_min(plan):
    loads = plan.loads
    return dict(zip(loads["name"].str.removeprefix("load."), loads["restored_min"], strict=True))


def steps(plan):
    return [(row.action, row.element.partition(".")[2]) for row in plan.switching.itertuples()]
