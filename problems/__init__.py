"""The catalogue of models, and what their papers say about them."""

from problems.catalogue import load, names, text

__all__ = ["load", "names", "text"]
