"""The paper's results with no delay or one. Those with two delays are in `switching`."""

import math
from functools import partial

import continuation
from continuation import Model
from problems.claims.claim import Claim, Parameters, cases_by, resolved
from problems.memory_maturation import hypotheses, switching
from problems.memory_maturation.closed_forms import Forms, PrintedForms
from problems.memory_maturation.hypotheses import (
    COEXISTENCE,
    DAMPED,
    DOUBLE_FREQUENCY,
    NO_MODE,
    NO_PREY,
    OSCILLATION,
    PREY_EXCLUDED,
    SOME_MODE,
    UNDAMPED,
)
from problems.oracles.closed_forms import Critical, first_crossings
from problems.oracles.comparisons import (
    TOLERANCE,
    catalogue_model,
    expect,
    expect_close,
    expect_crossings,
    expect_delay_scan,
    expect_same,
    expect_stable,
    expect_stable_intervals,
    horizon,
    model_of,
    positive_equilibria,
    scan_of,
    stability_of,
)

# The parameters of the paper's Figure 4.3(b).
_FIGURE = Forms(r0=80, a=2, c=3, d=2, p=18, k=1, m=1, q=1, s=1.5, d1=0.01, d2=10, chi=0.5).parameters


def _uniform_growth(model: Model) -> int:
    """How many roots of the constant mode are unstable, which is the count without space."""
    return int(sum(resolved(continuation.stability(model)).roots[0].real > 0))


def _theorem_2_1(parameters: Parameters) -> None:
    forms = Forms.of(parameters)
    at = partial(catalogue_model, forms.catalogue_name, parameters)
    # The predation term has no derivative at the origin, so that is examined on the invariant line u = 0.
    no_prey = Model(
        {"v": "s*v*(1 - q*v/m)"}, {name: parameters[name] for name in "sqm"}, equilibrium={"v": 0}
    )
    expect_same(_uniform_growth(no_prey), 1, "Unstable roots at the origin")
    if forms.r0 > forms.d:
        expect_same(_uniform_growth(at(((forms.r0 - forms.d) / forms.c, 0))), 1, "Unstable roots at e10")
    invades = forms.r0 > forms.r0_star
    expect_same(_uniform_growth(at((0, forms.m / forms.q))), int(invades), "Unstable roots at e01")
    if invades:
        model = model_of(forms)
        expect_same(len(positive_equilibria(model)), 1, "Number of positive equilibria")
        stable = hypotheses.kinetic_regime_of(parameters) == COEXISTENCE
        expect_same(_uniform_growth(model), 0 if stable else 2, "Unstable roots at e2")


def _theorem_3_1(kind: type[Forms], parameters: Parameters) -> None:
    forms = kind.of(parameters)
    result = scan_of(forms, "chi", 2 * abs(forms.chi_star) + forms.s * forms.d1 / forms.taxis_gain, 0)
    expect_stable_intervals(result, [(max(forms.chi_star, 0), result.start)])
    modes = forms.at(chi=0).modes[1:]
    expect_crossings(result, [Critical(forms.turing_chi(n), "turing", n, 0, -1) for n in modes])
    if forms.chi_star > 0:
        expect_same(result.first.mode, forms.n_star, "The mode that crosses first")


def _theorem_3_3(parameters: Parameters) -> None:
    forms = Forms.of(parameters)
    omega, first = forms.uniform_hopf or (0, math.inf)
    until = first + 2.5 * math.tau / omega if omega else -50 / forms.A11
    result = scan_of(forms, "tau2", 0, until)
    turns = range(3 if omega else 0)
    expect_crossings(result, [Critical(first + j * math.tau / omega, "hopf", 0, omega, 1) for j in turns])
    expect_stable_intervals(result, [(0, min(first, until))])


def _one_delay_as_printed(delay: str, parameters: Parameters) -> None:
    forms = Forms.of(parameters)
    firsts = first_crossings(forms.equations_in(delay))
    expect_stable(forms.at(**{delay: firsts[0].value / 2 if firsts else 1 / forms.s}), True)


def _one_delay(delay: str, parameters: Parameters) -> None:
    forms = Forms.of(parameters)
    equations = forms.equations_in(delay)
    expect_delay_scan(forms, delay, equations, horizon(equations, 1 / forms.s))


