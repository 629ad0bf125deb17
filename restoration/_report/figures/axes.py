"""What all plots share. None of it changes matplotlib's settings."""

from typing import Any

from matplotlib.axes import Axes

from restoration._report.clock import Clock

# Past this many repairs, their numbers would hide one another.
MOST_LABELS = 80
NUMBER_STYLE: dict[str, Any] = {"ha": "center", "va": "center_baseline", "fontsize": 7, "zorder": 6}


def axes_or_new(ax: Axes | None, size_in: tuple[float, float]) -> Axes:
    """The given axes, or those of a new figure."""
    if ax is not None:
        return ax
    import matplotlib.pyplot as plt

    return plt.subplots(figsize=size_in, layout="constrained")[1]


def literal(text: str) -> str:
    """A user's text, with no dollar sign that would start a formula."""
    return text.replace("$", r"\$")


def set_time_axis(ax: Axes, clock: Clock) -> None:
    """Label an x axis whose data are minutes from the start."""
    minutes, labels = zip(*clock.ticks(6 if clock.start else 7) or [(0, "")], strict=True)
    ax.set_xticks(minutes, labels)
    ax.set_xlim(0, clock.end_min * 1.02)
    ax.set_xlabel("Time" if clock.start else "Time from the start")
    ax.spines[["top", "right"]].set_visible(False)


def add_legend_below(ax: Axes, **options: Any) -> None:
    """A legend that covers nothing, for axes that have no labels of their own."""
    options |= {"frameon": False, "fontsize": 8, "ncols": 4, "columnspacing": 1.2}
    ax.legend(loc="upper center", bbox_to_anchor=(0.5, 0), **options)
