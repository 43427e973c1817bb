"""A wheel of the installed library, for notebooks that are opened where ipwmeta is missing."""

import base64
import hashlib
import re
from importlib import metadata

import ipwmeta
from ipwmeta_widgets.live.sources import readers_files, zipped

# The label tells it from a full release: it has neither the chapters nor ipwmeta-book.
_VERSION = f"{ipwmeta.__version__}+notebooks"
WHEEL = f"ipwmeta-{_VERSION}-py3-none-any.whl"


def wheel() -> bytes:
    """Return the content of the file named `WHEEL`."""
    installed = metadata.distribution("ipwmeta")
    about = {
        "METADATA": re.sub("(?m)^Version: .*", f"Version: {_VERSION}", installed.read_text("METADATA") or ""),
        "WHEEL": "Wheel-Version: 1.0\nGenerator: ipwmeta\nRoot-Is-Purelib: true\nTag: py3-none-any\n",
        "entry_points.txt": "[console_scripts]\nipwmeta = ipwmeta.cli:main\n",
        "licenses/LICENSE": installed.read_text("licenses/LICENSE") or "",
    }
    folder = f"ipwmeta-{_VERSION}.dist-info"
    files = readers_files() | {f"{folder}/{name}": text.encode() for name, text in about.items()}
    record = [f"{name},sha256={_digest(content)},{len(content)}\n" for name, content in files.items()]
    files[f"{folder}/RECORD"] = f"{''.join(record)}{folder}/RECORD,,\n".encode()
    return zipped(files)


def _digest(content: bytes) -> str:
    return base64.urlsafe_b64encode(hashlib.sha256(content).digest()).decode().rstrip("=")
