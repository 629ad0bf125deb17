"""Travel by road: to the nearest point of a road, along the roads, and off them to the site."""

from collections.abc import Sequence
from functools import partial

import numpy as np

from restoration._errors import InputError
from restoration._phrases import some_of
from restoration._travel.notes import Notes, distance_text
from restoration._travel.placement import Placement
from restoration._travel.roads.closures import Closure
from restoration._travel.roads.network import Floats, RoadData, great_circle_m
from restoration._travel.roads.plane import Plane
from restoration._travel.roads.roadmap import Access, RoadMap
from restoration._travel.roads.router import Stops
from restoration._travel.site import Leg, Site, Travel

OFF_ROAD_KPH = 5.0
FAR_SITE_M = 500.0
FAR_FEEDER_M = 2_000.0

_SAMPLED_BUSES = 500


class Driving:
    """The roads round a feeder that is on the map."""

    def __init__(
        self, roads: RoadData, closures: Sequence[Closure], placement: Placement, plane: Plane
    ) -> None:
        self._plane, self._placement, self._roads = plane, placement, roads
        self._closure_count = len(closures)
        self.map = RoadMap(roads, closures, plane, placement.bounds(FAR_FEEDER_M))

    def review(self, notes: Notes, option: str | None) -> None:
        """Refuse a feeder far from the roads, and note what is assumed.

        Args:
            option: The option that placed the feeder, if one did.
        """
        points = self._placement.points
        away_m = self.map.distances_m(
            self._plane.metres(points[:: len(points) // _SAMPLED_BUSES + 1])
        )
        if away_m.min() > FAR_FEEDER_M:
            raise self._far_from_roads(points, away_m.min(), option)
        if (share := np.mean(away_m > FAR_SITE_M)) > 0.1:
            notes.warnings.append(
                f"{share:.0%} of the buses are over {FAR_SITE_M:g} m from the roads, and some "
                f"{distance_text(away_m.max())}. Does {self._roads.name} cover the whole feeder?"
            )
        speeds = "speeds by road class, or the posted limit if lower"
        if self._roads.network.own_time.any():
            speeds = "the graph's own travel times"
        notes.assumptions.append(
            f"Crews drive the roads of {self._roads.name} and obey one-way streets, with {speeds}. "
            f"Between a site and its nearest road they make {OFF_ROAD_KPH:g} km/h."
        )
        if closed := self._closure_count - len(self.map.warnings):
            notes.assumptions.append(
                f"Road closures ({closed:,}) last for the whole plan. Crews may drive both ways on "
                "a one-way street that a closure makes a dead end."
            )
        notes.warnings += self.map.warnings

    def road_lines(self) -> list[Floats]:
        """The open roads in and round the feeder."""
        metres = self._plane.metres(self._placement.points)
        margin_m = max(FAR_FEEDER_M, np.ptp(metres, axis=0).max() / 4)
        (west, south), (east, north) = metres.min(axis=0) - margin_m, metres.max(axis=0) + margin_m
        return self.map.open_lines((west, south, east, north))

    def travel(self, sites: Sequence[Site], points: Floats) -> Travel:
        access = self.map.access(self._plane.metres(points), [site.label for site in sites])
        on_road = self.map.router.minutes(access.stops)
        off_road = access.off_road_m * (60 / 1000 / OFF_ROAD_KPH)
        minutes = on_road + off_road + off_road[:, None]
        minutes[(points[:, None] == points).all(axis=2)] = 0
        leg = partial(self._leg, points, access, on_road)
        return Travel(minutes, leg, _far_site_warnings(sites, access.off_road_m))

    def _leg(self, points: Floats, access: Access, on_road: Floats, start: int, end: int) -> Leg:
        pair = [start, end]
        if (points[start] == points[end]).all():
            return Leg(0.0, points[pair])
        stops = Stops(access.stops.link[pair], access.stops.share[pair])
        metres, route = self.map.router.route(stops, on_road.item(start, end))
        moves = np.append(True, np.diff(route, axis=0).any(axis=1))
        line = np.vstack([points[start], self._plane.lonlat(route[moves]), points[end]])
        return Leg(float(metres + access.off_road_m[pair].sum()) / 1000, line)

    def _far_from_roads(self, points: Floats, away_m: float, option: str | None) -> InputError:
        lon, lat = np.median(points, axis=0).tolist()
        road_lon, road_lat = np.median(self._roads.network.points, axis=0).tolist()
        if great_circle_m([(lat, lon), (road_lon, road_lat)]) < away_m / 10:
            fix = "Write --anchor as LON,LAT" if option == "--anchor" else "Give longitude first"
            cause = f"Longitude and latitude seem to be swapped. {fix}."
        elif option == "--crs":
            cause = "The CRS is probably wrong: check --crs, its zone and its unit."
        elif option == "--anchor":
            cause = (
                f"Move the anchor onto the roads, as with --anchor={road_lon:.4f},{road_lat:.4f}."
            )
        else:
            cause = "These are probably the roads of another town. Use its own, or --roads osm."
        return InputError(
            f"The feeder, at lon {lon:.4f}, lat {lat:.4f}, is {distance_text(away_m)} from the "
            f"roads of {self._roads.name}, at lon {road_lon:.4f}, lat {road_lat:.4f}. {cause}"
        )


def _far_site_warnings(sites: Sequence[Site], off_road_m: Floats) -> tuple[str, ...]:
    far = [
        f"{sites[site].label} ({distance_text(off_road_m[site])})"
        for site in np.argsort(-off_road_m, kind="stable").tolist()
        if off_road_m[site] > FAR_SITE_M
    ]
    if not far:
        return ()
    return (
        f"Far from any road, and charged for the way there and back at {OFF_ROAD_KPH:g} km/h: "
        f"{some_of(list(dict.fromkeys(far)), 20)}.",
    )
