"""Graphical models: UAI, Bayesian networks, cost functions and clauses."""
