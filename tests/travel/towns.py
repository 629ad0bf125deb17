"""Small towns and feeders, drawn in metres east and north of lon 10, lat 50."""

import math
from itertools import pairwise
from pathlib import Path

from restoration._feeder.data import FeederData
from restoration._feeder.parts import Branch, Terminal
from restoration._public.roads import road_source
from restoration._travel.locate import locate
from restoration._travel.site import Site

DEGREE_M = math.radians(6_371_009)

#   D ---3--- E ---3--- F
#   4         5         6
#   A ---1--- B ---2--- C --7-- G
A, B, C, G = (0, 0), (1000, 0), (2000, 0), (2500, 0)
D, E, F = (0, 500), (1000, 500), (2000, 500)
LADDER = {1: [A, B], 2: [B, C], 3: [D, E, F], 4: [A, D], 5: [B, E], 6: [C, F], 7: [C, G]}


def lonlat(x, y):
    return 10 + x / DEGREE_M / math.cos(math.radians(50)), 50 + y / DEGREE_M


def tag_text(tags):
    return "".join(f'<tag k="{key}" v="{value}"/>' for key, value in tags.items())


def osm_text(ways=LADDER, tags=None, clipped=(), node_tags=None):
    """Residential streets, but for `tags` by way. The `clipped` points have no node."""
    ids = {}
    body = []
    for way, points in ways.items():
        nodes = "".join(f'<nd ref="{ids.setdefault(point, len(ids) + 1)}"/>' for point in points)
        own = {"highway": "residential", **(tags or {}).get(way, {})}
        body.append(f'<way id="{way}">{nodes}{tag_text(own)}</way>')
    nodes = [
        '<node id="{}" lon="{:.7f}" lat="{:.7f}">{}</node>'.format(
            node, *lonlat(*point), tag_text((node_tags or {}).get(point, {}))
        )
        for point, node in ids.items()
        if point not in clipped
    ]
    return "\n".join(['<osm version="0.6">', *nodes, *body, "</osm>"])


def town(folder, *args, **kwargs):
    path = folder / "town.osm"
    path.write_text(osm_text(*args, **kwargs), encoding="utf-8")
    return path


def line(start, end, metres, **kwargs):
    ends = (Terminal(start, (1,)), Terminal(end, (1,)))
    return Branch(f"line.{start}{end}", ends, length_km=metres / 1000, **kwargs)


def feeder_of(branches, xy):
    """A feeder whose source is the first bus."""
    buses = tuple(dict.fromkeys(bus for branch in branches for bus in branch.buses))
    return FeederData(
        name="test",
        path=Path("test.dss"),
        warnings=(),
        buses=buses,
        branches=tuple(branches),
        loads=(),
        sources=(Terminal(buses[0], (1,)),),
        xy=xy,
    )


def chain(points, lengths_m):
    """Buses a, b, c and so on in a row. A point of None is a bus without coordinates."""
    names = "abcdefghij"[: len(points)]
    branches = [line(*ends, m) for ends, m in zip(pairwise(names), lengths_m, strict=True)]
    return feeder_of(branches, {bus: xy for bus, xy in zip(names, points, strict=True) if xy})


TOWN_FEEDER = chain([lonlat(*A), lonlat(*B), lonlat(*E)], [1000, 500])


def travel(roads, *points, closures=None):
    """Between sites that are labelled site0, site1 and so on."""
    sites = [Site(f"site{at}", lonlat=lonlat(*point)) for at, point in enumerate(points)]
    return locate(TOWN_FEEDER, roads=road_source(roads), closures=closures).travel(sites)


def there_and_back_km(roads, start, end, closures=None):
    trips = travel(roads, start, end, closures=closures)
    return round(trips.leg(0, 1).km, 2), round(trips.leg(1, 0).km, 2)
