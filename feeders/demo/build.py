"""Lay a synthetic feeder along the streets of the `demo` roads, and draw a storm for it.

Run `python feeders/demo/build.py` to write master.dss and the three tables beside this file.
Streets and buildings are © OpenStreetMap contributors, ODbL 1.0. The grid is invented.
"""

import math
import random
from itertools import pairwise
from pathlib import Path

import networkx as nx
import numpy as np
import pyproj
import pyrosm
import shapely
from scipy.spatial import KDTree

from restoration import load_roads

FINNISH_GRID = "EPSG:3067"
TO_LONLAT = pyproj.Transformer.from_crs(FINNISH_GRID, "EPSG:4326", always_xy=True)
SUBSTATION_LONLAT = (26.9415, 60.5255)
LONGEST_SPAN_M = 110
SERVICE_REACH_M = 130
MOTORWAY_KPH = 55
FEWEST_CUSTOMERS = 6
TRUNK_CUSTOMERS = 90
SMALLEST_HOME_M2 = 70
KW_PER_CUSTOMER = 3.0
SEED = 4

HEADER = """\
! A SYNTHETIC 20 kV feeder, written by build.py. No such grid exists.
! It follows streets and buildings of Kotka, Finland: (c) OpenStreetMap contributors, ODbL 1.0.
clear
set defaultbasefrequency=50
new circuit.demo bus1=grid basekv=110 pu=1.02 mvasc3=2000 mvasc1=1500
new transformer.substation buses=[grid substation] conns=[delta wye] kvs=[110 20]
~ kvas=[10000 10000] xhl=9 %loadloss=0.6
new linecode.trunk r1=0.34 x1=0.36 r0=0.49 x0=1.6 c1=10 c0=5 units=km normamps=360
new linecode.lateral r1=0.85 x1=0.39 r0=1.0 x0=1.7 c1=9 c0=4 units=km normamps=210
"""


def street_poles() -> nx.Graph:
    """Poles along every street but the motorway."""
    roads = load_roads("demo").to_geodataframe()
    roads = roads[roads.length_m / roads.forward_min * 60 / 1000 < MOTORWAY_KPH]
    poles = nx.Graph()
    for road, flat in zip(roads.itertuples(), roads.geometry.to_crs(FINNISH_GRID), strict=True):
        shares = np.linspace(0, 1, math.ceil(road.length_m / LONGEST_SPAN_M) + 1)
        keys = [road.u, *((road.Index, step) for step in range(len(shares) - 2)), road.v]
        for key, share in zip(keys, shares, strict=True):
            point = flat.interpolate(share, normalized=True)
            poles.add_node(key, xy=point.coords[0], lonlat=TO_LONLAT.transform(point.x, point.y))
        for a, b in pairwise(keys):
            poles.add_edge(a, b, metres=span_m(poles, a, b))
    return poles.subgraph(max(nx.connected_components(poles), key=len)).copy()


def place_transformers(poles: nx.Graph) -> dict:
    """Customers by pole: again and again, the pole that reaches most homes not yet served."""
    reader = pyrosm.OSM(pyrosm.get_data("test_pbf"), progress=False)
    buildings = reader.get_buildings().to_crs(FINNISH_GRID)
    homes = KDTree(shapely.get_coordinates(buildings[buildings.area > SMALLEST_HOME_M2].centroid))
    reach = {
        pole: set(homes.query_ball_point(xy, SERVICE_REACH_M))
        for pole, xy in sorted(poles.nodes("xy"), key=lambda item: item[1])
    }
    customers = {}
    while True:
        best = max(reach, key=lambda pole: len(reach[pole]))
        served = reach[best]
        if len(served) < FEWEST_CUSTOMERS:
            return customers
        customers[best] = len(served)
        reach = {pole: near - served for pole, near in reach.items()}


def grow_feeder(poles: nx.Graph, customers: dict) -> nx.DiGraph:
    """The shortest ways from the substation to the transformers, with the customers below each."""
    root = min(poles, key=lambda pole: math.dist(poles.nodes[pole]["lonlat"], SUBSTATION_LONLAT))
    paths = nx.shortest_path(poles, root, weight="metres")
    tree = nx.DiGraph()
    for pole, count in customers.items():
        nx.add_path(tree, paths[pole])
        for above in paths[pole]:
            tree.nodes[above]["below"] = tree.nodes[above].get("below", 0) + count
    for pole in tree:
        tree.nodes[pole].update(poles.nodes[pole], customers=customers.get(pole, 0))
    order = nx.dfs_preorder_nodes(tree, root)
    return nx.relabel_nodes(tree, {pole: number for number, pole in enumerate(order)})


def choose_devices(tree: nx.DiGraph) -> dict[int, str]:
    """The device on the span into a pole: fuses on laterals, and switches on large branches."""
    below = dict(tree.nodes("below"))
    devices = {}
    for pole in sorted(tree):
        for child in sorted(tree[pole], key=below.get)[:-1]:
            devices[child] = "switch" if below[child] >= TRUNK_CUSTOMERS else "fuse"
    trunk = [0]
    while tree[trunk[-1]]:
        trunk.append(max(tree[trunk[-1]], key=below.get))
    devices[next(pole for pole in trunk if below[pole] < below[0] / 2)] = "recloser"
    return devices


def choose_tie(tree: nx.DiGraph) -> tuple[int, int]:
    """Of the poles within a long span of each other, the two that the most spans keep apart."""
    near = sorted(KDTree([tree.nodes[pole]["xy"] for pole in sorted(tree)]).query_pairs(150))
    both_ways = tree.to_undirected()
    return max(near, key=lambda pair: nx.shortest_path_length(both_ways, *pair))


