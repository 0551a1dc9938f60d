"""A model and its characteristic equation as LaTeX. Of a user's text, only checked labels reach it."""

from collections.abc import Iterable, Mapping

from continuation.errors import NoEquilibriumError
from continuation.kernel import Expression
from continuation.linear.linearisation import CONSTANT, MU, matrix_entries
from continuation.model import Model
from continuation.model.latex import definitions_latex, equations_latex, sizes_latex

_BOUNDARIES = {"neumann": "Neumann", "dirichlet": "Dirichlet", "periodic": "periodic"}
_SHAPES = {
    "interval": "an interval of length",
    "rectangle": "a rectangle with sides",
    "disk": "a disk of radius",
}
_VALUES_A_LINE = 4


def latex_number(value: float, digits: int = 7) -> str:
    mantissa, _, exponent = f"{value + 0.0:.{digits}g}".partition("e")
    return rf"{mantissa} \times 10^{{{int(exponent)}}}" if exponent else mantissa


def _bracketed(text: str) -> str:
    return rf"\left({text}\right)"


class _Writer:
    """Writes derived expressions. Terms are sorted, since SymEngine keeps them in no fixed order."""

    def __init__(self, labels: Mapping[Expression, str]) -> None:
        self._labels = labels

    def write(self, expression: Expression) -> str:
        name, parts = type(expression).__name__, expression.args
        if expression.is_Symbol:
            return self._labels[expression]
        if expression.is_Number:
            return latex_number(float(expression), 12)
        if expression.is_Add:
            first, *rest = sorted(map(self.write, parts), key=lambda term: (term[0] == "-", len(term), term))
            return " ".join([first, *(f"- {term[1:]}" if term[0] == "-" else f"+ {term}" for term in rest)])
        if expression.is_Mul or expression.is_Pow:
            return self._product(parts if expression.is_Mul else [expression])
        if name == "Piecewise":
            rows = (
                f"{self.write(value)} & {self.write(case)}"
                for value, case in zip(parts[::2], parts[1::2], strict=True)
            )
            return _bracketed(r"\begin{cases} " + r" \\ {}".join(rows) + r" \end{cases}")
        if name == "StrictLessThan":
            return " < ".join(map(self.write, parts))
        if not parts:
            return {"Pi": r"\pi", "Exp1": r"\mathrm{e}", "BooleanTrue": r"\text{otherwise}"}[name]
        return rf"\operatorname{{{'ln' if name == 'log' else name}}}" + _bracketed(self.write(parts[0]))

    def _product(self, factors: Iterable[Expression]) -> str:
        coefficient, above, below = 1.0, [], []
        for factor in factors:
            base, exponent = factor.args if factor.is_Pow else (factor, 1)
            if factor.is_Number:
                coefficient *= float(factor)
            elif factor.is_Pow and factor.args[1].is_Number and exponent < 0:
                below.append((base, -exponent))
            else:
                above.append((base, exponent))
        size = latex_number(abs(coefficient), 12)
        text = self._side(above, "" if size == "1" else size, alone=bool(below))
        if below:
            text = rf"\frac{{{text}}}{{{self._side(below, '', alone=True)}}}"
        return "-" * (coefficient < 0) + text

    def _side(self, powers: list[tuple[Expression, Expression]], number: str, alone: bool) -> str:
        """Factors side by side; `alone` above or below a fraction bar, a single sum needs no brackets."""
        if alone and not number and len(powers) == 1 and powers[0][1] == 1:
            return self.write(powers[0][0])
        texts = sorted((self._power(*power) for power in powers), key=lambda t: ("(" in t, "^{*}" in t, t))
        return r" \, ".join(filter(None, [number, *texts])) or "1"

    def _power(self, base: Expression, exponent: Expression) -> str:
        text = self.write(base)
        if exponent == 1:
            return _bracketed(text) if base.is_Add else text
        if base.is_Symbol and "^" in text:
            text = f"({text})"
        elif base.args or base.is_Number:
            text = _bracketed(text)
        return f"{text}^{{{self.write(exponent)}}}"


def _without_guards(expression: Expression) -> Expression:
    """`expression` less the cases that say nothing: those kept for a power's zero base, and equal ones."""
    if type(expression).__name__ == "Piecewise":
        values, conditions = expression.args[::2], expression.args[1::2]
        if type(conditions[0]).__name__ == "Unequality" or len(set(values)) == 1:
            return _without_guards(values[0])
    changes = {part: simpler for part in expression.args if (simpler := _without_guards(part)) != part}
    return expression.xreplace(changes) if changes else expression


