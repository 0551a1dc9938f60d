"""Local nonlinear theory at crossings and codimension-two points."""

from continuation.normal_forms.interface import normal_form
from continuation.normal_forms.results import Line, NormalForm, Sector, State, Unfolding

__all__ = ["Line", "NormalForm", "Sector", "State", "Unfolding", "normal_form"]
