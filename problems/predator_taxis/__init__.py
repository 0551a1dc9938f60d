"""Predator-taxis with a conversion delay: Mathematical Biosciences and Engineering 20(10), 18413-18444."""
