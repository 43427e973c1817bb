"""Fetches a module when it is first imported, and links only the extensions that are used.

Pyodide's own loader unpacks whole packages and links every extension in them, which for scipy alone
means over a hundred that the book never calls.
"""

import contextlib
import ctypes
import os
import sys
from collections.abc import Callable
from functools import partial
from importlib import import_module
from importlib.machinery import ModuleSpec, PathFinder
from importlib.util import LazyLoader
from pathlib import Path
from types import ModuleType
from typing import Any

# Off the library path, where a library would be known by its full path. Extensions ask for its bare name.
_LIBRARIES = {"scipy": Path("/shared-libraries/libopenblas.so")}
# scipy.special and IPython import these large modules without using them. They load on first use.
_LAZY = (
    "scipy.linalg",
    "scipy._lib.array_api_compat.numpy",
    "numpy.f2py",
    "numpy.testing",
    "sqlite3",
    "stack_data",
)


def defer_functions(name: str, *functions: str) -> None:
    """Let `functions` be imported from a module, which is itself imported only if one is called."""
    stand_in = sys.modules[name] = ModuleType(name)

    def call(function: str, /, *args: Any, **kwargs: Any) -> Any:
        if sys.modules.get(name) is stand_in:
            del sys.modules[name]
        return getattr(import_module(name), function)(*args, **kwargs)

    for function in functions:
        setattr(stand_in, function, partial(call, function))


class PackageFinder:
    """Python's usual search for a module, with the downloads that it needs.

    `mount` takes a top-level module, adds the files of any packages that it needs, and says whether
    there were any. `fetch` gets a file's contents. Opening it would too, but could not say why it failed.
    """

    def __init__(self, fetch: Callable[[str], None], mount: Callable[[str], bool]) -> None:
        self.fetch, self.mount = fetch, mount

    def find_spec(self, name: str, path: Any = None, target: Any = None) -> ModuleSpec | None:
        """Say where the module is, once it has been downloaded."""
        if path is None and _download(self.mount, name):
            PathFinder.invalidate_caches()
        spec = PathFinder.find_spec(name, path, target)
        if spec is None or spec.loader is None or spec.origin is None:
            return spec
        if library := _LIBRARIES.get(name):
            with contextlib.chdir(library.parent):
                ctypes.CDLL(library.name)
        if name in _LAZY:
            spec.loader = LazyLoader(spec.loader)
        elif spec.origin.startswith(sys.prefix + "lib/"):
            # The source is not read if there is bytecode.
            _download(
                self.fetch, spec.cached if spec.cached and os.access(spec.cached, os.F_OK) else spec.origin
            )
        return spec


def _download(action: Callable[[str], Any], name: str) -> Any:
    try:
        return action(name)
    except Exception as error:  # from JavaScript
        raise OSError(getattr(error, "message", error)) from None
