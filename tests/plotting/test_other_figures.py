"""Scans, spectra, fields and patterns of models whose answers are known in closed form."""

from dataclasses import replace

import numpy as np
import pytest
from matplotlib.figure import Figure

import plotting
from continuation import InputError, Model, UnsupportedError, dispersion, follow_pattern, scan, stability
from continuation.simulator import simulate
from tests.plotting.looking import colour_at, faults, legend, words

INTERVAL = {"kind": "interval", "length": "pi", "boundary": "neumann"}
DELAYED = Model({"u": "-u(t - tau)"}, {"tau": 1}, equilibrium={"u": 0})
# Mode n grows at r - (n^2 - 4)^2.
BANDED = Model(
    {"u": "(r - 16)*u - 8*laplace(u) - laplace(laplace(u)) - u^3"},
    {"r": 1},
    domain=INTERVAL,
    equilibrium={"u": 0},
)


def drawn(ax, linestyle):
    return np.vstack([line.get_xydata() for line in ax.lines if line.get_linestyle() == linestyle])


def test_a_scan_is_solid_where_stable_and_dashed_between_its_folds():
    ax = plotting.plot_scan(scan(Model({"u": "a + u - u^3"}, {"a": 1}), ("a", -1, 1)))
    assert faults(ax.figure) == []
    assert abs(drawn(ax, "--")[:, 1]).max() == pytest.approx(3**-0.5)
    assert abs(drawn(ax, "-")[:, 1]).min() == pytest.approx(3**-0.5)
    assert words(ax) == ["F", "F"]


def test_the_scan_of_a_delay_counts_roots():
    result = scan(DELAYED, ("tau", 9, 0))
    ax = plotting.plot_scan(result)
    assert faults(ax.figure) == []
    assert ax.get_ylabel() == "unstable roots"
    assert drawn(ax, "None") == pytest.approx(np.array([(2.5 * np.pi, 3), (0.5 * np.pi, 1)]))
    assert colour_at(ax, 0.5, 3.5) != colour_at(ax, 4, 3.5) == (255, 255, 255)
    assert plotting.plot_scan(result, "u").get_ylabel() == "$u$"


def test_an_unresolved_stretch_of_a_scan_is_not_called_stable():
    result = scan(DELAYED, ("tau", 0, 1))
    ax = plotting.plot_scan(replace(result, unstable_counts=result.unstable_counts * np.nan, complete=False))
    assert legend(ax) == ["unresolved", "(not complete)"]


def test_dispersion_marks_the_growing_mode():
    ax = plotting.plot_dispersion(dispersion(BANDED))
    assert faults(ax.figure) == []
    k, rate = drawn(ax, "-")[2:].T
    assert rate == pytest.approx(1 - (k**2 - 4) ** 2, abs=1e-8)
    filled = [line for line in ax.lines if line.get_zorder() == 5 and line.get_markerfacecolor() != "white"]
    assert filled[0].get_xydata() == pytest.approx(np.array([[2, 1]]))
    assert "2" in words(ax)


def test_roots_come_with_their_conjugates_and_the_unstable_ones_are_in_view():
    ax = plotting.plot_roots(stability(DELAYED.with_parameters(tau=9)))
    assert faults(ax.figure) == []
    places = drawn(ax, "None")
    roots = places @ [1, 1j]
    assert abs(roots + np.exp(-9 * roots)).max() < 1e-8
    unstable = np.unique(places[roots.real > 0].round(9), axis=0)
    assert len(unstable) == ax.viewLim.count_contains(unstable) == 4


def test_roots_of_chosen_modes():
    result = stability(BANDED)
    assert legend(plotting.plot_roots(result, modes=[2, 1])) == ["mode 1", "mode 2"]
    assert plotting.plot_roots(result, modes=[2]).get_xlim()[0] < 0
    with pytest.raises(InputError, match="no roots of mode -1"):
        plotting.plot_roots(result, modes=[-1])


@pytest.fixture(scope="module")
def heat():
    """u = exp(-t) cos x, and v = 1."""
    model = Model({"u": "laplace(u)", "v": "a - v"}, {"a": 1}, domain=INTERVAL, equilibrium={"u": 0, "v": 1})
    return simulate(model, until=2, initial={"u": "cos(x)"})


@pytest.fixture(scope="module")
def plate():
    domain = {"kind": "rectangle", "lengths": ["2*pi", "pi"], "boundary": "neumann"}
    model = Model({"u": "laplace(u) + a*(1 - u)"}, {"a": 1}, domain=domain)
    return simulate(model, until=1, initial={"u": "1 + cos(x/2)"}, tolerance=1e-5)


def pictured(ax):
    """The picture's pixels, and the coordinates across and up of each."""
    [image] = ax.images
    values, (left, right, bottom, top) = image.get_array().filled(np.nan), image.get_extent()
    assert image.origin == "lower"
    return values, *np.meshgrid(
        np.linspace(left, right, values.shape[1]), np.linspace(bottom, top, len(values))
    )


def test_space_time(heat):
    ax = plotting.plot_space_time(heat, between=(0.5, 2))
    assert faults(ax.figure) == []
    values, t, x = pictured(ax)
    assert t.min() == pytest.approx(0.5, abs=0.02)
    assert abs(values - np.exp(-t) * np.cos(x)).max() < 5e-3


def test_round_off_is_not_shown_as_a_pattern(heat):
    low, high = plotting.plot_space_time(heat, "v").images[0].get_clim()
    assert low < 0.95 and high > 1.05


