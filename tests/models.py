"""Feeders for tests, each built in a line or two."""

from pathlib import Path

from restoration._feeder.data import FeederData
from restoration._feeder.parts import Branch, Load, Terminal

ABC = (1, 2, 3)


def sketch(spans, loads=None, devices=(), ties=(), sources=("s",)):
    """A feeder without the engine. 's-a a-b' makes line.sa and line.ab; 'a-b.2' is phase 2 alone.

    By default each bus but the source has a three-phase load of its own name.
    """
    branches = []
    for span in spans.split():
        ends, _, phases = span.partition(".")
        nodes = tuple(map(int, phases)) or ABC
        name = ends.replace("-", "") + phases
        branches.append(
            Branch(
                f"line.{name}",
                tuple(Terminal(bus, nodes) for bus in ends.split("-")),
                closed=name not in ties,
                length_km=1.0,
                device="fuse" if name in devices else None,
            )
        )
    buses = tuple(dict.fromkeys(bus for branch in branches for bus in branch.buses))
    if loads is None:
        loads = {bus: (bus, ABC) for bus in buses if bus not in sources}
    return FeederData(
        name="sketch",
        path=Path("sketch.dss"),
        warnings=(),
        buses=buses,
        branches=tuple(branches),
        loads=tuple(Load(f"load.{name}", Terminal(*at), 10.0) for name, at in loads.items()),
        sources=tuple(Terminal(bus, ABC) for bus in sources),
    )


# s - a - b - c, with d off a behind a fuse, and e beyond d. Each line is 1 km.
BRANCHED = """
new circuit.branched basekv=12.47 bus1=s
new line.sa bus1=s bus2=a length=1 units=km
new line.ab bus1=a bus2=b length=1 units=km
new line.bc bus1=c bus2=b length=1 units=km
new line.ad bus1=a bus2=d length=1 units=km
new line.de bus1=d bus2=e length=1 units=km
new fuse.ad monitoredobj=line.ad ratedcurrent=1000
new load.a bus1=a kv=12.47 kw=60 numcust=1
new load.b bus1=b kv=12.47 kw=30 numcust=10
new load.c bus1=c kv=12.47 kw=600 numcust=2
new load.d bus1=d kv=12.47 kw=30 numcust=4
new load.e bus1=e kv=12.47 kw=30 numcust=20
set voltagebases=[12.47]
calcv
"""