def _unused(letter: str, labels: Iterable[str]) -> str:
    """`letter`, marked if the model has a symbol that looks the same."""
    taken = set(labels)
    while letter in taken:
        letter = rf"\tilde{{{letter}}}"
    return letter


def _display(rows: Iterable[str]) -> str:
    # After a line break, LaTeX would take a label's opening bracket or star for an option.
    guarded = ("{}" * row.startswith(("[", "*")) + row for row in rows)
    return "\\begin{align*}\n  " + " \\\\\n  ".join(guarded) + "\n\\end{align*}"


def _values(values: Mapping[str, str]) -> str:
    cells = [f"{label} &= {value}" for label, value in values.items()]
    return _display(" & ".join(cells[i : i + _VALUES_A_LINE]) for i in range(0, len(cells), _VALUES_A_LINE))


def model_latex(model: Model) -> str:
    """The equations, their numbers and the characteristic equation, for a document that loads amsmath."""
    system, labels = model.system, model.labels
    root, eigenvalue = (_unused(letter, labels.values()) for letter in (r"\lambda", r"\mu"))
    starred = {name: f"{{{labels[name]}}}^{{*}}" for name in model.variables}
    symbols = (*system.states[0], *system.parameters, MU, CONSTANT)
    names = (
        *starred.values(),
        *(labels[name] for name in model.parameters),
        eigenvalue,
        rf"\mathbf{{1}}_{{{eigenvalue} = 0}}",
    )
    writer = _Writer(dict(zip(symbols, names, strict=True)))

    equations = [rf"\partial_t {labels[name]} &= {text}" for name, text in equations_latex(model).items()]
    equations += [f"{labels[name]} &= {text}" for name, text in definitions_latex(model).items()]
    parts = [
        "% Needs \\usepackage{amsmath,amssymb}.",
        f"The model{_place(model)} is",
        _display(equations),
    ]
    if model.parameters:
        parts += [
            "with",
            _values({labels[name]: latex_number(v, 12) for name, v in model.parameters.items()}),
        ]
    try:
        state = {starred[name]: latex_number(value) for name, value in model.equilibrium.items()}
        parts += ["Its uniform equilibrium is", _values(state)]
    except NoEquilibriumError:
        parts.append("No uniform equilibrium was found at these values; a star marks one where it exists.")
    return "\n".join([*parts, *_characteristic(model, writer, root, eigenvalue)]) + "\n"


def _place(model: Model) -> str:
    domain = model.domain
    if domain.kind not in _SHAPES:
        return ", on an unbounded domain," * (domain.kind == "unbounded")
    sizes = " and ".join(f"${size}$" for size in sizes_latex(model))
    return (
        f", on {_SHAPES[domain.kind]} {sizes} with {_BOUNDARIES[str(domain.boundary)]} boundary conditions,"
    )


def _characteristic(model: Model, writer: _Writer, root: str, eigenvalue: str) -> list[str]:
    simplified = {key: _without_guards(entry) for key, entry in matrix_entries(model.system).items()}
    entries = sorted((key, entry) for key, entry in simplified.items() if entry != 0)
    terms = [rf"{root} \mathbf{{I}}"]
    for lag in sorted({lag for (lag, _, _), _ in entries}):
        delay = model.system.lags[lag]
        text = writer.write(delay) if delay.is_Symbol else _bracketed(writer.write(delay))
        terms.append(rf"\mathbf{{A}}_{{{lag}}}" + rf" \, \mathrm{{e}}^{{-{root} {text}}}" * (lag > 0))
    mode = (
        f"For a mode with eigenvalue ${eigenvalue}$ of $-\\Delta$, the"
        if model.system.lengths or model.system.operators
        else "The"
    )
    rows = [
        rf"(\mathbf{{A}}_{{{lag}}})_{{{i + 1},{j + 1}}} &= {writer.write(entry)}"
        for (lag, i, j), entry in entries
    ]
    return [
        f"{mode} characteristic equation is",
        _display([rf"\det\left({' - '.join(terms)}\right) = 0"]),
        *(["where the entries that are not zero are", _display(rows)] if rows else []),
    ]
