"""From rows to trials: which rows count, their arms, their repeats, and which are published."""
