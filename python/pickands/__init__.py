"""Estimate the Pickands dependence function and test for extreme-value dependence."""

__version__ = "0.1.0"