def _touching(delay: str, parameters: Parameters) -> tuple[Forms, float, float]:
    """The forms, with the double frequency of mode 1 and the first delay at which it lies on the axis."""
    forms = Forms.of(parameters)
    equation = forms.equation(1).in_one_delay(delay)
    omega = math.sqrt(equation.stiffness - equation.damping**2 / 2)
    return forms, omega, equation.first_delay(omega)


def _rightmost(forms: Forms, delay: str, value: float) -> complex:
    return complex(stability_of(forms.at(**{delay: value})).roots[1][0])


def _double_frequency(delay: str, parameters: Parameters) -> None:
    forms, omega, value = _touching(delay, parameters)
    root = _rightmost(forms, delay, value)
    expect_close(complex(root.real, abs(root.imag)), 1j * omega, "The root of mode 1 at its critical delay")
    for factor in (0.8, 1.25, 3):
        growth = _rightmost(forms, delay, factor * value).real
        expect(growth < TOLERANCE * omega, f"Mode 1 is unstable at {factor} times its critical delay.")


def _one_delay_claims(number: str, delay: str, other: str) -> tuple[Claim, ...]:
    build = hypotheses.memory_cases if delay == "tau1" else hypotheses.maturation_cases
    return (
        Claim(
            f"Theorem {number} as printed",
            hypotheses.weak_taxis,
            partial(_one_delay_as_printed, delay),
            statement=f"With {other} = 0 and chi below chi*, the equilibrium is stable until {delay} reaches "
            "its least critical value.",
            counterexample=_FIGURE,
        ),
        Claim(
            f"Theorem {number} corrected",
            build,
            partial(_one_delay, delay),
            statement=f"With {other} = 0 and chi above chi*, a mode's roots cross rightward at its larger "
            "frequency and leftward at its smaller one. The equilibrium is stable exactly where the "
            "crossings of all modes, 0 included, cancel out.",
            cases=hypotheses.frequency_cases(delay),
        ),
        Claim(
            f"Theorem {number} corrected, double frequency",
            build,
            partial(_double_frequency, delay),
            statement="Where a mode's two frequencies coincide, its roots touch the axis at the critical "
            "delay and turn back, so that mode stays stable beyond it.",
            cases={
                DOUBLE_FREQUENCY: lambda p: hypotheses.has_double_frequency(
                    Forms.of(p).equation(1).in_one_delay(delay)
                )
            },
        ),
    )


CLAIMS = (
    Claim(
        "Theorem 2.1",
        hypotheses.kinetic_regimes,
        _theorem_2_1,
        statement="Without space, the origin is unstable and e10 is a saddle. e01 is stable exactly below "
        "the threshold (2.2). Above it there is one positive equilibrium, stable exactly if (2.4) holds.",
        cases=cases_by(hypotheses.kinetic_regime_of, NO_PREY, PREY_EXCLUDED, COEXISTENCE, OSCILLATION),
    ),
    Claim(
        "Theorem 3.1 as printed",
        hypotheses.turing_band,
        partial(_theorem_3_1, PrintedForms),
        statement="Without delay the equilibrium is stable exactly above chi*, taken from the printed A12.",
        counterexample=_FIGURE,
    ),
    Claim(
        "Theorem 3.1 corrected",
        hypotheses.turing_band,
        partial(_theorem_3_1, Forms),
        statement="Without delay the equilibrium is stable exactly above chi*, computed from the Jacobian. "
        "Mode n* has a Turing bifurcation there, and mode 0 never has a steady one.",
        cases=cases_by(lambda p: SOME_MODE if Forms.of(p).chi_star > 0 else NO_MODE, SOME_MODE, NO_MODE),
    ),
    Claim(
        "Theorem 3.3",
        hypotheses.uniform_only,
        _theorem_3_3,
        statement="Mode 0 is stable at every tau2 if q A11 is below A12. Otherwise it is stable exactly "
        "below tau2*, and has a Hopf bifurcation at each delay of (3.12).",
        cases=cases_by(lambda p: UNDAMPED if Forms.of(p).uniform_hopf else DAMPED, DAMPED, UNDAMPED),
    ),
    *_one_delay_claims("3.5", "tau2", "tau1"),
    *_one_delay_claims("3.6", "tau1", "tau2"),
    *switching.CLAIMS,
)
