"""Numerical tools that solvers share."""
