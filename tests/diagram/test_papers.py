"""The four papers' diagrams, against values recomputed from their equations."""

from itertools import groupby

import pytest

import problems
from continuation import trace

# Model, changed parameters, window, (x, y, unstable roots), (kind, modes, x, y), the first curve's pieces.
# fmt: off
DIAGRAMS = [
    (
        "predator-taxis",
        {},
        (("alpha", 0, 3), ("tau", 0, 3)),
        [(1.535, 2.851, 12), (0.4325, 2.846, 8), (0.9355, 1.27, 8), (2.483, 1.228, 14), (1.649, 0.08268, 0),
         (2.261, 1.614, 14), (0.9892, 2.365, 10), (0.9096, 1.36, 8)],
        [("hopf-hopf", (0, 1), 0.5894201581, 0.88651304047829), ("hopf-hopf", (0, 2),
         0.7320548467, 0.88651304047829), ("hopf-hopf", (1, 2), 0.8647452871, 0.8244481966),
         ("hopf-hopf", (1, 3), 1.261583588, 0.7470267871), ("hopf-hopf", (2, 3),
         2.242980886, 0.4767425905)],
        [("hopf", 0), ("hopf", 1), ("hopf", 2), ("hopf", 3)],
    ),
    (
        "predator-taxis",
        {"du": 0.0113},
        (("alpha", 0, 1), ("tau", 0, 1.5)),
        [(0.5118, 1.426, 10), (0.1442, 1.423, 6), (0.3118, 0.635, 0), (0.8277, 0.6138, 0),
         (0.5496, 0.04134, 0), (0.7535, 0.8072, 0), (0.3297, 1.183, 4), (0.3032, 0.6802, 0)],
        [("turing-hopf", (3, 0), 0.1711558075, 0.88651304047829), ("hopf-hopf", (0, 1),
         0.6960530737, 0.88651304047829), ("hopf-hopf", (1, 2), 0.7787456517, 0.8639844085)],
        [("turing", 3), ("hopf", 0), ("hopf", 1), ("hopf", 2)],
    ),
    (
        "predator-taxis-turing",
        {},
        (("du", 0.0005, 0.03), ("alpha", 0, 1)),
        [(0.0156, 0.9505, 0), (0.004753, 0.9486, 0), (0.009699, 0.4233, 1), (0.02492, 0.4092, 0),
         (0.02273, 0.5381, 0), (0.01023, 0.7884, 0), (0.009444, 0.4535, 1), (0.004454, 0.4031, 3)],
        [("turing-turing", (2, 3), 0.003066775466, 0.7133311381), ("turing-turing", (3, 4),
         0.0007666938664, 0.8665198636)],
        [("turing", 2), ("turing", 3), ("turing", 4)],
    ),
    (
        "predator-taxis-turing",
        {"dv": 1.8},
        (("du", 0.001, 0.14), ("alpha", 0, 10)),
        [(0.07214, 9.505, 0), (0.02104, 9.486, 0), (0.04434, 4.233, 1), (0.1161, 4.092, 0),
         (0.07739, 0.2756, 1), (0.1057, 5.381, 0), (0.04683, 7.884, 0), (0.04314, 4.535, 1)],
        [("turing-turing", (1, 2), 0.003066775466, 8.053993315)],
        [("turing", 1), ("turing", 2)],
    ),
    (
        "volume-filling",
        {},
        (("chi", 0.1, 0.25), ("tau", 0, 3)),
        [(0.1216, 2.846, 10), (0.1468, 1.27, 0), (0.2242, 1.228, 0), (0.1824, 0.08268, 0),
         (0.213, 1.614, 0), (0.1455, 1.36, 0), (0.1201, 1.209, 0), (0.1305, 0.7869, 0)],
        [("hopf-hopf", (0, 1), 0.174980662, 2.090028534)],
        None,
    ),
    (
        "volume-filling",
        {"l": 0.1},
        (("chi", 0, 0.5), ("tau", 0, 3)),
        [(0.2559, 2.851, 4), (0.07208, 2.846, 2), (0.1559, 1.27, 0), (0.4139, 1.228, 2)],
        [("hopf-hopf", (0, 1), 0.2843077684, 2.090028534)],
        [("hopf", 0), ("hopf", 1)],
    ),
    (
        "volume-filling-strong",
        {},
        (("chi", 10, 30), ("tau", 0, 10)),
        [(12.88, 9.486, 0), (16.24, 4.233, 0), (26.55, 4.092, 4), (20.99, 0.2756, 0), (16.59, 7.884, 0),
         (16.06, 4.535, 0), (12.68, 4.031, 0), (14.07, 2.623, 0)],
        [("hopf-hopf", (1, 3), 22.1244231383, 6.97093824099)],
        None,
    ),
    (
        "memory-maturation",
        {"s": 3},
        (("tau1", 0, 3), ("tau2", 0, 3)),
        [(1.535, 2.851, 32), (0.4325, 2.846, 10), (0.9355, 1.27, 22), (2.483, 1.228, 32),
         (1.649, 0.08268, 30), (2.261, 1.614, 34), (0.9892, 2.365, 24), (0.9096, 1.36, 20)],
        [],
        None,
    ),
    (
        "predator-taxis",
        {"du": 0.0113},
        (("alpha", 0, 1), ("tau", 0, 5)),
        [(0.5118, 4.752, 22), (0.1442, 4.743, 12), (0.3118, 2.117, 10), (0.8277, 2.046, 22),
         (0.5496, 0.1378, 0), (0.7535, 2.691, 24), (0.3297, 3.942, 18), (0.3032, 2.267, 10)],
        [("bogdanov-takens", None, 0.1711558075, 2.979811499),
         ("bogdanov-takens", None, 0.09691253631, 3.357927794)],
        None,
    ),
]
# fmt: on


@pytest.mark.parametrize(("name", "changes", "window", "counts", "points", "first"), DIAGRAMS)
def test_diagram(name, changes, window, counts, points, first):
    diagram = trace(problems.load(name).with_parameters(**changes), *window)
    assert diagram.complete
    assert [(x, y, diagram.region_at(x, y).unstable_count) for x, y, _ in counts] == counts
    for kind, modes, x, y in points:
        (point,) = [each for each in diagram.points if (each.x, each.y) == pytest.approx((x, y), rel=1e-8)]
        assert (point.kind, point.modes) == (kind, modes or point.modes)
    if first:
        pieces = [piece for piece, _ in groupby((arc.kind, arc.mode) for arc in diagram.first_curve)]
        assert first in (pieces, pieces[::-1])
