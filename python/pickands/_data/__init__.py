"""From whatever holds the data to checked columns, times and ranks."""
