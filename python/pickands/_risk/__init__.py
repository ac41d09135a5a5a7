"""Probabilities and return periods of joint extremes, on any copula."""
