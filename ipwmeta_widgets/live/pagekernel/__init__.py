"""A small Jupyter kernel that runs in Pyodide, inside a page's worker.

The static site ships this folder as the top-level package ``pagekernel``, so that it can set up
imports before anything heavy is loaded. That is why its own imports are relative.
"""

import gc
import logging
import os
import site
import sys
from collections.abc import Callable
from importlib.machinery import PathFinder
from pathlib import Path
from types import SimpleNamespace
from typing import Any

from .packages import PackageFinder

DATA_FOLDER = "ipwmeta_data"


def start(fetch: Callable[[str], None], mount: Callable[[str], bool], send: Callable[..., None]) -> Any:
    """Start the kernel.

    `fetch` and `mount` are those of `PackageFinder`. `send` takes a Jupyter message as JSON, and its
    binary buffers.
    """
    gc.set_threshold(100_000)  # imports make many objects and little garbage
    os.environ["IPWMETA_DATA"] = str(Path(site.getsitepackages()[0], DATA_FOLDER))
    os.environ["IPWMETA_PREVIEWS"] = "0"
    os.environ["MPLBACKEND"] = "module://matplotlib_inline.backend_inline"
    sys.meta_path.insert(sys.meta_path.index(PathFinder), PackageFinder(fetch, mount))

    # IPython imports this, and through it a terminal's packages, which the site does not carry.
    sys.modules["IPython.terminal.embed"] = SimpleNamespace(embed=_no_terminal)  # type: ignore[assignment]
    logging.getLogger("matplotlib.font_manager").setLevel(logging.ERROR)  # says that it is listing the fonts

    from .kernel import Kernel

    return Kernel(send)


def _no_terminal(**options: object) -> None:
    raise RuntimeError("IPython.embed needs a terminal, which a page does not have.")
