"""`normal_form`: which crossings and points have one, and the refusal of the rest."""

from typing import cast, overload

import numpy as np

from continuation.errors import InputError, UnsupportedError
from continuation.linear.results import Crossing
from continuation.normal_forms.cubic import has_normal_forms
from continuation.normal_forms.onset import crossing_form
from continuation.normal_forms.results import NormalForm, Unfolding
from continuation.normal_forms.unfolding import PointLike, point_form

_CROSSINGS = ("hopf", "turing")
_POINTS = ("turing-hopf", "hopf-hopf", "turing-turing")


@overload
def normal_form(where: Crossing, /) -> NormalForm: ...
@overload
def normal_form(where: PointLike, /) -> Unfolding: ...
def normal_form(where: Crossing | PointLike, /) -> NormalForm | Unfolding:
    """What is born at a crossing, or near a codimension-two point, from the equations' exact derivatives.

    Parameters
    ----------
    where
        A Hopf or Turing crossing of a scan; or a Turing-Hopf, Hopf-Hopf or Turing-Turing point of a diagram.

    Returns
    -------
    NormalForm or Unfolding
        The first for a crossing, the second for a point. A degenerate or resonant case is not an error:
        its numbers are None, and `warnings` gives the cause.

    Raises
    ------
    UnsupportedError
        For any other kind of crossing or point, and on any domain but a Neumann interval or none.

    Examples
    --------
    >>> from continuation import Model, scan
    >>> model = Model({"u": "u*(1 - u(t - tau))"}, {"tau": 1}, equilibrium={"u": 1})
    >>> normal_form(scan(model, ("tau", 0, 2)).first).description
    'A stable oscillation is born for tau > 1.5708.'
    """
    if where is None:
        raise InputError(
            "normal_form was given None. A scan's `first` is None when stability is not lost: "
            "widen the range, or give one of its `crossings`."
        )
    if not isinstance(where, Crossing | PointLike):
        raise InputError(
            f"Expected a crossing or a point, not a {type(where).__name__}. "
            "Give one of a scan's `crossings`, or one of a diagram's `points`."
        )
    if not has_normal_forms(where.model):
        domain = where.model.domain
        name = f"a {domain.boundary} {domain.kind}" if domain.boundary else f"an {domain.kind} domain"
        raise UnsupportedError(
            f"Normal forms are not supported on {name}. Use an interval with Neumann ends, or no domain."
        )
    what, kinds = ("crossing", _CROSSINGS) if isinstance(where, Crossing) else ("point", _POINTS)
    if where.kind not in kinds:
        raise UnsupportedError(
            f"The normal form of a {where.kind} {what} is not supported. "
            f"Give a {', '.join(kinds[:-1])} or {kinds[-1]} {what}."
        )
    with np.errstate(all="ignore"):
        if isinstance(where, Crossing):
            return crossing_form(where, cast(int, where.mode))
        return point_form(where, cast(tuple[int, int], where.modes))
