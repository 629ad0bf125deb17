"""Axes and curves in percent of a chart's size, so that charts stretch and their text does not."""

import math
from typing import Any, NamedTuple

from restoration._planning.plan_data import PlanData
from restoration._report.clock import Clock
from restoration._report.palette import RULE_DASHES
from restoration._report.series import Curve, curves_end_min, outage_curve

# The widths at which styles/charts.css drops the labels that need them.
_AXIS_WIDTHS_PX = (200, 260, 340, 440, 600, 800, 1100)
_LETTER_PX, _LABEL_GAP_PX = 7, 10


class Axis(NamedTuple):
    """From 0 to `end`, with labelled ticks."""

    end: float
    ticks: list[tuple[float, str]]

    def at(self, value: float) -> float:
        """How far along the axis a value lies, in percent."""
        return round(100 * min(max(value / self.end, 0.0), 1.0), 2)

    def span(self, low: float, high: float) -> str:
        """The style of a bar between two values."""
        return f"left:{self.at(low)}%;width:{self.at(high) - self.at(low):.2f}%"

    def labels(self) -> list[tuple[float, str, int]]:
        """Each tick's place, its label, and the width in pixels that it needs, or 0 for any.

        A narrow axis keeps every second label, or every fourth, so that none overprints.
        """
        if len(self.ticks) < 2:
            return [(self.at(value), label, 0) for value, label in self.ticks]
        label_px = _LETTER_PX * max(len(label) for _, label in self.ticks) + _LABEL_GAP_PX
        all_px = label_px * self.end / (self.ticks[1][0] - self.ticks[0][0])
        labels = []
        for number, (value, label) in enumerate(self.ticks):
            needed_px = all_px / (number & -number) if number else 0
            width_px = next((px for px in (0, *_AXIS_WIDTHS_PX) if px >= needed_px), None)
            if width_px is not None:
                labels.append((self.at(value), label, width_px))
        return labels


def time_axis(clock: Clock, most_ticks: int) -> Axis:
    """An axis of minutes."""
    return Axis(clock.end_min, clock.ticks(most_ticks))


def count_axis(highest: float) -> Axis:
    """An axis of whole numbers that ends at a round one."""
    least_step = max(highest / 6, 1)
    power = 10 ** math.floor(math.log10(least_step))
    step = next(power * factor for factor in (1, 2, 5, 10) if power * factor >= least_step)
    end = step * max(math.ceil(highest / step), 1)
    unit, suffix = (1e6, "M") if end >= 1e6 else (1e3, "k") if end >= 1e4 else (1, "")
    values = range(0, end + 1, step)
    return Axis(end, [(at, f"{at / unit:,g}{suffix}" if at else "0") for at in values])


def curve_chart(plan: PlanData) -> dict[str, Any]:
    """The customers without power under the plan, and under each rule, the best rule first."""
    rules = sorted(plan.baselines, key=lambda rule: rule.objective)
    curves = [outage_curve(plan, rule.restored_min) for rule in rules]
    own = outage_curve(plan, plan.restored_min)
    x, y = time_axis(Clock(plan.start, curves_end_min(plan) * 1.03), 6), count_axis(own.at(0))
    return {
        "x": x,
        "y": y,
        "path": _steps(own, x, y),
        "band": _band(plan, x, y),
        "rules": [
            (rule, _steps(curve, x, y), " ".join(map(str, dashes)))
            for rule, curve, dashes in zip(rules, curves, RULE_DASHES, strict=False)
        ],
        "is_weighted": not math.isclose(plan.solution.objective, plan.metrics["customer_minutes"]),
    }


def _steps(curve: Curve, x: Axis, y: Axis) -> str:
    corners = zip(curve.minutes.tolist(), curve.customers.tolist(), strict=True)
    steps = "".join(f"H{x.at(minute)}V{100 - y.at(out):.2f}" for minute, out in corners)
    waits = "H100" if curve.customers[-1] else ""
    return f"M0 {100 - y.at(curve.at(0)):.2f}{steps}{waits}"


def _band(plan: PlanData, x: Axis, y: Axis) -> str:
    """The outline from the 10th to the 90th percentile, if there are any."""
    if plan.spread is None:
        return ""
    minutes, (low, _, high) = plan.spread.band_min.tolist(), plan.spread.band.tolist()
    corners = [*zip(minutes, high, strict=True), *zip(minutes[::-1], low[::-1], strict=True)]
    return "M" + "L".join(f"{x.at(minute)} {100 - y.at(out):.2f}" for minute, out in corners) + "z"
