"""A delayed fear effect: Journal of Nonlinear Modeling and Analysis 5(1), 1-23, doi:10.12150/jnma.2023.1."""
