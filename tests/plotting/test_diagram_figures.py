from dataclasses import replace

import numpy as np
import pytest
from matplotlib.colors import to_rgb
from matplotlib.figure import Figure

import plotting
from continuation import InputError, normal_form, sweep
from tests.plotting.looking import colour_at, draw, faults, labels, legend, words

WHITE = (255, 255, 255)
PAPERS = ["hopf", "mixed", "volume", "memory", "fear"]
HARD = ["accumulation", "log", "many", "rectangle", "unbounded", "island", "cusp", "tiny", "empty"]


@pytest.mark.parametrize("name", PAPERS + HARD)
def test_no_label_collides_strays_or_is_too_small(traced, name):
    ax = plotting.plot_diagram(traced(name))
    assert faults(ax.figure) == []
    assert any(text.get_visible() for text in ax.texts)


@pytest.mark.parametrize(
    ("name", "options"),
    [
        ("mixed", {"size": "double", "labels": "all", "points": "all"}),
        ("mixed", {"shade": "count", "marks": {"A": (0.7, 0.87), "B": (0.7, 0.87), "corner": (1, 0)}}),
        ("volume", {"size": (1.8, 1.8), "legend": False}),
    ],
)
def test_nor_with_options(traced, name, options):
    assert faults(plotting.plot_diagram(traced(name), **options).figure) == []


def test_the_check_sees_a_collision(traced):
    ax = plotting.plot_first_curve(traced("hopf"))
    ax.text(1, 2, "one")
    ax.text(1.02, 2, "two")
    ax.text(2.95, 2, "three")
    assert faults(ax.figure) == ["one covers two", "three leaves the axes"]


def test_each_piece_and_point_of_the_first_curve_is_named_where_it_lies(traced):
    diagram = traced("hopf")
    ax = plotting.plot_first_curve(diagram)
    names = words(ax)
    assert sorted(names) == ["H0", "H0,1", "H1", "H1,2", "H2", "H2,3", "H3", "stable"]
    boxes = {name: text.get_window_extent() for name, text in zip(names, labels(ax), strict=True)}

    def distance(name, x, y):
        return np.hypot(
            *(ax.transData.transform(np.column_stack([x, y])) - boxes[name].corners().mean(0)).T
        ).min()

    for mode in range(4):
        nearest = min(diagram.first_curve, key=lambda arc: distance(f"H{mode}", arc.x, arc.y))
        assert nearest.mode == mode
    corners = [point for point in diagram.points if point.on_boundary]
    for modes in ((0, 1), (1, 2), (2, 3)):
        assert min(corners, key=lambda p: distance("H{},{}".format(*modes), [p.x], [p.y])).modes == modes


@pytest.mark.parametrize("name", ["mixed", "many"])
def test_no_label_lies_on_the_first_curve(traced, name):
    ax = plotting.plot_diagram(traced(name))
    boxes = [text.get_window_extent() for text in labels(ax)]
    bold = [line.get_path().transformed(ax.transData) for line in ax.lines if line.get_linestyle() != "None"]
    assert bold
    assert not any(path.intersects_bbox(box, filled=False) for path in bold for box in boxes)


@pytest.mark.parametrize(
    ("name", "expected"),
    [
        ("mixed", {"TH3,0", "T3"}),
        ("rectangle", {"H(0,0)"}),
        ("unbounded", {"THk,0", "Tk", "Hk", "H0"}),
        ("island", {"H", "GH"}),
        ("cusp", {"F", "CP"}),
    ],
)
def test_names(traced, name, expected):
    assert expected <= set(words(plotting.plot_diagram(traced(name))))


def test_labels_follow_a_zoom_and_a_resize(traced):
    ax = plotting.plot_diagram(traced("hopf"))
    assert "H2,3" in words(ax)
    ax.set(xlim=(0.5, 1.0), ylim=(0.7, 1.0))
    ax.figure.set_size_inches(4, 2.8)
    assert {"H0,1", "H1,2"} <= set(words(ax))
    assert "H2,3" not in words(ax)
    assert faults(ax.figure) == []


def test_two_diagrams_on_one_axes_share_the_room(traced):
    ax = plotting.plot_diagram(traced("hopf"))
    plotting.plot_diagram(traced("hopf"), ax=ax, shade=None)
    assert faults(ax.figure) == []


def test_only_the_stable_region_is_shaded_and_its_hole_is_not(traced):
    ax = plotting.plot_diagram(traced("island"), labels="none")
    assert colour_at(ax, 1.5, 1.5) != WHITE
    assert colour_at(ax, 0, 0) == WHITE
    assert colour_at(plotting.plot_diagram(traced("island"), shade=None), 1.5, 1.5) == WHITE


