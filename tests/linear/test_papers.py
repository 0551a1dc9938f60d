"""The four papers' models, against values recomputed from their equations by closed form or collocation."""

import pytest

import problems
from continuation import scan, stability

STABILITY = [
    ("predator-taxis", {}, 0, (0.241244278145, 0.253317725105)),
    ("predator-taxis", {"tau": 0.72}, 2, (0.241244278145, 0.253317725105)),
    ("predator-taxis-turing", {"du": 0.0055}, 2, (0.187685157025, 0.127624885778)),
    ("memory-maturation", {"chi": 0.5}, 6, (0.867795345093, 1.86779534509)),
    ("memory-maturation", {"p": 6, "q": 2}, 0, (3.44580096495, 2.22290048247)),
    ("volume-filling", {"chi": 0.217, "tau": 2.15}, 14, (0.209481005021, 0.418962010042)),
    ("volume-filling-strong", {}, 0, (0.664390292676, 0.332195146338)),
    ("fear-delay", {"tau": 8}, 0, (0.108682514796, 0.150237732215)),
    ("fear-delay", {"d1": 0.001, "d2": 5, "beta": 2, "tau": 0}, 4, (0.124300477604, 0.162931700244)),
]

FIRST_LOSSES = [
    ("predator-taxis", {}, ("tau", 0, 1.2), "hopf", 2, 0.700374025329, 1.46681362272),
    ("predator-taxis", {"alpha": 0.7}, ("tau", 0, 1.2), "hopf", 1, 0.860694312434, 1.00496769659),
    ("predator-taxis-turing", {}, ("alpha", 0.5, 0), "turing", 2, 0.13838600991, 0.0),
    ("predator-taxis-turing", {"alpha": 0}, ("du", 0.03, 0.001), "turing", 2, 0.0240757304711, 0.0),
    ("predator-taxis-turing", {"dv": 1.8}, ("alpha", 9, 0), "turing", 1, 6.92621633273, 0.0),
    ("memory-maturation", {}, ("chi", 1, 0.1), "turing", 3, 0.730553399981, 0.0),
    ("memory-maturation", {}, ("tau1", 0, 1), "hopf", 3, 0.736721771015, 1.00526138195),
    ("memory-maturation", {}, ("tau2", 0, 0.1), "hopf", 0, 0.0170617952288, 3.16917460932),
    (
        "memory-maturation",
        {"p": 6, "q": 2, "s": 1, "chi": 0},
        ("tau2", 0, 6),
        "hopf",
        0,
        4.23661083752,
        0.598416088544,
    ),
    ("volume-filling", {}, ("tau", 0, 3), "hopf", 0, 2.09002853447, 0.41610770527),
    ("volume-filling", {"chi": 0.217}, ("tau", 0, 3), "hopf", 4, 1.93160155241, 0.575868280501),
    ("volume-filling-strong", {"chi": 22}, ("tau", 0, 6), "hopf", 2, 3.08174289664, 0.644240996012),
    ("fear-delay", {}, ("tau", 0, 3), "hopf", 0, 1.78208655201, 0.581072706273),
]


@pytest.mark.parametrize(("name", "changes", "count", "equilibrium"), STABILITY)
def test_equilibrium_and_unstable_roots(name, changes, count, equilibrium):
    result = stability(problems.load(name).with_parameters(**changes))
    assert tuple(result.equilibrium.values()) == pytest.approx(equilibrium, rel=1e-10)
    assert (result.unstable_count, result.stable, result.complete) == (count, count == 0, True)
    # The listed roots come from collocation, and the count from the argument principle.
    assert sum((roots.real > 0).sum() for roots in result.roots.values()) == count


@pytest.mark.parametrize(("name", "changes", "along", "kind", "mode", "value", "omega"), FIRST_LOSSES)
def test_first_loss_of_stability(name, changes, along, kind, mode, value, omega):
    result = scan(problems.load(name).with_parameters(**changes), along)
    assert result.complete
    assert (result.first.kind, result.first.mode, result.first.direction) == (kind, mode, 1)
    assert (result.first.value, result.first.omega) == pytest.approx((value, omega), rel=1e-9)
    assert all(crossing.direction for crossing in result.crossings)


def test_the_fear_model_regains_stability():
    result = scan(problems.load("fear-delay"), ("tau", 0, 15))
    assert sum(result.stable_intervals, ()) == pytest.approx((0, 1.78208655201, 4.57542713418, 12.595165947))
    assert [crossing.direction for crossing in result.crossings] == [1, -1, 1]
