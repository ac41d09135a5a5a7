"""``estimate``, its results and their bands."""
