"""What every layer shares: checks of options, defaults, limits, threads and results."""
