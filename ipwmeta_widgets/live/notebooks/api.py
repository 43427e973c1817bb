"""The API appendix, from the same docstrings that Sphinx reads."""

import inspect
import pkgutil
import re
from functools import cached_property
from types import FunctionType
from typing import Any

from ipwmeta_widgets.live.notebooks import markup
from ipwmeta_widgets.live.notebooks.myst import Directive
from ipwmeta_widgets.live.notebooks.page import Page

_ENTRY = re.compile(
    r"\.\. (currentmodule|auto(?:function|class|exception|data)):: ([\w.]+)(\(\))?((?:\n +:.*)*)"
)


def autodoc(page: Page, directive: Directive) -> str:
    """Convert a block of reStructuredText, which may hold only autodoc's directives."""
    if rest := _ENTRY.sub("", directive.body).strip():
        raise page.fault(f"notebooks cannot yet show this reStructuredText: {rest.splitlines()[0]}")
    module, parts = "", []
    for kind, name, no_arguments, options in _ENTRY.findall(directive.body):
        if kind == "currentmodule":
            module = f"{name}."
            continue
        path = module + name
        parts += [page.define(path, kind="api"), f"### `{path}`"]
        if page.wanted:  # importing everything takes seconds
            subject = pkgutil.resolve_name(path)
            parts.append(_describe(name, subject, signature=not no_arguments))
            parts += [_describe(f"{name}.{each}", member) for each, member in _members(subject, options)]
    return markup.paragraphs(*parts)


def _members(subject: Any, options: str) -> list[tuple[str, Any]]:
    if not (chosen := re.search(r":members:(.*)", options)):
        return []
    owners = subject.__mro__ if ":inherited-members:" in options else [subject]
    members = {name: member for owner in reversed(owners) for name, member in vars(owner).items()}
    names = re.findall(r"\w+", chosen[1]) or [name for name in members if not name.startswith("_")]
    kinds = (FunctionType, property, cached_property, classmethod, staticmethod)
    found = [(name, getattr(subject, name)) for name in names if isinstance(members.get(name), kinds)]
    return [(name, member) for name, member in found if inspect.getdoc(member)]


def _describe(name: str, subject: Any, *, signature: bool = True) -> str:
    """Return what ``help`` would, less the annotations."""
    if signature and callable(subject) and not (inspect.isclass(subject) and issubclass(subject, Exception)):
        parameters = inspect.signature(subject).parameters.values()
        bare = [each.replace(annotation=each.empty) for each in parameters if each.name != "self"]
        name += re.sub(r" at 0x\w+", "", str(inspect.Signature(bare)))
    text = re.sub(r"(?::\w+:)?``?~?([^`]+)``?", r"\1", inspect.getdoc(subject) or "")
    return markup.paragraphs(f"`{name}`", text and markup.code(text))
