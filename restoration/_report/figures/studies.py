"""The spread of a study."""

from matplotlib.axes import Axes

from restoration._report import palette
from restoration._report.figures.axes import axes_or_new
from restoration._study.study_data import StudyData


def plot_spread(study: StudyData, ax: Axes | None) -> Axes:
    """Customer minutes by crew count: the middle 90% of storms, the median and the mean."""
    ax = axes_or_new(ax, (6.5, 4.0))
    rows = study.spread.query("measure == 'customer_minutes'")
    crews, margin = rows["crews"], (rows["mean_high"] - rows["mean"]).fillna(0)
    height = rows["p95"] - rows["p5"]
    ax.bar(crews, height, 0.5, rows["p5"], color=palette.BLUE, alpha=0.25, label="5% to 95%")
    ax.hlines(rows["median"], crews - 0.25, crews + 0.25, color=palette.BLUE, label="Median")
    mean = "Mean, with its 95% interval"
    ax.errorbar(crews, rows["mean"], margin, fmt="o", color=palette.INK, capsize=3, label=mean)
    ax.set(xlabel="Crews", ylabel="Customer minutes a storm", xticks=crews, ylim=(0, None))
    ax.set_xlim(crews.min() - 0.75, crews.max() + 0.75)
    ax.yaxis.set_major_formatter("{x:,.0f}")
    ax.spines[["top", "right"]].set_visible(False)
    ax.legend(frameon=False, loc="lower center", bbox_to_anchor=(0.5, 1), ncols=3, fontsize=9)
    return ax
