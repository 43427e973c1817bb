"""An analysis as CSV and JSON."""

import json
import math
from dataclasses import asdict
from typing import Any

from ipwmeta._version import __version__
from ipwmeta.io.safe_output import FORMAT_VERSION, safe_csv
from ipwmeta.report.limitations import describe_limitations
from ipwmeta.report.opening import describe_findings
from ipwmeta.report.results import Results
from ipwmeta.report.verdict import disagreement


def comparison_csv(analysis: Results) -> str:
    """Write one row for each method and interval, each with the settings behind it."""
    table = analysis.comparison.assign(data=analysis.studies.name, level=analysis.level, seed=analysis.seed)
    return safe_csv(table)


def json_document(analysis: Results) -> str:
    """Write strict JSON: a number that does not exist, or an unbounded limit, is null."""
    studies, reading, registry = analysis.studies, analysis.reading, analysis.registry
    egger = analysis.egger
    document = {
        "format": "ipwmeta analysis",
        "format_version": FORMAT_VERSION,
        "ipwmeta_version": __version__,
        **_attributes(analysis, "seed", "level", "n_resamples", "selection", "interval"),
        **_attributes(studies, "name", "notice", "direction", "measure"),
        "reading": {
            "file": reading.name,
            "columns": [use._asdict() for use in reading.columns],
            **_attributes(reading, "convention", "outcome", "unused", "notes"),
        },
        "registry": registry
        and {
            "file": registry.name,
            "records": [asdict(r) for r in registry.records],
            "notes": registry.notes,
            "doubts": registry.doubts,
        },
        "cautions": analysis.cautions,
        "trials": studies.to_frame().to_dict("records"),
        "comparison": analysis.comparison.to_dict("records"),
        "findings": describe_findings(analysis),
        "diagnostics": analysis.diagnostics,
        "verdict": analysis.verdict.name,
        "adjustments_disagree": bool(disagreement(analysis.adjusted)),
        "egger": None if isinstance(egger, str) else _attributes(egger, "intercept", "se", "df", "p_value"),
        "limitations": describe_limitations(analysis),
    }
    return json.dumps(_finite(document), indent=2, allow_nan=False) + "\n"


def _attributes(owner: object, *names: str) -> dict[str, Any]:
    return {name: getattr(owner, name) for name in names}


def _finite(value: Any) -> Any:
    if isinstance(value, dict):
        return {name: _finite(item) for name, item in value.items()}
    if isinstance(value, list | tuple):
        return [_finite(item) for item in value]
    return None if isinstance(value, float) and not math.isfinite(value) else value
