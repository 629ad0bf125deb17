"""Which stretches of road a closure blocks, and the links that are left."""

from collections import defaultdict
from collections.abc import Iterable
from itertools import count, pairwise
from typing import Any, NamedTuple

import numpy as np
import shapely
from shapely.ops import substring

from restoration._travel.roads.data import RoadData

# A point closes the nearest road within this distance, as a click on a map is seldom exact.
POINT_REACH_M = 30.0
# A line runs along a road if it stays this close to it.
_ALONG_M = 8.0
# A barrier has some size, so that one placed on a junction closes all its arms.
_BARRIER_M = 1.5


class Block(NamedTuple):
    """A closed stretch of a link, between two shares of its length."""

    link: int
    start: float
    end: float


def blocks_of(shape: Any, index: shapely.STRtree) -> list[Block]:
    """What a shape in metres closes among the indexed links."""
    if shape.is_empty:
        return []
    if hasattr(shape, "geoms"):
        return [block for part in shape.geoms for block in blocks_of(part, index)]
    if shape.geom_type == "Polygon":
        return [block for block, _ in _inside(shapely.make_valid(shape), index)]
    if shape.geom_type == "Point":
        return _barrier_near(shape, index, POINT_REACH_M)
    return _blocks_of_line(shape, index)


def close(roads: RoadData, blocks: Iterable[Block]) -> RoadData:
    """Cut links where blocks begin and end. The closed pieces stay, with infinite times."""
    on_link: dict[int, list[Block]] = defaultdict(list)
    for block in blocks:
        on_link[block.link].append(block)
    if not on_link:
        return roads
    counts, cuts = np.ones(len(roads.ends), dtype=np.int64), {}
    for link, here in on_link.items():
        cuts[link] = sorted({0.0, 1.0, *(share for block in here for share in block[1:])})
        counts[link] = len(cuts[link]) - 1
    roads = roads.select(np.repeat(np.arange(len(counts)), counts))  # A new row for each piece.
    first_row, junctions = counts.cumsum() - counts, count(roads.ends.max() + 1)
    for link, here in on_link.items():
        for row, (start, end) in enumerate(pairwise(cuts[link]), first_row[link]):
            shut = any(block.start <= start and end <= block.end for block in here)
            roads.minutes[row] = np.inf if shut else roads.minutes[row] * (end - start)
            roads.metres[row] *= end - start
            roads.lines[row] = substring(roads.lines[row], start, end, normalized=True)
            if start > 0:
                roads.ends[row - 1, 1] = roads.ends[row, 0] = next(junctions)
    return _with_dead_ends_two_way(roads)


def _with_dead_ends_two_way(roads: RoadData) -> RoadData:
    """Let crews drive both ways on a one-way street that a closure has made a dead end.

    No route passes through a dead end, so this shortens no other drive.
    """
    minutes, left = roads.minutes.copy(), ~roads.closed
    while True:
        degree = np.bincount(roads.ends[left].ravel(), minlength=roads.ends.max() + 1)
        tips = left & (degree[roads.ends] == 1).any(axis=1)
        if not tips.any():
            return roads._replace(minutes=minutes)
        times = minutes[tips]
        minutes[tips] = np.where(np.isinf(times), times[:, ::-1], times)
        left &= ~tips


def _blocks_of_line(line: Any, index: shapely.STRtree) -> list[Block]:
    """A line closes the roads that it runs along, and others where it crosses them.

    A line traced from one junction to another leaves the cross streets at its ends open.
    """
    corridor = line.buffer(_ALONG_M, cap_style="flat")
    along = [block for block, piece in _inside(corridor, index) if _follows(block, piece, line)]
    across = line
    if along:
        margin = min(0.5, _ALONG_M / line.length)
        across = substring(line, margin, 1 - margin, normalized=True)
    crossings = [block for block, _ in _inside(across.buffer(0.25), index)]
    return along + crossings or _barrier_near(line, index, _ALONG_M)


def _follows(block: Block, piece: Any, line: Any) -> bool:
    """Whether a piece of road is parallel to a line, and more than the line's overshoot."""
    start, end = shapely.line_locate_point(line, shapely.get_point(piece, [0, -1]))
    progress = abs(end - start)
    # A long piece may bend so much that its ends are close together.
    parallel = progress > 0.7 * piece.length or piece.length > 5 * _ALONG_M
    return bool(parallel and (piece.length > _ALONG_M or block.end - block.start > 0.99))


def _barrier_near(shape: Any, index: shapely.STRtree, reach_m: float) -> list[Block]:
    nearest = index.query_nearest(shape, max_distance=reach_m, all_matches=False)
    if not len(nearest):
        return []
    on_road = shapely.get_point(shapely.shortest_line(index.geometries[nearest[0]], shape), 0)
    return [block for block, _ in _inside(on_road.buffer(_BARRIER_M), index)]


def _inside(area: Any, index: shapely.STRtree) -> list[tuple[Block, Any]]:
    """The stretches of road within an area, each with its line."""
    found = []
    for link in index.query(area, predicate="intersects").tolist():
        road = index.geometries[link]
        for piece in shapely.get_parts(road.intersection(area)):
            if piece.length > 0:
                # Measured from its middle, since either end of a loop is both 0 and 1.
                middle = road.project(piece.interpolate(0.5, normalized=True), normalized=True)
                half = piece.length / road.length / 2
                start, end = np.clip(np.round([middle - half, middle + half], 9), 0, 1).tolist()
                found.append((Block(link, start, end), piece))
    return found
