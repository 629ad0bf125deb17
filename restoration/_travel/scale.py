"""What a model's coordinates mean. It never says, but the lengths of its lines tell."""

from typing import NamedTuple

import numpy as np

from restoration._feeder.data import FeederData
from restoration._travel.geometry import EARTH_RADIUS_M, Floats, Point, are_on_earth
from restoration._travel.site import Remarks

ASSUMED_SPAN_M = 100.0
UNIT_M = {"ft": 0.3048, "m": 1.0}
UNIT_NAMES = {"ft": "feet", "m": "metres"}


class Spans(NamedTuple):
    """Each located bus, the nearest located one above it, and the metres of line between them."""

    start: Floats
    end: Floats
    line_m: Floats

    def stretch(self, scale: Floats | float = 1.0) -> float | None:
        """The usual ratio of line length to scaled distance, or None if no line has a length.

        A median, weighted by length, since short lines are often drawn longer to be seen.
        """
        ratios, metres = self._ratios(scale)
        if not len(ratios):
            return None
        return float(np.quantile(ratios, 0.5, weights=metres, method="inverted_cdf"))

    def misfit(self, scale: Floats) -> float:
        """By what share scaled distances miss line lengths, on average; 0 with no lengths."""
        ratios, metres = self._ratios(scale)
        return float(np.average(np.abs(np.log(ratios)), weights=metres)) if len(ratios) else 0.0

    def usual_distance(self) -> float:
        """The median distance between the ends, in the coordinates' own unit; 0 with no spans."""
        apart = np.hypot(*(self.end - self.start).T)
        return float(np.median(apart)) if len(apart) else 0.0

    def _ratios(self, scale: Floats | float) -> tuple[Floats, Floats]:
        apart = np.hypot(*((self.end - self.start) * scale).T)
        known = (self.line_m > 0) & (apart > 0)
        return self.line_m[known] / apart[known], self.line_m[known]


def located_spans(feeder: FeederData) -> Spans:
    """The spans between located buses that lie apart."""
    tree, xy = feeder.tree, feeder.xy
    above: dict[str | None, tuple[Point, float]] = {}
    rows = []
    for bus, parent in tree.parent.items():
        if parent in above:
            start, metres = above[parent]
            above[bus] = (start, metres + tree.feed[bus].length_km * 1000)
        if bus in xy:
            if bus in above and above[bus][0] != xy[bus]:
                rows.append((*above[bus][0], *xy[bus], above[bus][1]))
            above[bus] = (xy[bus], 0.0)
    table = np.array(rows, dtype=np.float64).reshape(-1, 5)
    return Spans(table[:, :2], table[:, 2:4], table[:, 4])


def are_lonlat(points: Floats, spans: Spans) -> bool:
    """Whether coordinates are degrees, and not a sketch or kilometres that fit the same range.

    As degrees, a sketch has lines many kilometres long. Lengths are often careless, though, so a
    tight cluster far from the origin counts as degrees unless they flatly disagree.
    """
    if not are_on_earth(points):
        return False
    stretch = spans.stretch(_degrees_m(points))
    if stretch is not None and 1 / 3 < stretch < 3:
        return True
    extent = np.ptp(points, axis=0).max()
    is_cluster = extent < min(1.5, np.abs(points).max() / 10) and spans.usual_distance() < 0.03
    return bool(is_cluster and (stretch is None or stretch > 1 / 50))


def are_latlon(points: Floats, spans: Spans) -> bool:
    """Whether coordinates are degrees, with latitude first.

    Where both orders are on the earth, lengths tell: degrees of longitude shrink to the poles.
    """
    swapped = points[:, ::-1]
    swapped_spans = Spans(spans.start[:, ::-1], spans.end[:, ::-1], spans.line_m)
    if not are_lonlat(swapped, swapped_spans):
        return False
    if not are_lonlat(points, spans):
        return True
    misfit = swapped_spans.misfit(_degrees_m(swapped))
    return misfit < 0.1 and spans.misfit(_degrees_m(points)) > 0.1 + 2 * misfit


def infer_unit_m(points: Floats, spans: Spans, remarks: Remarks) -> float:
    """The metres to one unit of coordinates that are not degrees."""
    stretch = spans.stretch()
    if stretch is None:
        extent = float(np.ptp(points, axis=0).max())
        unit_m, guess = UNIT_M["ft"], "they are taken as feet"
        if extent < 1000:
            unit_m = ASSUMED_SPAN_M / (spans.usual_distance() or extent)
            guess = f"they are scaled to make the usual line {ASSUMED_SPAN_M:g} m long"
        remarks.warnings.append(
            f"No line has a length with a unit to check the coordinates against, so {guess}. "
            "Give --xy-units or --crs if that is wrong."
        )
        return unit_m
    unit_m, reading = stretch, f"a sketch, scaled by the line lengths to {stretch:.4g} m a unit"
    for unit, metres in UNIT_M.items():
        # Lines sag and bend, so they are rather longer than the distance between their ends.
        if 0.9 < stretch / metres < 1.2:
            unit_m, reading = metres, f"{UNIT_NAMES[unit]}, which fits the line lengths"
    remarks.assumptions.append(f"The coordinates are taken as {reading}.")
    return unit_m


def _degrees_m(lonlat: Floats) -> Floats:
    """The metres in a degree of longitude and of latitude, near some points."""
    north_m = np.radians(EARTH_RADIUS_M)
    return np.array([north_m * np.cos(np.radians(np.median(lonlat[:, 1]))), north_m])
