"""Equation text -> checked expressions -> compiled functions; domains; equilibria.

A model passes through `reading` (a file to data), `description` (the data's shape), `syntax` (text to
trees), `translate` and `build` (trees to a `system.System`), and is held by `model.Model`.

For the other parts of the package:

- `values.parse_constant(text, place)`: "1/3" or "2*pi" as a float.
- `fields.compile_field(model, text, place)`: text in x, y and t as a function over arrays.
- `Model.labels[name]`, and `labels.derived_label(name)` without a model: safe LaTeX, with no dollars.
- `latex.equations_latex(model)` and `latex.definitions_latex(model)`: name -> right-hand side;
  `latex.sizes_latex(model)` for the domain.
- `Model.with_parameters` and `Model.varied_parameter` take τ for tau and the like, and the first takes
  constant text as a value.
- `equilibrium.find_equilibria(model)`: all that a search finds.

The text of a catalogue file is `problems.text(name)`.
"""

from continuation.model.domain import Domain
from continuation.model.model import Model

__all__ = ["Domain", "Model"]
