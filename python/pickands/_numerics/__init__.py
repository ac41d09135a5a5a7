"""Mathematics that knows nothing of data."""
