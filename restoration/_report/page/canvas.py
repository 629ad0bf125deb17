"""A scene as SVG paths in whole numbers, which keeps a large map small."""

from collections.abc import Iterable, Sequence

import numpy as np
from numpy.typing import ArrayLike

from restoration._report.scene import ROAD_CREDIT, Point, Scene
from restoration._solver.problem import Floats

_UNITS = 20_000
_METRES_PER_DEGREE = 111_195
# Beyond this many points, roads are drawn more coarsely.
_MOST_ROAD_POINTS = 150_000


class Canvas:
    """The drawing surface of a map, with y running down."""

    def __init__(self, scene: Scene, bounds: Floats) -> None:
        (west, south), (east, north) = bounds.tolist()
        self.scene = scene
        self._per_y = _UNITS / max((east - west) / scene.aspect, north - south)
        self._origin = np.array([west, north])
        self._scale = np.array([self._per_y / scene.aspect, -self._per_y])
        self.width, self.height = self.point((east, south))
        self.roads = self._road_path(scene.geography.road_lines())
        self.closures = self.lines(scene.geography.closed_lines())

    @property
    def metres_per_unit(self) -> float:
        """0 unless the feeder is on the map, since other scales may be guesses."""
        return _METRES_PER_DEGREE / self._per_y if self.scene.geography.on_map else 0.0

    @property
    def credit(self) -> str:
        """Whose roads these are, or else what the drawing is."""
        if self.roads or self.closures:
            return ROAD_CREDIT
        if self.scene.is_diagram:
            return "The feeder has no coordinates: this is a diagram of its tree"
        return "" if self.scene.geography.on_map else "In the feeder’s own coordinates"

    def point(self, xy: Point) -> tuple[int, int]:
        x, y = self._place([xy])[0].tolist()
        return x, y

    def lines(self, lines: Iterable[ArrayLike]) -> str:
        """A path of many lines. A line of no length shows as a dot."""
        arrays = [np.asarray(line, dtype=np.float64) for line in lines]
        if not arrays:
            return ""
        points = self._place(np.concatenate(arrays))
        places, moves = points.tolist(), np.diff(points, axis=0).tolist()
        pieces, first = [], 0
        for line in arrays:
            steps = (f"{x} {y}" for x, y in moves[first : first + len(line) - 1] if x or y)
            pieces.append(f"M{places[first][0]} {places[first][1]}l{' '.join(steps) or '0 0'}")
            first += len(line)
        return "".join(pieces).replace(" -", "-")

    def dots(self, points: Iterable[Point]) -> str:
        return self.lines([point] for point in dict.fromkeys(points))

    def _place(self, points: ArrayLike) -> np.typing.NDArray[np.int64]:
        placed: Floats = (np.asarray(points) - self._origin) * self._scale
        return np.rint(placed).astype(np.int64)

    def _road_path(self, roads: Sequence[Floats]) -> str:
        stride = sum(map(len, roads)) // _MOST_ROAD_POINTS + 1
        if stride == 1:
            return self.lines(roads)
        longest = sorted(roads, key=lambda road: -np.abs(road[-1] - road[0]).sum())
        return self.lines([*road[:-1:stride], road[-1]] for road in longest[:_MOST_ROAD_POINTS])
