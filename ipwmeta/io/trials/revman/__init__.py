"""RevMan's exports, and its own estimates."""
