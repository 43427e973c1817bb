"""Makes one Python serve chapter after chapter. The page calls this, in Pyodide and on the server alike.

Imported modules stay, which is the point. So do changes made to them, and files that a reader wrote.
"""

import asyncio
import os
import sys
import threading
import warnings
from typing import Any

from . import limits, scopes

_start: dict[str, Any] = {}


def prepare(shell: Any) -> None:
    """Prepare a new kernel for live pages, and note the state that `reset` returns to."""
    os.environ["IPWMETA_PREVIEWS"] = "0"  # the page has them already
    limits.limit_output(shell)
    _start.update(
        environment=dict(os.environ),
        folder=os.getcwd(),
        filters=list(warnings.filters),
        streams=(sys.stdout, sys.stderr),
        threads=set(threading.enumerate()),
    )


def reset(shell: Any) -> None:
    """Undo what a page did in IPython's `shell`. If this raises, the page starts another Python."""
    if set(threading.enumerate()) - _start["threads"]:
        raise RuntimeError("A thread cannot be stopped.")
    _cancel_tasks()
    if widgets := sys.modules.get("ipywidgets"):
        widgets.Widget.close_all()
    _reset_process()
    with warnings.catch_warnings(action="ignore"):  # about settings that are deprecated
        _reset_matplotlib()
        _reset_numbers()
    scopes.close_all(shell)
    _forget_names(shell)


def _cancel_tasks() -> None:
    for task in asyncio.all_tasks():
        frame = getattr(task.get_coro(), "cr_frame", None)
        # The others are the kernel's own, and one of them is running this.
        if frame and frame.f_globals.get("__name__", "").partition(".")[0] in ("__main__", "ipwmeta_widgets"):
            task.cancel()


def _reset_process() -> None:
    for name in os.environ.keys() - _start["environment"].keys():
        del os.environ[name]
    os.environ.update(_start["environment"])
    os.chdir(_start["folder"])
    sys.stdout, sys.stderr = _start["streams"]
    warnings.resetwarnings()  # which also lets a warning that has been shown be shown again
    warnings.filters[:] = _start["filters"]  # type: ignore[index]


def _reset_matplotlib() -> None:
    if pyplot := sys.modules.get("matplotlib.pyplot"):
        pyplot.close("all")
    if matplotlib := sys.modules.get("matplotlib"):
        settings, first = matplotlib.rcParams, matplotlib.rcParamsOrig
        settings.update({key: first[key] for key in first if key != "backend"})
        matplotlib.use(os.environ["MPLBACKEND"])
        # Loading the inline back end turns this on, and it is loaded only once.
        matplotlib.interactive("matplotlib_inline.backend_inline" in sys.modules)


def _reset_numbers() -> None:
    for name in ("random", "numpy.random"):
        if generator := sys.modules.get(name):
            generator.seed()
    if numpy := sys.modules.get("numpy"):
        numpy.seterr(all="warn", under="ignore")
        numpy.set_printoptions(
            precision=8, threshold=1000, edgeitems=3, linewidth=75, suppress=False, sign="-", legacy=False
        )
        numpy.set_printoptions(floatmode="maxprec", nanstr="nan", infstr="inf")
    if pandas := sys.modules.get("pandas"):
        pandas.reset_option(r"^(display|mode)\.")


def _forget_names(shell: Any) -> None:
    # The last error holds every variable of the frames that it came through.
    for name in ("last_exc", "last_type", "last_value", "last_traceback"):
        vars(sys).pop(name, None)
    shell.InteractiveTB.tb = None
    # IPython collects garbage before it drops the names, so they go first.
    for name in shell.user_ns.keys() - shell.user_ns_hidden.keys():
        del shell.user_ns[name]
    shell.reset()
    shell.user_ns["__name__"] = "__main__"  # which Pyodide's IPython does not put back
