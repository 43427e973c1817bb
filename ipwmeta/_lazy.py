"""Names that are imported on first use: to spare a live page's time, or because a higher layer has them."""

import sys
from collections.abc import Callable, Mapping
from pkgutil import resolve_name
from typing import TYPE_CHECKING, Any


class _Module:
    """Stands for a module until one of its public names is used."""

    def __init__(self, name: str) -> None:
        self._name = name

    def __getattr__(self, name: str) -> Any:
        if name.startswith("_"):
            raise AttributeError(name)
        return resolve_name(f"{self._name}:{name}")


if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.axes import Axes as Axes
else:
    pd = _Module("pandas")
    Axes = Any  # Only annotations name it, and a live page draws without matplotlib.


def attach(address: str, homes: Mapping[str, str]) -> tuple[Callable[[str], Any], Callable[[], list[str]]]:
    """Return ``__getattr__`` and ``__dir__`` for the module at `address`.

    `homes` gives each module with the names that it supplies, parted by spaces. A submodule of `address` is
    also offered under its own name.
    """
    paths = {name: f"{home}:{name}" for home, names in homes.items() for name in names.split()}
    paths |= {home.rpartition(".")[2]: f"{home}:" for home in homes if home.rpartition(".")[0] == address}

    def fetch(name: str) -> Any:
        if name not in paths:
            raise AttributeError(f"module {address!r} has no attribute {name!r}")
        return vars(sys.modules[address]).setdefault(name, resolve_name(paths[name]))

    return fetch, lambda: sorted({*vars(sys.modules[address]), *paths})


def function(path: str) -> Callable[..., Any]:
    """Stand for the function at "module:name" until it is called."""
    return lambda *arguments, **options: resolve_name(path)(*arguments, **options)
