"""From each registry's exports to entries."""
