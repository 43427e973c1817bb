"""Gives a reader their own copy of the book, as notebooks that need no MyST."""

import os
from concurrent.futures import ThreadPoolExecutor, as_completed
from pathlib import Path

from tqdm import tqdm

from ipwmeta_widgets.live.notebooks.convert import Book
from ipwmeta_widgets.live.notebooks.evaluation import evaluate, plan
from ipwmeta_widgets.live.notebooks.wheel import WHEEL, wheel
from ipwmeta_widgets.live.sources import missing_data

_MOST_WORKERS = 4  # each holds numpy, scipy, pandas and matplotlib in memory


def copy_notebooks(source: Path, target: Path) -> tuple[list[Path], list[Path]]:
    """Write each page into `target` as a notebook, with a wheel of ipwmeta, never replacing a file.

    Returns
    -------
    written, kept : list of Path
        The new notebooks, and those that were already there and are as they were.
    """
    book, missing = Book(source), missing_data()
    copies = {page: target / f"{page.stem}.ipynb" for page in book.notebooks if book.handed_out(page)}
    wanted = [page for page, path in copies.items() if not os.path.lexists(path)]
    for page in wanted:
        if page in book.faults:
            raise book.faults[page]
    target.mkdir(parents=True, exist_ok=True)
    if not os.path.lexists(target / WHEEL):
        create_file(target / WHEEL, wheel())

    # Not in the threads: in some releases of Python 3.11, two calls of ast.parse at once can fail.
    plans = {page: plan(book.notebooks[page]["cells"], book.expressions[page]) for page in wanted}

    def copy(page: Path) -> bool:
        values = evaluate(page.name, plans[page])
        return create_file(copies[page], book.copy(page, lambda *place: values[place], missing))

    pool = ThreadPoolExecutor(min(os.cpu_count() or 1, _MOST_WORKERS))
    try:
        jobs = {pool.submit(copy, page): copies[page] for page in wanted}
        style = "Computing the numbers in the text: {n} of {total} notebooks, {elapsed}"
        with tqdm(as_completed(jobs), total=len(jobs), bar_format=style, disable=not jobs) as progress:
            made = {jobs[job] for job in progress if job.result()}
    finally:
        pool.shutdown(cancel_futures=True)
    paths = copies.values()
    return [path for path in paths if path in made], [path for path in paths if path not in made]


def create_file(path: Path, content: bytes) -> bool:
    """Write a file whole or not at all, unless its name is taken, even if it was taken just now."""
    draft = path.with_name(f".{path.name}.{os.urandom(4).hex()}.tmp")
    try:
        draft.write_bytes(content)
        try:
            os.link(draft, path)
        except OSError:  # the name is taken, or the disk has no links, as a memory stick may not
            if os.path.lexists(path):
                return False
            draft.rename(path)
        return True
    finally:
        draft.unlink(missing_ok=True)
