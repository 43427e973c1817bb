"""An analysis as CSV and JSON."""

from __future__ import annotations

import json
import math
from dataclasses import asdict
from typing import Any

from ipwmeta._lazy import pd
from ipwmeta._version import __version__
from ipwmeta.io.safe_output import FORMAT_VERSION, safe_csv
from ipwmeta.report.estimates import RANGE, Estimate
from ipwmeta.report.limitations import describe_limitations, describe_verdict_limitations
from ipwmeta.report.opening import describe_findings, ratio_limit
from ipwmeta.report.results import Results
from ipwmeta.report.verdict import outliers


def comparison_csv(analysis: Results) -> str:
    """Write one row for each method and interval, each with the settings behind it."""
    table = _stored_table(analysis)
    # Programs may count columns, so those of the first release keep their places.
    settings: dict[str, Any] = {"data": analysis.studies.name, "level": analysis.level, "seed": analysis.seed}
    first = table[list(analysis.comparison)].assign(**settings, format_version=FORMAT_VERSION)
    return safe_csv(first.assign(shown_low=table["shown_low"], shown_high=table["shown_high"]))


def _stored_table(analysis: Results) -> pd.DataFrame:
    """Add to `comparison` the limits that the report shows, and a row for the range."""
    shown, grounds = analysis.shown, analysis.grounds
    table = analysis.comparison.assign(shown_low=shown["low"], shown_high=shown["high"])
    if grounds is None or grounds.ranged.obstacle:
        return table
    ranged, first = grounds.ranged, table.to_dict("records")[0]
    row = {name: first[name] for name in ("measure", "notice") if name in first} | {
        **{"method": RANGE, "selection": "", "solver": "", "interval": "range", "status": "ok"},
        **{"low": ranged.low, "high": ranged.high, "shown_low": ranged.low, "shown_high": ranged.high},
        "note": f"Our extension, not peer reviewed. With {ratio_limit(analysis.ratio)}: {ranged.number}.",
    }
    return pd.concat([table, pd.DataFrame([row])], ignore_index=True)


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
        "comparison": _stored_table(analysis).to_dict("records"),
        "findings": describe_findings(analysis),
        "diagnostics": analysis.diagnostics,
        "verdict": analysis.verdict.name,
        "adjustments_disagree": bool(outliers(analysis.adjusted)),
        "egger": None if isinstance(egger, str) else _attributes(egger, "intercept", "se", "df", "p_value"),
        "limitations": describe_limitations(analysis),
        "ratio": analysis.ratio,
        "grounds": _grounds(analysis),
        "verdict_limitations": describe_verdict_limitations(analysis),
    }
    return json.dumps(_finite(document), indent=2, allow_nan=False) + "\n"


def _grounds(analysis: Results) -> dict[str, Any] | None:
    """Give the numbers behind the verdict, in the units of the comparison."""
    if (grounds := analysis.grounds) is None:
        return None
    tip, tipping = analysis.tipping_effect, analysis.tipping_ratio
    least, greatest = grounds.ranged.span or (None, None)
    return {
        "ipw": _numbers(grounds.weighted)
        | {"n_resamples": analysis.resampling.n_resamples, "on_edge": grounds.on_edge},
        "range": {"least": least, "greatest": greatest, **_attributes(grounds.ranged, "low", "high")},
        "tipping_ratio": tipping,
        "any_curve_overturns": None if tipping is None else math.isfinite(tipping),
        "tipping_effect": analysis.studies.scale.display(tip.interval) if grounds.unadjusted.side else None,
        "unpublished_share": tip.share,
        "model_average_without_selection": analysis.unselected and _numbers(analysis.unselected),
    }


def _numbers(estimate: Estimate) -> dict[str, Any]:
    return {"estimate": estimate.value, **_attributes(estimate, "low", "high")}


def _attributes(owner: object, *names: str) -> dict[str, Any]:
    return {name: getattr(owner, name) for name in names}


def _finite(value: Any) -> Any:
    if isinstance(value, dict):
        return {name: _finite(item) for name, item in value.items()}
    if isinstance(value, list | tuple):
        return [_finite(item) for item in value]
    return None if isinstance(value, float) and not math.isfinite(value) else value
