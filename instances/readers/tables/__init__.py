"""Text files, workbooks and markup as grids of cells, and the tables in them."""
