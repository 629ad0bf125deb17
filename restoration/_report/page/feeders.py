"""The feeders of a district on its page: a row and two small curves for each."""

from collections import defaultdict
from typing import Any, NamedTuple

from restoration._planning.plan_data import PlanData
from restoration._report.document import PlanDocument
from restoration._report.page.canvas import Canvas
from restoration._report.page.charts import Axis
from restoration._report.rows import Rows
from restoration._report.series import WorkList

# No row's chart is wider than this many steps, so finer ones would only add to the page's size.
_CURVE_STEPS = 400


class FeederRow(NamedTuple):
    """One feeder.

    Attributes:
        figures: Its row of by_feeder.csv.
        box: Its left, top, right and bottom on the map.
        marks: Those of its repairs and switches, on the map and in the work lists.
        customers_path, crews_path: Over time, each in percent of its own highest value.
    """

    figures: dict[str, Any]
    box: tuple[int, int, int, int]
    marks: list[str]
    customers_path: str
    crews_path: str


def feeder_rows(
    plan: PlanData, document: PlanDocument, canvas: Canvas, work: list[WorkList], time: Axis
) -> list[FeederRow]:
    """Those that lose the most first. One feeder has no rows."""
    split = plan.case.territory.feeder.split
    timelines: dict[str, Rows] = defaultdict(list)
    for row in document.fields.get("feeder_timeline", ()):
        timelines[row["feeder"]].append(row)
    marks, points = defaultdict(list), defaultdict(list)
    for mark, stop in (each for crew in work for each in crew.stops.items()):
        marks[split(stop.element)[0]].append(mark)
    for bus, point in canvas.scene.bus_xy.items() if timelines else ():
        points[split(bus)[0]].append(point)

    def row_of(figures: dict[str, Any]) -> FeederRow:
        name = figures["feeder"]
        xs, ys = zip(*points[name], strict=True)
        box = (*canvas.point((min(xs), max(ys))), *canvas.point((max(xs), min(ys))))
        paths = (_path(timelines[name], column, time) for column in ("customers_out", "crews"))
        return FeederRow(figures, box, marks[name], *paths)

    totals = document.fields.get("by_feeder", ())
    return [row_of(each) for each in sorted(totals, key=lambda each: -each["customer_minutes"])]


def _path(timeline: Rows, column: str, time: Axis) -> str:
    highest = max(row[column] for row in timeline) or 1
    step = 100 / _CURVE_STEPS
    levels = {round(time.at(row["minute"]) / step) * step: row[column] for row in timeline}
    corners, before = [], 0
    for at, value in levels.items():
        if value != before:
            corners.append(f"H{at:g}V{100 - 100 * value / highest:.3g}")
        before = value
    return f"M0 100{''.join(corners)}H100"
