import pytest

from ipwmeta_widgets.live.cells import WIDGET_VIEW, describe_cells


def describe(*sources, outputs=()):
    cells = [{"cell_type": "code", "source": source, "outputs": list(outputs)} for source in sources]
    return describe_cells({"cells": [{"cell_type": "markdown", "source": "# Title"}, *cells]})[-1]


@pytest.mark.parametrize(
    ("source", "reads", "writes"),
    [
        ("a = b + 1", "b", "a"),
        ("a = 1\nc = a", "", "a c"),
        ("a = a + 1", "a", "a"),
        ("a += 1", "a", "a"),
        ("if b:\n    a = 1", "a b", "a"),
        ("a[0] = 1", "a", "a"),
        ("a.b.append(c)", "a c", "a"),
        ("a = b.mean()", "b", "a"),
        ("a = rng.normal()", "rng", "a rng"),
        ("a = [x for x in b if c]", "b c", "a"),
        ("a = [x for x in x]", "x", "a"),
        ("for x in b:\n    y = x\n    c.append(y)", "b c", "c x y"),
        ("with b() as f:\n    y = 1\n    z = y + f", "b", "f y z"),
        ("def f(x, k=b):\n    y = x\n    return y + c", "b c", "f"),
        ("import os.path\nfrom a import b as c", "", "c os"),
        ("%time 1", "get_ipython", ""),
    ],
)
def test_names_read_and_written(source, reads, writes):
    cell = describe(source)
    assert (cell["reads"], cell["writes"]) == (reads.split(), writes.split())


@pytest.mark.parametrize(
    ("source", "lookups"),
    [
        ("def f(x):\n    return x + p", {"f": ["p"]}),
        ("f = g(lambda x: x + p)", {"f": ["p"]}),
        ("f = g(p)", {}),
    ],
)
def test_names_that_a_function_looks_up_when_it_is_called(source, lookups):
    assert describe(source)["lookups"] == lookups


def test_calling_into_a_module_does_not_tie_cells_together():
    assert describe("import matplotlib.pyplot as plt", "plt.show()")["writes"] == []


def test_a_call_whose_result_is_shown_changes_nothing():
    assert describe("studies.to_frame()", outputs=[{"output_type": "execute_result"}])["writes"] == []


def test_widget_cells_are_known_by_their_output_and_numbered_among_all_cells():
    cell = describe("a", "b", outputs=[{"output_type": "display_data", "data": {WIDGET_VIEW: {}}}])
    assert (cell["index"], cell["widget"]) == (2, True)
    assert not describe("a")["widget"]