def test_shades_darken_with_the_count_in_grey_too(traced):
    diagram = traced("hopf")
    ax = plotting.plot_diagram(diagram, shade="count", labels="none")
    places = [(1, 0.3), (0.35, 2.5), (0.9, 2.5), (1.6, 2.5), (2.5, 1.8)]
    assert [diagram.region_at(*place).unstable_count for place in places] == [0, 8, 10, 12, 14]
    greys = [np.dot(colour_at(ax, *place), (0.299, 0.587, 0.114)) for place in places]
    assert (np.diff(greys) < 0).all()


def test_counts_are_written_in_their_own_regions(traced):
    diagram = traced("hopf")
    ax = plotting.plot_diagram(diagram, shade="count")
    numbers = [text for text in labels(ax) if text.get_text().isdigit()]
    assert len(numbers) >= 4
    for text in numbers:
        place = (ax.transAxes - ax.transData).transform(text.get_position())
        assert diagram.region_at(*place).unstable_count == int(text.get_text())


def test_what_is_not_plainly_stable_or_unstable_is_said(traced):
    ax = plotting.plot_diagram(traced("accumulation"), shade=None)
    assert "unresolved" in legend(ax)
    assert any(patch.get_hatch() for patch in ax.patches)
    assert "multistable" in legend(plotting.plot_diagram(traced("cusp")))
    assert "no equilibrium" in legend(plotting.plot_diagram(traced("fold")))
    assert "(not complete)" in legend(plotting.plot_diagram(replace(traced("empty"), complete=False)))


def test_dashes_are_exactly_the_subcritical_part(traced):
    ax = plotting.plot_first_curve(traced("island"))
    dashed = np.vstack([line.get_xydata() for line in ax.lines if line.get_linestyle() == "--"])
    solid = np.vstack([line.get_xydata() for line in ax.lines if line.get_linestyle() == "-"])
    assert (dashed[:, 0].min(), dashed[:, 0].max()) == pytest.approx((0.6, 1), abs=3e-3)
    assert (solid[:, 0].min(), solid[:, 0].max()) == pytest.approx((-1, 0.6), abs=3e-3)


def test_unknown_criticality_is_not_called_supercritical(traced):
    assert "Hopf, supercritical" in legend(plotting.plot_first_curve(traced("hopf")))
    assert not any("critical" in entry for entry in legend(plotting.plot_first_curve(traced("rectangle"))))


def test_turing_is_hollow_and_hopf_filled_in_grey(traced):
    diagram = traced("mixed")
    ax = plotting.plot_first_curve(diagram)
    ax.figure.set_dpi(400)
    corner = next(point for point in diagram.points if point.on_boundary and point.kind == "turing-hopf")
    assert min(colour_at(ax, corner.x, 0.2)) > 240
    assert np.mean(colour_at(ax, 0.5, corner.y)) < 128


def test_in_a_crowd_the_boundary_leads(traced):
    diagram = traced("many")
    assert len(diagram.branches) >= 50
    ax = plotting.plot_diagram(diagram)
    thin = max(lines.get_linewidth().max() for lines in ax.collections)
    assert min(line.get_linewidth() for line in ax.lines if line.get_linestyle() != "None") > 3 * thin
    marked = sum(len(line.get_xdata()) for line in ax.lines if line.get_marker() != "None")
    assert marked == sum(point.on_boundary for point in diagram.points)


def test_neighbouring_modes_differ_in_colour(traced):
    ax = plotting.plot_first_curve(traced("hopf"))
    assert len({to_rgb(line.get_color()) for line in ax.lines if line.get_linestyle() != "None"}) == 4


def test_logarithmic_axes(traced):
    assert plotting.plot_first_curve(traced("log")).get_xscale() == "log"
    assert plotting.plot_first_curve(traced("log"), log="").get_xscale() == "linear"
    assert plotting.plot_first_curve(traced("volume"), log="x").get_xscale() == "log"


def test_tiny_units_keep_their_window_and_show_their_power(traced):
    ax = plotting.plot_diagram(traced("tiny"))
    draw(ax.figure)
    assert ax.get_xlim() == (1e-21, 3e-20)
    assert "10^{−20}" in ax.xaxis.get_offset_text().get_text().replace("-", "−")


