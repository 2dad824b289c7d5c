"""The one table reader: text to cells, cells to a header and rows, columns to roles."""
