"""The rules that say which entries are unpublished trials."""
