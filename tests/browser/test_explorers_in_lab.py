"""Explorers and the workbench in JupyterLab."""

import numpy as np
import pytest
from playwright.sync_api import expect

import ipwmeta as im
import lab
from reader import click_on_change

CELLS = [
    "import ipwmeta_widgets as iw",
    "iw.SelectionExplorer()",
    "iw.CoverageExplorer(replicates=1000)",
    "iw.AnalysisWorkbench(n_resamples=20)",
]


@pytest.fixture(scope="module")
def notebook(browser, tmp_path_factory):
    with lab.notebook(browser, tmp_path_factory.mktemp("lab"), CELLS, theme="Dark") as notebook:
        notebook.run(0)
        yield notebook


def test_a_saved_notebook_keeps_only_what_the_workbench_says(notebook):
    lab.check_what_a_saved_workbench_keeps(notebook, 3)


def test_explorers_work_in_jupyterlab(notebook):
    selection, coverage = (notebook.run(cell).locator(".ipw-explorer") for cell in (1, 2))
    sentence, image = selection.locator(".ipw-sentence"), selection.locator(".ipw-picture").first
    expect(sentence).to_contain_text("odds ratio at 0.666")

    selection.get_by_role("slider", name="Selection strength β").drag_to(
        selection.locator(".widget-readout:visible")
    )
    expect(sentence).to_contain_text("taken as known")
    selection.get_by_role("slider", name="Selection strength β").press("Home")
    selection.get_by_role("slider", name="Selection strength β").press("ArrowRight")
    fit = im.ipw(im.datasets.clopidogrel(), beta=0.02)
    expect(sentence).to_contain_text(
        f"β = 0.02 taken as known, IPW puts the odds ratio at {np.exp(fit.mu):.3f}"
    )
    expect(image).to_have_attribute("aria-label", sentence.inner_text())
    assert "invert" in image.locator(".ipw-marks").evaluate("image => getComputedStyle(image).filter")

    progress, run = coverage.locator(".widget-hprogress"), coverage.get_by_role("button", name="Run")
    click_on_change(progress, coverage.get_by_role("button", name="Stop"))
    run.click()
    expect(coverage.locator(".ipw-sentence")).not_to_contain_text("In 10 replicates")
    expect(run).to_be_enabled()
    expect(progress).not_to_contain_text("1,000 of")
