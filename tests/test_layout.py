"""The shape of the tree."""

from collections import Counter
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
MOST_MODULES = 20


@pytest.mark.parametrize("top", ["ipwmeta", "ipwmeta_widgets", "tests", "validation"])
def test_no_folder_has_too_many_modules(top):
    modules = (path for path in (ROOT / top).rglob("*") if path.suffix in (".py", ".js", ".cjs"))
    counts = Counter(path.parent.relative_to(ROOT).as_posix() for path in modules)
    assert counts
    assert {folder: count for folder, count in counts.items() if count > MOST_MODULES} == {}
