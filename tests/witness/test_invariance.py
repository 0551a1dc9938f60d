"""A diagram does not depend on how its model is written down."""

import pytest
from hypothesis import given, reject
from hypothesis import strategies as st

import continuation
from tests.witness.checks import check_same_diagram
from tests.witness.random_models import Units, cases, seeded


def trace(*request):
    """A window past the stated limits has no diagram to compare."""
    try:
        return continuation.trace(*request)
    except continuation.UnsupportedError as error:
        if "limit" not in str(error):
            raise
        reject()


def sizes(lowest, highest):
    return st.builds(
        lambda digit, power: digit * 10.0**power, st.integers(1, 9), st.integers(lowest, highest)
    )


units = st.builds(Units, sizes(-9, 8), sizes(-9, 8), st.tuples(*[sizes(-20, 7)] * 4))
examples = pytest.mark.parametrize("examples", [5, pytest.param(60, marks=pytest.mark.soak)])


@examples
def test_swapping_the_axes(examples):
    @seeded(examples)
    @given(cases)
    def check(case):
        model, (x, y) = case.model(), case.window()
        check_same_diagram(trace(model, x, y), trace(model, y, x), swapped=True)

    check()


@examples
def test_rescaling_time_length_and_variables(examples):
    @seeded(examples)
    @given(cases, units)
    def check(case, units):
        rescaled = trace(case.model(units), *case.window(units))
        check_same_diagram(trace(case.model(), *case.window()), rescaled, time=units.time)

    check()


@examples
def test_reordering_the_variables(examples):
    @seeded(examples)
    @given(cases.filter(lambda case: case.size > 1), st.data())
    def check(case, data):
        orders = st.permutations(range(case.size)).filter(lambda order: order != sorted(order))
        reordered = trace(case.model(order=data.draw(orders)), *case.window())
        check_same_diagram(trace(case.model(), *case.window()), reordered)

    check()
