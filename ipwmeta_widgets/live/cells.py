"""The code cells of a built page, as its script needs to know them."""

from typing import Any

from ipwmeta_widgets.live.pagekernel.names import names_in

WIDGET_VIEW = "application/vnd.jupyter.widget-view+json"


def describe_cells(notebook: dict[str, Any]) -> list[dict[str, Any]]:
    """Describe the code cells of an executed notebook: their place, their source and their use of names."""
    described = []
    imported: set[str] = set()
    for index, cell in enumerate(notebook["cells"]):
        if cell["cell_type"] != "code":
            continue
        source = "".join(cell["source"])
        names = names_in(source, imported)
        imported.update(names["imports"])
        last_changes = names.pop("lastChanges")
        if not any(output["output_type"] == "execute_result" for output in cell["outputs"]):
            names["writes"] = sorted({*names["writes"], *last_changes})
        widget = any(WIDGET_VIEW in output.get("data", {}) for output in cell["outputs"])
        described.append({"index": index, "source": source, "widget": widget, **names})
    return described
