"""Branches of steady patterns and periodic orbits of the full nonlinear equations."""

from continuation.patterns.follow import follow_pattern
from continuation.patterns.results import Pattern, PatternBranch, PatternEvent

__all__ = ["Pattern", "PatternBranch", "PatternEvent", "follow_pattern"]
