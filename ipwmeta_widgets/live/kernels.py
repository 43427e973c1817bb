"""The native kernel that executes chapters, for builds and for the local server alike."""

import json
import sys
from pathlib import Path

from ipwmeta.datasets.download import given_folder

#: Jupyter imports jsonschema, which takes seconds to load this optional checker of IRIs.
SLOW_IMPORT = "rfc3987_syntax"
#: For pages that are run side by side, and so fill the cores by themselves.
ONE_THREAD = {"OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1"}


def kernel_environment(folder: Path) -> dict[str, str]:
    """Write a kernel specification in `folder`, and return the variables that make Jupyter use it.

    The user's own ``python3`` kernel may belong to an environment without ipwmeta, and their
    Jupyter and IPython settings may change outputs or open the server to others.
    """
    spec = folder / "kernels" / "python3" / "kernel.json"
    spec.parent.mkdir(parents=True, exist_ok=True)
    # At its usual level, the kernel's log repeats on every start that loopback traffic is not encrypted.
    argv = [sys.executable, "-m", "ipykernel_launcher", "-f", "{connection_file}", "--log-level=ERROR"]
    argv.append("--HistoryManager.enabled=False")  # which would keep every reader's code on disk
    spec.write_text(json.dumps({"argv": argv, "display_name": "Python 3", "language": "python"}))
    return data_folder() | {
        "JUPYTER_PATH": str(folder),
        "JUPYTER_CONFIG_DIR": str(folder / "config"),
        "IPYTHONDIR": str(folder / "ipython"),
        "MPLBACKEND": "module://matplotlib_inline.backend_inline",
    }


def data_folder() -> dict[str, str]:
    """Return IPWMETA_DATA, if it is set, as a process that starts in another folder needs it."""
    return {"IPWMETA_DATA": str(folder.resolve())} if (folder := given_folder()) else {}
