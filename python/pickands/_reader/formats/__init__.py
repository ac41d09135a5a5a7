"""From bytes to a grid of cells: archives, text, workbooks and Parquet."""
