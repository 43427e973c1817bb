"""Which records, and which rows of the table, are one trial."""

from collections import defaultdict
from collections.abc import Sequence

from ipwmeta.io.identifiers import Number, looks_invented, own_number
from ipwmeta.io.registry.exports.entries import Entry


def trial_numbers(entries: Sequence[Entry]) -> list[list[Number]]:
    """Return the numbers that denote each entry's trial, its own first.

    Another from its own registry is a parent or an extension. One that looks invented denotes nothing,
    unless a record goes by it.
    """
    own = [own_number(entry.id) or ("", f"record {i}") for i, entry in enumerate(entries)]
    real = set(own)
    return [
        [number, *entry.former_numbers]
        + [n for n in entry.other_numbers if n[0] != number[0] and (n in real or not looks_invented(n))]
        for entry, number in zip(entries, own, strict=True)
    ]


def same_trial(entries: Sequence[Entry], numbers: Sequence[list[Number]]) -> list[list[int]]:
    """Group the entries that share one of their `numbers`, but never two records of one registry."""
    parent = {own: own for own, *_ in numbers}
    registries = {own: {own[0]} for own in parent}

    def root(number: Number) -> Number:
        while parent[number] != number:
            number = parent[number]
        return number

    holders = dict(parent)
    for entry, (own, *others) in zip(entries, numbers, strict=True):
        for shared in others:
            ours, theirs = root(own), root(holders.setdefault(shared, own))
            if ours != theirs and (
                shared in entry.former_numbers or not registries[ours] & registries[theirs]
            ):
                parent[ours] = theirs
                registries[theirs] |= registries[ours]
    groups = defaultdict(list)
    for position, (own, *_) in enumerate(numbers):
        groups[root(own)].append(position)
    return list(groups.values())
