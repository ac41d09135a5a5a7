"""``ev_test``, with one file for each test."""
