"""Each row's effect and standard error, and whether the table agrees with itself."""
