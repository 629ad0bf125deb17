"""Axes and curves in percent of a chart's size, so that charts stretch and their text does not."""

import math
from typing import Any, NamedTuple

from restoration._planning.plan_data import PlanData
from restoration._report.clock import Clock
from restoration._report.palette import RULE_DASHES
from restoration._report.series import Curve, outage_curve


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
    end_min = max(1.0, *(float(curve.minutes[-1]) for curve in (own, *curves)))
    x, y = time_axis(Clock(plan.start, end_min * 1.03), 6), count_axis(own.at(0))
    return {
        "x": x,
        "y": y,
        "path": _steps(own, x, y),
        "rules": [
            (rule, _steps(curve, x, y), " ".join(map(str, dashes)))
            for rule, curve, dashes in zip(rules, curves, RULE_DASHES, strict=False)
        ],
        "is_weighted": not math.isclose(plan.solution.objective, plan.metrics["customer_minutes"]),
    }


def _steps(curve: Curve, x: Axis, y: Axis) -> str:
    corners = zip(curve.minutes.tolist(), curve.customers.tolist(), strict=True)
    steps = "".join(f"H{x.at(minute)}V{100 - y.at(out):.2f}" for minute, out in corners)
    return f"M0 {100 - y.at(curve.at(0)):.2f}{steps}"
