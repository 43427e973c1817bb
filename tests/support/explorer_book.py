"""A small book with every explorer and the workbench, for testing them apart from the real chapters."""

import toy_book

#: Each explorer, and the label of a slider that changes its result.
EXPLORERS = {
    "SelectionExplorer": "Selection strength β",
    "SimulationExplorer": "Heterogeneity τ",
    "MethodComparison": "Copas's share published",
    "SensitivityExplorer": "Missed trials",
    "IdentificationExplorer": "Slope β₁ on the ridge",
    "CoverageExplorer": "Trials run, S",
    "HeterogeneityExplorer": "Its log OR",
    "FunnelExplorer": "Small-study effect",
    "PetPeeseExplorer": "True log OR, μ",
    "StepModelExplorer": "Cut point, one-sided p",
    "RegistryCopasExplorer": "Missed trials",
    "IntervalExplorer": "Confidence level",
    "ModelAverageExplorer": "Prior: results do not matter",
    "DrawerExplorer": "Your guess at the SMD",
    "CurveExplorer": "Limit on the selection ratio",
}


def write_book(folder):
    """Write the toy book with two more pages: "workbench", and "explorers".

    On the latter, cell i + 2 holds explorer i, and the playground is last.
    """
    toy_book.write_book(folder)
    cells = [toy_book.new_markdown_cell("# Explorers\n\nMaths: $\\beta$.")]
    cells.append(toy_book.code("import ipwmeta_widgets as iw"))
    cells += [toy_book.code(f"iw.{name}()") for name in (*EXPLORERS, "Playground")]
    toy_book.write_page(folder, "explorers", cells)
    cells = [toy_book.new_markdown_cell("# Workbench\n\nSome maths, $t$.")]
    cells += map(toy_book.code, ("from ipwmeta_widgets import AnalysisWorkbench", "AnalysisWorkbench()"))
    toy_book.write_page(folder, "workbench", cells)
    with (folder / "_toc.yml").open("a") as contents:
        contents.write("- file: book/explorers\n- file: book/workbench\n")
    return folder
