"""A wheel of the installed library, for notebooks that are opened where ipwmeta is missing."""

import base64
import hashlib
import io
import re
import zipfile
from importlib import metadata

import ipwmeta
from ipwmeta_widgets.live.sources import LIVE, library_files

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
    files = {
        name: path.read_bytes() for name, path in library_files().items() if not path.is_relative_to(LIVE)
    }
    files |= {f"{folder}/{name}": text.encode() for name, text in about.items()}
    record = [f"{name},sha256={_digest(content)},{len(content)}\n" for name, content in files.items()]
    files[f"{folder}/RECORD"] = f"{''.join(record)}{folder}/RECORD,,\n".encode()
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w") as archive:
        for name, content in files.items():
            entry = zipfile.ZipInfo(name)  # with no date, so that the same files give the same bytes
            entry.external_attr = 0o100644 << 16
            archive.writestr(entry, content, zipfile.ZIP_DEFLATED)
    return buffer.getvalue()


def _digest(content: bytes) -> str:
    return base64.urlsafe_b64encode(hashlib.sha256(content).digest()).decode().rstrip("=")
