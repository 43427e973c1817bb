"""The lab: what its cells record, and its key. ``ipwmeta-book mark`` compares the two."""

#: The course number in the book's own lab.
COURSE = 6
#: The seeds that instructors are advised to hand out.
SEEDS = range(1, 201)