def test_profile_and_time_series(heat):
    ax = plotting.plot_profile(heat, ["u", "v"], time=1)
    x, u = ax.lines[0].get_data()
    assert u == pytest.approx(np.exp(-1) * np.cos(x), abs=5e-3)
    assert legend(ax) == ["$u$", "$v$"]
    assert ax.lines[0].get_linestyle() != ax.lines[1].get_linestyle()
    for at, sign in ((None, 1), (np.pi, -1)):
        ax = plotting.plot_time_series(heat, at=at)
        t, u = ax.lines[0].get_data()
        assert u == pytest.approx(sign * np.exp(-t), abs=1e-5)
    assert faults(ax.figure) == []


def test_a_rectangle(plate):
    ax = plotting.plot_profile(plate)
    assert faults(ax.figure) == []
    values, x, y = pictured(ax)
    assert (x.max(), y.max()) == pytest.approx((2 * np.pi, np.pi))
    assert abs(values - 1 - np.exp(-1.25) * np.cos(x / 2)).max() < 5e-3
    values, t, x = pictured(plotting.plot_space_time(plate))
    assert abs(values - 1 - np.exp(-1.25 * t) * np.cos(x / 2)).max() < 2e-2
    assert plotting.plot_time_series(plate, at=(0, 0)).lines[0].get_ydata()[0] == pytest.approx(2)


@pytest.mark.parametrize("run", ["heat", "plate"])
def test_a_surface_fits_its_page(run, request):
    ax = plotting.plot_surface(request.getfixturevalue(run))
    assert faults(ax.figure) == []
    assert ax.zaxis.label.get_window_extent().x1 < ax.figure.bbox.x1
    assert ax.get_zlim() == pytest.approx(
        (-1, 1) if run == "heat" else 1 + np.exp(-1.25) * np.r_[-1, 1], abs=1e-3
    )


def test_a_run_that_stopped_says_so():
    run = simulate(Model({"u": "u^2 - a"}, {"a": 1}), until=5, initial={"u": 2}, tolerance=1e-4)
    assert plotting.plot_time_series(run).get_title("right") == "stopped: blow-up"
    with pytest.raises(UnsupportedError, match="no domain"):
        plotting.plot_space_time(run)


@pytest.mark.parametrize(
    ("plot", "options", "message"),
    [
        (plotting.plot_space_time, {"variable": "w"}, "Choose one of 'u', 'v'"),
        (plotting.plot_space_time, {"between": (5, 6)}, "covers 0 to 2"),
        (plotting.plot_space_time, {"between": 1}, "not a pair"),
        (plotting.plot_profile, {"time": 3}, "from 0 to 2"),
        (plotting.plot_time_series, {"at": (1, 1)}, "Give x"),
        (plotting.plot_surface, {"ax": Figure().subplots()}, "three-dimensional"),
    ],
)
def test_bad_options_are_named(heat, plot, options, message):
    with pytest.raises(InputError, match=message):
        plot(heat, **options)


@pytest.fixture(scope="module")
def rings():
    """Circles with a + r^2 - r^4 = 0: unstable from onset back to a fold at r^2 = 1/2, and then stable."""
    rate = "(a + (u^2 + v^2) - (u^2 + v^2)^2)"
    model = Model({"u": f"{rate}*u - v", "v": f"{rate}*v + u"}, {"a": -1}, equilibrium={"u": 0, "v": 0})
    along = scan(model, ("a", -0.5, 0.5))
    return along, follow_pattern(along.first, within=(-0.5, 0.5))


def test_an_amplitude_diagram_turns_solid_at_its_fold(rings):
    ax = plotting.plot_amplitude(rings[1], ax=Figure(layout="constrained").subplots())
    assert faults(ax.figure) == []
    solid, dashed = drawn(ax, "-"), drawn(ax, "--")
    assert solid[:, 1].min() == dashed[:, 1].max() == pytest.approx(0.5**0.5, abs=1e-4)
    a, r = np.vstack([solid, dashed]).T
    assert abs(a + r**2 - r**4).max() < 3e-3
    assert "F" in words(ax)


@pytest.mark.parametrize("size", ["single", "double"])
def test_patterns_are_pictured_stable_ones_first(rings, size):
    along, branch = rings
    ax = plotting.plot_amplitude(branch, scan=along, measure="extrema", at=-0.16, size=size)
    assert faults(ax.figure) == []
    panels = ax.figure.axes[1:]
    assert [panel.get_title("right").split(", ")[1] for panel in panels] == ["stable", "unstable"]
    assert [panel.lines[0].get_ydata().max() ** 2 for panel in panels] == pytest.approx([0.8, 0.2], abs=1e-3)
    assert {"A", "B"} <= set(words(ax))


def test_a_branch_cut_short_is_marked_and_an_empty_value_is_named(rings):
    ax = plotting.plot_amplitude(replace(rings[1], complete=False, stop="stalled"))
    assert "cut short" in legend(ax)
    assert ax.figure.axes[1].get_title("right").endswith(", stable")
    with pytest.raises(InputError, match=r"no pattern at a = -0\.4"):
        plotting.plot_amplitude(rings[1], at=-0.4)


def test_a_steady_pattern_is_its_profile():
    branch = follow_pattern(scan(BANDED, ("r", -1, 0.1)).first, within=(-1, 0.1))
    x, u = plotting.plot_pattern(branch.at(0.03)[0]).lines[0].get_data()
    assert abs(u) == pytest.approx(0.2 * abs(np.cos(2 * x)), abs=1e-4)
