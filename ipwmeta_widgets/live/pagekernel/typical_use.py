"""Cells that use Python as the chapters do. A site's build runs them, to learn which files to send first."""

import inspect
import pkgutil
import py_compile
import sys
from importlib import import_module
from pathlib import Path

_LESSON = """\
from ipwmeta_widgets import Answer, Experiment, Lesson, SelectionExplorer
lesson = Lesson(SelectionExplorer(), Experiment("Title", "Why?", move={"beta": 2}, explain="Because."))
lesson.move()
display(lesson, Answer({"weight": 2}).check(weight=2))"""
_TABLE = """\
import ipwmeta
display(ipwmeta.datasets.clopidogrel().to_frame().set_index("study").round(2))"""
_FIGURE = """\
import ipwmeta.plots, matplotlib.pyplot as plt
ipwmeta.plots.funnel(ipwmeta.datasets.clopidogrel())
plt.figure()
plt.semilogx([1, 10], label="A line")
plt.legend()"""


def cells() -> list[str]:
    """Return cells that import all our widgets, show each that needs no argument, and do as chapters do."""
    from ipywidgets import Widget

    widgets = import_module("ipwmeta_widgets")
    modules = pkgutil.walk_packages(widgets.__path__, "ipwmeta_widgets.")
    kinds = {name: getattr(widgets, name) for name in widgets.__all__}
    shown = [name for name, kind in kinds.items() if isinstance(kind, type) and issubclass(kind, Widget)]
    return [
        "import numpy.random, pagekernel.reset",
        *(f"import {module.name}" for module in modules),
        *(f"ipwmeta_widgets.{name}()" for name in shown if _needs_no_argument(kinds[name])),
        "%time pass",
        _LESSON,
        _TABLE,
        _FIGURE,
    ]


def compile_early_imports() -> None:
    """Write bytecode for the modules that were imported before Python was told to."""
    for module in list(sys.modules.values()):
        spec = inspect.getattr_static(module, "__spec__", None)  # which leaves a lazy module unloaded
        if type(module) is type(sys) and spec and spec.cached and not Path(spec.cached).is_file():
            py_compile.compile(spec.origin, doraise=True)


def _needs_no_argument(kind: type) -> bool:
    try:
        inspect.signature(kind.__init__).bind(None)  # type: ignore[misc]
    except TypeError:
        return False
    return True
