"""Sweeps: many diagrams at once."""
