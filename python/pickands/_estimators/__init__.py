"""The formulas, weights and shapes that turn ranks into values of A."""
