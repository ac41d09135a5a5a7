"""From a series to its extremes."""
