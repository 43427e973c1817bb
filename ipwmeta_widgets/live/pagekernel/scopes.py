"""Separate namespaces in one Python, so that a reader's code cannot change an explorer or an answer key.

The page decides which a cell runs in. The shell's own is called "book".
"""

import sys
from collections.abc import Sequence
from types import ModuleType
from typing import Any

from .names import names_in

_modules: dict[str, ModuleType] = {}


def enter(
    shell: Any, scope: str, *, fresh: bool = False, forget: Sequence[str] = (), borrow: Sequence[str] = ()
) -> None:
    """Make later cells run in `scope`. Empty it if `fresh`, `forget` some names, and `borrow` the book's."""
    book = _modules.setdefault("book", shell.user_module)
    new = fresh or scope not in _modules
    if new:
        _modules[scope] = shell.prepare_user_module()[0]
    module = sys.modules["__main__"] = shell.user_module = _modules[scope]
    shell.user_ns = names = vars(module)
    if new:
        shell.init_user_ns()
    for name in forget:
        names.pop(name, None)
    names.update({name: vars(book)[name] for name in borrow if name in vars(book)})


def close_all(shell: Any) -> None:
    """Go back to the shell's own namespace, and drop the others."""
    if _modules:
        enter(shell, "book")
        _modules.clear()


def describe(shell: Any, sources: Sequence[str], imported: Sequence[str]) -> None:
    """Send the page each source's use of names, or None for one that is not Python."""
    found: list[dict[str, Any] | None] = []
    for source in sources:
        try:
            found.append(names_in(source, imported))
            imported = [*imported, *(found[-1] or {})["imports"]]
        except (SyntaxError, ValueError, RecursionError):
            found.append(None)
    shell.display_pub.publish({"application/json": found})
