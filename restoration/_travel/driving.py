"""Travel by road: to the nearest point of a road, along the roads, and off them to the site."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from functools import partial
from typing import Any, cast

import numpy as np
import shapely

from restoration._errors import InputError
from restoration._feeder.data import FeederData
from restoration._phrases import distance, some_of
from restoration._travel.blocking import POINT_REACH_M, Block, blocks_of, close
from restoration._travel.closures import Closure
from restoration._travel.geometry import Floats, Plane, Point, centre_of, great_circle_m
from restoration._travel.model import Geography
from restoration._travel.placement import Placement
from restoration._travel.roads.data import RoadData
from restoration._travel.router import Router
from restoration._travel.site import Leg, Remarks, Site, Travel
from restoration._travel.snapping import Snapper, Stops, main_part

OFF_ROAD_KPH = 5.0
FAR_SITE_M = 500.0
FAR_FEEDER_M = 2_000.0

_OFF_ROAD_MIN_PER_M = 60 / 1000 / OFF_ROAD_KPH
_SAMPLED_BUSES = 500


class Driving(Geography):
    """A feeder on the map, with the roads round it and their closures."""

    def __init__(
        self,
        feeder: FeederData,
        placement: Placement,
        remarks: Remarks,
        roads: RoadData,
        closures: Sequence[Closure],
        option: str | None,
    ) -> None:
        """Refuses a feeder far from the roads, and blames the `option` that placed it, if any."""
        plane = self._plane = cast(Plane, placement.plane)
        self._buses_m = plane.metres(placement.points)
        main = main_part(roads, placement.bounds(FAR_FEEDER_M))
        main = main._replace(lines=shapely.transform(main.lines, plane.metres))
        index = shapely.STRtree(main.lines)
        buses = shapely.points(self._buses_m[:: len(self._buses_m) // _SAMPLED_BUSES + 1])
        _, away_m = index.query_nearest(buses, return_distance=True, all_matches=False)
        if away_m.min() > FAR_FEEDER_M:
            raise _far_from_roads(roads, plane.centre, away_m.min(), option)
        if (share := np.mean(away_m > FAR_SITE_M)) > 0.1:
            remarks.warnings.append(
                f"{share:.0%} of the buses are over {FAR_SITE_M:g} m from the roads, and some "
                f"{distance(away_m.max())}. Does {roads.name} cover the whole feeder?"
            )
        speeds = "speeds by road class, or the posted limit if lower"
        if roads.own_time.any():
            speeds = "the graph's own travel times"
        remarks.assumptions.append(
            f"Crews drive the roads of {roads.name} and obey one-way streets, with {speeds}. "
            f"Between a site and its nearest road they make {OFF_ROAD_KPH:g} km/h."
        )
        blocks = list(_blocks(closures, main, index, plane, remarks)) if closures else []
        if blocks:
            remarks.assumptions.append(
                f"Road closures ({len(blocks):,}) last for the whole plan. Crews may drive both "
                "ways on a one-way street that a closure makes a dead end."
            )
        self._roads = close(main, [block for each in blocks for block in each])
        self._snapper, self._router = Snapper(self._roads), Router(self._roads)
        super().__init__(feeder, placement, remarks)

    def road_lines(self) -> list[Floats]:
        """The open roads in and round the feeder."""
        low, high = self._buses_m.min(axis=0), self._buses_m.max(axis=0)
        margin_m = max(FAR_FEEDER_M, (high - low).max() / 4)
        near = np.sort(self._snapper.index.query(shapely.box(*low - margin_m, *high + margin_m)))
        return self._lonlat(self._roads.lines[near[~self._roads.closed[near]]])

    def closed_lines(self) -> list[Floats]:
        return self._lonlat(self._roads.lines[self._roads.closed])

    def cut_off(self, jobs: Sequence[Site], depots: Sequence[Site]) -> list[int]:
        if not jobs:
            return []
        sites = shapely.points(self._plane.metres(self._points([*depots, *jobs])))
        return self._snapper.cut_off(sites, len(depots))

    def _between(self, sites: Sequence[Site], points: Floats) -> Travel:
        labels = [site.label for site in sites]
        stops, off_road_m = self._snapper.stops(shapely.points(self._plane.metres(points)), labels)
        minutes = self._router.minutes(stops)
        minutes += off_road_m * _OFF_ROAD_MIN_PER_M  # In place: for 5,000 sites it is 200 MB.
        minutes += off_road_m[:, None] * _OFF_ROAD_MIN_PER_M
        place = np.unique(points, axis=0, return_inverse=True)[1].ravel()
        minutes[place[:, None] == place] = 0
        leg = partial(self._leg, points, stops, off_road_m, minutes)
        return Travel(minutes, leg, tuple(_far_site_warnings(sites, off_road_m)))

    def _leg(
        self, points: Floats, stops: Stops, off_road_m: Floats, table: Floats, start: int, end: int
    ) -> Leg:
        pair = [start, end]
        if (points[start] == points[end]).all():
            return Leg(0.0, points[pair])
        walk_m = float(off_road_m[pair].sum())
        minutes = table.item(start, end) - walk_m * _OFF_ROAD_MIN_PER_M
        metres, route = self._router.route(Stops(stops.link[pair], stops.share[pair]), minutes)
        moves = np.append(True, np.diff(route, axis=0).any(axis=1))
        line = np.vstack([points[start], self._plane.lonlat(route[moves]), points[end]])
        return Leg((metres + walk_m) / 1000, line)

    def _lonlat(self, lines: Any) -> list[Floats]:
        points = self._plane.lonlat(shapely.get_coordinates(lines))
        return np.split(points, np.cumsum(shapely.get_num_points(lines)))[:-1]


def _blocks(
    closures: Sequence[Closure], roads: RoadData, index: Any, plane: Plane, remarks: Remarks
) -> Iterator[list[Block]]:
    """The blocks of each closure that has any. The others are warned of."""
    of_way = defaultdict(list)
    for link, ways in enumerate(roads.ways):
        for way in ways:
            of_way[way].append(Block(link, 0.0, 1.0))
    for closure in closures:
        blocks, advice = of_way[closure.way], "Check the id."
        if closure.way is None:
            blocks = blocks_of(shapely.transform(closure.shape, plane.metres), index)
            advice = f"It must be lon/lat, and a point within {POINT_REACH_M:g} m of its road."
        if blocks:
            yield blocks
        else:
            remarks.warnings.append(
                f"The closure {closure.label} touches no road that crews use, so it closes "
                f"nothing. {advice}"
            )


def _far_from_roads(
    roads: RoadData, centre: Point, away_m: float, option: str | None
) -> InputError:
    lon, lat = centre
    road_lon, road_lat = centre_of(roads.points)
    if great_circle_m([(lat, lon), (road_lon, road_lat)]) < away_m / 10:
        fix = "Write --anchor as LON,LAT" if option == "--anchor" else "Give longitude first"
        cause = f"Longitude and latitude seem to be swapped. {fix}."
    elif option == "--crs":
        cause = "The CRS is probably wrong: check --crs, its zone and its unit."
    elif option == "--anchor":
        cause = f"Move the anchor onto the roads, as with --anchor={road_lon:.4f},{road_lat:.4f}."
    else:
        cause = "These are probably the roads of another town. Use its own, or --roads osm."
    return InputError(
        f"The feeder, at lon {lon:.4f}, lat {lat:.4f}, is {distance(away_m)} from the "
        f"roads of {roads.name}, at lon {road_lon:.4f}, lat {road_lat:.4f}. {cause}"
    )


def _far_site_warnings(sites: Sequence[Site], off_road_m: Floats) -> Iterator[str]:
    far = [
        f"{sites[site].label} ({distance(off_road_m[site])})"
        for site in np.argsort(-off_road_m, kind="stable").tolist()
        if off_road_m[site] > FAR_SITE_M
    ]
    if far:
        yield (
            f"Far from any road, and charged for the way there and back at {OFF_ROAD_KPH:g} km/h: "
            f"{some_of(dict.fromkeys(far), 20)}."
        )
