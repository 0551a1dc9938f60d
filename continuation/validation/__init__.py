"""A diagram held against the simulator: the one part that knows both."""

from continuation.validation.comparison import validate
from continuation.validation.results import Check, Validation

__all__ = ["Check", "Validation", "validate"]
