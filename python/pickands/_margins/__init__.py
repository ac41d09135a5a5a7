"""The distribution of one column, in the data's own units."""
