"""From headers and cells to the role of each column."""
