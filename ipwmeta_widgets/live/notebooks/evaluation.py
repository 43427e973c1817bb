"""Computes the numbers in a page's prose, by running only the cells that they need."""

import json
import os
import subprocess
import sys
import tempfile
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from ipwmeta_widgets.live import BookError
from ipwmeta_widgets.live.cells import describe_cells
from ipwmeta_widgets.live.kernels import ONE_THREAD, data_folder

#: The index of a cell, its code or an expression in its prose, and whether it is an expression.
Step = tuple[int, str, bool]


def plan(cells: Sequence[dict[str, Any]], expressions: Sequence[tuple[int, str]]) -> list[Step]:
    """Return the expressions, and the cells whose names they depend on, in the order of the page."""
    code = {at: cell["source"] for at, cell in enumerate(cells) if cell["cell_type"] == "code"}
    steps = [(at, "".join(source), False) for at, source in code.items()]
    steps += [(at, expression, True) for at, expression in dict.fromkeys(expressions)]
    steps.sort(key=lambda step: step[0])
    as_cells = [{"cell_type": "code", "source": step[1], "outputs": []} for step in steps]
    names = describe_cells({"cells": as_cells})
    needed = {at for at, step in enumerate(steps) if step[2]}
    for at in reversed(range(len(steps))):
        waiting, seen = set(names[at]["reads"]) if at in needed else set(), set()
        while waiting:
            seen.add(name := waiting.pop())
            writers = [each for each in range(at) if name in names[each]["writes"]]
            needed.update(writers[-1:])
            # A function looks its names up when it is called, so they may have been set since.
            if writers:
                waiting |= set(names[writers[-1]]["lookups"].get(name, ())) - seen
    return [steps[at] for at in sorted(needed)]


def evaluate(name: str, steps: Sequence[Step]) -> dict[tuple[int, str], str]:
    """Return the text of each expression. A new process keeps one page's settings from the next."""
    if not steps:
        return {}
    with tempfile.TemporaryDirectory() as folder:
        variables = {"IPWMETA_PREVIEWS": "0", "MPLBACKEND": "Agg", "IPYTHONDIR": folder, "PYTHONUTF8": "1"}
        variables["PYTHONPATH"] = os.pathsep.join(os.path.abspath(path) for path in sys.path)
        process = subprocess.run(
            [sys.executable, "-P", Path(__file__).with_name("runner.py")],
            input=json.dumps(steps),
            cwd=folder,
            env=os.environ | variables | ONE_THREAD | data_folder(),
            capture_output=True,
            encoding="utf-8",
            errors="replace",
        )
        if process.returncode:
            reason = process.stderr.strip().rpartition("\n")[2] or "Python stopped"
            raise BookError(f"The numbers in {name} could not be computed: {reason}")
        values = json.loads(Path(folder, "values.json").read_bytes())
    return dict(zip([(at, text) for at, text, is_expression in steps if is_expression], values, strict=True))
