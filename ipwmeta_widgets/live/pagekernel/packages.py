"""Fetches a module when it is first imported, and links only the extensions that are used.

Pyodide's own loader unpacks whole packages and links every extension in them, which for scipy alone
means over a hundred that the book never calls.
"""

import os
import sys
from collections.abc import Callable
from importlib.machinery import ModuleSpec, PathFinder, SourceFileLoader
from importlib.util import LazyLoader
from types import ModuleType
from typing import Any

# scipy.special and IPython import these large modules without using them. They load on first use.
_LAZY = (
    "scipy.linalg",
    "scipy._lib.array_api_compat.numpy",
    "numpy.f2py",
    "numpy.testing",
    "sqlite3",
    "stack_data",
)


class PackageFinder:
    """Python's usual search for a module, with the downloads that it needs.

    `mount` takes a top-level module, adds the files of any packages that it needs, and says whether
    there were any. `fetch` gets a file's contents, and links any library that it needs. Opening the file
    would get them too, but could not say why that failed.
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
        if name in _LAZY:
            spec.loader = LazyLoader(_Retrying(name, spec.origin))
        elif spec.origin.startswith(sys.prefix + "lib/"):
            # The source is not read if there is bytecode.
            file = spec.cached if spec.cached and os.access(spec.cached, os.F_OK) else spec.origin
            _download(self.fetch, file)
        return spec


class _Retrying(SourceFileLoader):
    """Lets a lazy module load again after a failed download, which would otherwise leave it half made."""

    def exec_module(self, module: ModuleType) -> None:
        try:
            super().exec_module(module)
        except BaseException:
            module.__class__ = ModuleType
            LazyLoader(self).exec_module(module)
            raise


def _download(action: Callable[[str], Any], name: str) -> Any:
    try:
        return action(name)
    except Exception as error:  # from JavaScript
        raise OSError(getattr(error, "message", error)) from None