@pytest.mark.parametrize("layout", [None, "constrained"])
def test_drawing_on_a_users_axes(traced, layout):
    figure = Figure(figsize=(8, 4), layout=layout)
    left, right = figure.subplots(1, 2)
    assert plotting.plot_diagram(traced("mixed"), ax=right) is right
    assert faults(figure) == []
    assert not left.lines


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"shade": "counts"}, "Choose one of 'stable', 'count', None"),
        ({"labels": True}, "labels = True"),
        ({"log": "x"}, "alpha starts at 0"),
        ({"size": "triple"}, "not a figure size"),
        ({"size": (86, 70)}, "in inches"),
        ({"marks": {"A": (5, 1)}}, "alpha = 5, outside"),
        ({"marks": {"A": (float("nan"), 1)}}, "outside"),
        ({"marks": (1, 1)}, "not a set of marks"),
        ({"ax": [None]}, "one Matplotlib Axes"),
    ],
)
def test_bad_options_are_named(traced, options, message):
    with pytest.raises(InputError, match=message):
        plotting.plot_diagram(traced("hopf"), **options)


def test_the_wrong_result_is_named(traced):
    with pytest.raises(InputError, match=r"cannot draw a Model\. Pass the result of trace"):
        plotting.plot_diagram(traced("empty").model)


@pytest.mark.parametrize("name", ["mixed", "island", "cusp", "empty"])
def test_the_graph_has_every_node_and_edge(traced, name):
    diagram = traced(name)
    ax = plotting.plot_graph(diagram)
    assert faults(ax.figure) == []
    nodes = [tuple(xy) for line in ax.lines if line.get_zorder() == 5 for xy in line.get_xydata().round(3)]
    assert len(set(nodes)) == diagram.graph.number_of_nodes()
    edges = sum(line.get_linestyle() != "None" for line in ax.lines)
    edges += sum(len(lines.get_segments()) for lines in ax.collections if lines.get_zorder() < 4)
    assert edges == diagram.graph.number_of_edges()


@pytest.mark.parametrize(("name", "modes"), [("hopf", (0, 1)), ("mixed", (3, 0)), ("log", (2, 3))])
def test_each_sector_of_an_unfolding_has_its_number_in_it(traced, name, modes):
    point = next(point for point in traced(name).points if point.on_boundary and point.modes == modes)
    unfolding = normal_form(point)
    ax = plotting.plot_unfolding(unfolding)
    assert faults(ax.figure) == []
    numbers = [text for text in labels(ax) if text.get_text().isdigit()]
    assert [int(text.get_text()) for text in numbers] == list(range(1, len(unfolding.sectors) + 1))
    dots = iter(next(line for line in ax.lines if line.get_zorder() == 4).get_xydata())
    for text, sector, wedge in zip(numbers, unfolding.sectors, ax.patches, strict=True):
        inside = wedge.contains_point(ax.transAxes.transform(text.get_position()), radius=0)
        place = (ax.transAxes - ax.transData).transform(text.get_position() if inside else next(dots))
        there = {(state.description, state.stable) for state in unfolding.states_at(*place)}
        assert there == {(state.description, state.stable) for state in sector.states}
        assert any(sector.description in entry.replace("\n", " ") for entry in legend(ax))


def test_a_point_with_no_unfolding_says_why(traced):
    unfolding = normal_form(next(point for point in traced("hopf").points if point.on_boundary))
    with pytest.raises(InputError, match=r"no unfolding to draw\. It is resonant"):
        plotting.plot_unfolding(replace(unfolding, lines=(), sectors=(), warnings=("It is resonant.",)))


def test_an_atlas_is_thinned_evenly_and_says_so(traced, tmp_path):
    model = traced("hopf").model
    values = [0.1, 0.10001, 0.11, 0.12, 0.13]
    atlas = sweep(model, ("alpha", 0, 1), ("tau", 0, 1), {"du": values}, tmp_path / "atlas", workers=1)
    figure = plotting.plot_atlas(atlas, most=3)
    assert faults(figure) == []
    assert [ax.get_title().split(" = ")[1] for ax in figure.axes] == ["0.1", "0.11", "0.13"]
    assert figure.legends[0].get_title().get_text() == "3 of 5 diagrams"

    failed = replace(atlas, entries=(atlas.entries[0], replace(atlas.entries[1], error="No equilibrium.")))
    figure = plotting.plot_atlas(failed)
    assert [ax.get_title().split(" = ")[1] for ax in figure.axes] == ["0.1", "0.10001"]
    assert words(figure.axes[1]) == ["no diagram"]
