"""The same analysis for many pairs of columns."""
