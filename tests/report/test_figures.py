import html

import numpy as np
import pytest
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure

import restoration
from restoration import Feeder
from tests.models import sketch
from tests.report.conftest import HOSTILE


@pytest.fixture
def ax():
    return FigureCanvasAgg(Figure(dpi=40)).figure.subplots()


@pytest.mark.parametrize("plot", ["plot_map", "plot_tree", "plot_curve", "plot_timeline"])
@pytest.mark.parametrize("case", ["demo", "shifts", "undamaged", "hostile", "ties", "all_blocked"])
@pytest.mark.filterwarnings("error::UserWarning")
def test_each_plot_draws_on_the_axes_given(request, ax, case, plot):
    assert getattr(request.getfixturevalue(case), plot)(ax) is ax
    ax.figure.canvas.draw()
    assert ax.has_data()


def test_the_map_numbers_each_repair_at_its_lon_and_lat(demo, ax):
    marks = {text.get_text(): text.xy for text in demo.plot_map(ax).texts if hasattr(text, "xy")}
    assert marks == {str(row.Index + 1): (row.lon, row.lat) for row in demo.repairs.itertuples()}
    assert any("OpenStreetMap" in text.get_text() for text in ax.texts)


def test_the_plots_show_switches_their_visits_and_what_each_tie_feeds(ties, ax):
    closed = ties.switching.query("action == 'close' and reason != 'Back to normal'")["element"]
    labels = ties.plot_map(ax).get_legend_handles_labels()[1]
    assert {label for label in labels if "Fed" in label} == {f"Fed by {tie}" for tie in closed}
    assert (
        sum(text.get_text()[0] == "S" for text in ax.texts) == ties.switching["element"].nunique()
    )
    ax.clear()
    bars = [path for each in ties.plot_timeline(ax).collections[2::4] for path in each.get_paths()]
    ends = sorted(path.vertices[:, 0].max() for path in bars)
    assert ends == pytest.approx(ties.switching.dropna(subset="crew")["minute"].tolist())


def test_the_curve_keeps_the_waiting_dark_to_its_end(desk, ax):
    minutes, customers = desk.plot_curve(ax).lines[0].get_data()
    assert customers[-1] == desk.metrics["customers_waiting"] > 0
    assert minutes[-1] == pytest.approx(ax.get_xlim()[1])
    assert "10% to 90%" in ax.get_legend_handles_labels()[1]


def test_the_tree_puts_each_repair_one_step_right_of_its_parent(demo, ax):
    depth = {text.get_text(): text.xy[0] for text in demo.plot_tree(ax).texts}
    names = demo.problem.labels
    for name, parent in zip(names, demo.problem.parent, strict=True):
        assert depth[name] == (1 if parent < 0 else depth[names[parent]] + 1)


def test_the_curve_encloses_the_customer_minutes(demo, ax):
    minutes, customers = demo.plot_curve(ax).lines[0].get_data()
    assert np.diff(minutes) @ customers[:-1] == pytest.approx(demo.metrics["customer_minutes"])


def test_the_spread_marks_the_means(study, ax):
    means = study.scenarios.groupby("crews")["customer_minutes"].mean()
    assert list(study.plot_spread(ax).lines[0].get_ydata()) == pytest.approx(means.tolist())


def test_frames_point_away_from_the_source_and_need_no_coordinates(branched, ax):
    backwards = branched.branches.set_index("name").loc["line.bc"]
    assert backwards[["from_bus", "to_bus", "length_km"]].tolist() == ["b", "c", 1.0]
    assert branched.buses.set_index("name")["parent"]["e"] == "d"
    assert branched.loads["customers"].tolist() == [1, 10, 2, 4, 20]
    assert branched.buses.geometry.isna().all()
    assert Feeder(sketch("s-a", loads={})).loads.empty
    assert len(branched.plot_map(ax).collections[0].get_segments()) == 5


def test_frames_of_a_feeder_on_the_map_lie_within_its_plot(ax):
    feeder = restoration.load_feeder("demo")
    assert feeder.buses.crs == feeder.branches.crs == feeder.loads.crs == "EPSG:4326"
    corners = feeder.branches.total_bounds.reshape(2, 2)
    assert all(feeder.plot_map(ax).viewLim.contains(*corner) for corner in corners)


def test_cards_give_the_figures(demo, study, branched):
    assert f">{demo.metrics['customer_minutes']:,.0f}<" in demo._repr_html_()
    assert ">Verified<" in demo.replay._repr_html_()
    assert "8 storms" in study._repr_html_()
    assert "750 kW" in branched._repr_html_()


def test_cards_escape_what_users_wrote(hostile):
    for result in (hostile, hostile.replay, Feeder(hostile._data.case.territory.feeder)):
        card = result._repr_html_()
        assert "<img" not in card
        assert HOSTILE in html.unescape(card)
