"""Marks a folder of handed-in labs against the key, without running them."""

import os
from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path

from tqdm import tqdm

from ipwmeta._files import write_atomically
from ipwmeta_widgets.live import BookError
from ipwmeta_widgets.live.marking.handed_in import Problem
from ipwmeta_widgets.live.marking.rows import Row, mark_file
from ipwmeta_widgets.live.marking.sheet import sheet
from ipwmeta_widgets.live.notebooks import create_file

# What editors, archivers and file managers leave behind, beside names that start with "._".
_LITTER = {
    ".ipynb_checkpoints",
    ".virtual_documents",
    ".git",
    "__MACOSX",
    ".DS_Store",
    "Thumbs.db",
    "desktop.ini",
}
_MOST_NAMED = 3


def mark_folder(folder: Path, output: Path, *, course: int, overwrite: bool = False) -> list[Row]:
    """Write a row for each file in `folder` and below it to `output`, and return the rows."""
    taken = BookError(f"{output} is there already. Give another --output, or --overwrite to replace it.")
    if not folder.is_dir():
        raise BookError(f"{folder} is not a folder. Name the one that holds the notebooks, unpacked.")
    if output.suffix.lower() != ".csv" or not output.parent.is_dir():
        raise BookError(f"The marks cannot go to {output}. Name a .csv file, in a folder that exists.")
    if os.path.lexists(output) and not overwrite:
        raise taken
    files = [path for path in _files(folder) if os.path.realpath(path) != os.path.realpath(output)]
    if not files:
        raise BookError(f"{folder} has no files to mark.")
    with tqdm(
        files, bar_format="Marking: {n} of {total} files, {elapsed}", disable=None, leave=False
    ) as each:
        rows = [mark_file(path, path.relative_to(folder).as_posix(), course) for path in each]
    _flag_shared_seeds(rows)
    if overwrite:
        write_atomically(output, sheet(rows))
    elif not create_file(output, sheet(rows)):
        raise taken
    return rows


def _files(folder: Path) -> Iterator[Path]:
    """Yield all that is not a folder, in order of name. A link is yielded, and never followed."""
    for path in sorted(folder.iterdir(), key=lambda path: (path.name.casefold(), path.name)):
        if path.name in _LITTER or path.name.startswith("._"):
            continue
        if path.is_dir() and not path.is_symlink() and os.access(path, os.R_OK | os.X_OK):
            yield from _files(path)
        else:
            yield path


def _flag_shared_seeds(rows: list[Row]) -> None:
    by_seed = defaultdict(list)
    for row in rows:
        if row.seed is not None and Problem.BLANK not in row.problems:  # which still has the book's seed
            by_seed[row.seed].append(row)
    for seed, group in by_seed.items():
        for row in group if len(group) > 1 else ():
            others = [other.file for other in group if other is not row]
            more = f" and {len(others) - _MOST_NAMED} more" * (len(others) > _MOST_NAMED)
            row.flag(Problem.SHARED_SEED, f"Seed {seed} is also in {', '.join(others[:_MOST_NAMED])}{more}.")