def span_m(poles: nx.Graph, start: object, end: object) -> float:
    return math.dist(poles.nodes[start]["xy"], poles.nodes[end]["xy"])


def span_commands(tree: nx.DiGraph, above: int, pole: int, device: str | None) -> list[str]:
    commands, start = [], f"p{above}"
    if device == "switch":
        commands.append(f"new line.sw{pole} bus1={start} bus2=s{pole} switch=yes")
        start = f"s{pole}"
    code = "trunk" if tree.nodes[pole]["below"] >= TRUNK_CUSTOMERS else "lateral"
    commands.append(
        f"new line.l{pole} bus1={start} bus2=p{pole} linecode={code} "
        f"length={span_m(tree, above, pole):.1f} units=m"
    )
    if device == "fuse":
        commands.append(f"new fuse.f{pole} monitoredobj=line.l{pole} ratedcurrent=40")
    if device == "recloser":
        commands.append(
            f"new recloser.r{pole} monitoredobj=line.l{pole} phasetrip=250 groundtrip=100"
        )
    return commands


def service_commands(pole: int, customers: int, has_clinic: bool) -> list[str]:
    loads = [(f"homes{pole}", customers, customers * KW_PER_CUSTOMER)]
    loads += [("clinic", 1, 90.0)] if has_clinic else []
    total_kw = sum(kw for _, _, kw in loads)
    kva = next(size for size in (50, 100, 200, 315, 500) if size > 1.3 * total_kw)
    return [
        f"new transformer.t{pole} buses=[p{pole} lv{pole}] conns=[delta wye] kvs=[20 0.4] "
        f"kvas=[{kva} {kva}] xhl=4 %loadloss=1.1",
        *(
            f"new load.{name} bus1=lv{pole} kv=0.4 kw={kw:g} pf=0.97 numcust={count}"
            for name, count, kw in loads
        ),
    ]


def master_text(tree: nx.DiGraph, clinic: int) -> str:
    devices = choose_devices(tree)
    pole_of = {"grid": 0, "substation": 0} | {f"p{pole}": pole for pole in sorted(tree)}
    lines = [
        HEADER,
        "new line.breaker bus1=substation bus2=p0 switch=yes",
        "new relay.breaker monitoredobj=line.breaker phasetrip=500 groundtrip=200",
    ]
    for above, pole in sorted(tree.edges, key=lambda span: span[1]):
        lines += span_commands(tree, above, pole, devices.get(pole))
        if devices.get(pole) == "switch":
            pole_of[f"s{pole}"] = above
    lines.append("")
    for pole, customers in sorted(tree.nodes("customers")):
        if customers:
            lines += service_commands(pole, customers, pole == clinic)
            pole_of[f"lv{pole}"] = pole
    start, end = choose_tie(tree)
    lines += [
        "\n! A tie that is normally open.",
        f"new line.tie bus1=p{start} bus2=p{end} linecode=lateral "
        f"length={span_m(tree, start, end):.1f} units=m",
        "open line.tie 2",
        "\nset voltagebases=[110 20 0.4]\ncalcvoltagebases\n\n! Longitude and latitude.",
    ]
    for bus, pole in pole_of.items():
        lines.append("setbusxy bus={} x={:.6f} y={:.6f}".format(bus, *tree.nodes[pole]["lonlat"]))
    return "\n".join([*lines, "\nsolve\n"])


def damage_text(tree: nx.DiGraph, clinic: int) -> str:
    """Fifteen faults, of which one cuts off the clinic. Repairs are short, so driving matters."""
    draw = random.Random(SEED)
    below = dict(sorted(tree.nodes("below")))
    large = [pole for pole in below if TRUNK_CUSTOMERS <= below[pole] < below[0] * 0.6]
    small = [pole for pole in below if below[pole] < TRUNK_CUSTOMERS and pole != clinic]
    spans = [*draw.sample(large, 4), *draw.sample(small, 6), clinic]
    free = [pole for pole in small if tree.nodes[pole]["customers"] and pole not in spans]
    first, second, *broken = draw.sample(free, 4)
    rows = [f"Line.l{pole},{draw.randrange(10, 30, 5)},tree on the line" for pole in sorted(spans)]
    rows += [f"Transformer.t{pole},20,lightning" for pole in (first, second)]
    rows += [f"Bus.p{pole},35,broken crossarm" for pole in broken]
    return "\n".join(["element,repair_min,cause", *rows, ""])


def build(folder: Path) -> None:
    poles = street_poles()
    tree = grow_feeder(poles, place_transformers(poles))
    depth = nx.shortest_path_length(tree, 0)
    ends = sorted((pole for pole in tree if not tree[pole]), key=lambda pole: (depth[pole], pole))
    clinic = ends[len(ends) * 2 // 3]
    yard = max(sorted(tree), key=lambda pole: tree.nodes[pole]["lonlat"][1])
    files = {
        "master.dss": master_text(tree, clinic),
        "damage.csv": damage_text(tree, clinic),
        "crews.csv": f"crew,depot,available_min\nsouth,substation,0\nnorth,p{yard},15\n",
        "customers.csv": "load,customers,priority\nclinic,1,200\n",
    }
    for name, text in files.items():
        (folder / name).write_text(text, encoding="utf-8", newline="\n")


if __name__ == "__main__":
    build(Path(__file__).parent)
