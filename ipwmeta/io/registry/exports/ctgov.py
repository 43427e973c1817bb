"""The exports of ClinicalTrials.gov: the columns of its tables, new and old, and its JSON."""

import json
import re
from typing import Any

from ipwmeta import _checks
from ipwmeta.errors import InputError
from ipwmeta.io.identifiers import find_numbers
from ipwmeta.io.registry.exports.dates import read_date
from ipwmeta.io.registry.exports.entries import Dates, Entry, Export, is_planned, parse_size
from ipwmeta.io.registry.messages import RegistryNote
from ipwmeta.io.tables.cells import from_value, yes_or_no
from ipwmeta.io.tables.sources import File, check_shape

NAME = "ClinicalTrials.gov"
FIELDS = {
    "id": ("NCT Number", "NCT ID"),
    "status": ("Study Status", "Recruitment Status", "Overall Status", "Status", "Recruitment"),
    "size": ("Enrollment", "Enrolment"),
    "type": ("Study Type",),
    "title": ("Study Title", "Brief Title", "Title"),
    "acronym": ("Acronym",),
    "design": ("Study Design", "Study Designs"),
    "results": ("Study Results", "Has Results"),
    "results_date": ("Results First Posted",),
    "other_ids": ("Other IDs",),
    "registered": ("First Posted", "First Received"),
    "began": ("Start Date",),
    "ended": ("Completion Date",),
    "primary_ended": ("Primary Completion Date",),
    "updated": ("Last Update Posted", "Last Updated"),
}


def json_values(text: str, file: File) -> list[Any]:
    """Parse one JSON document, or several in a row as in JSON Lines."""
    decoder, space, values, position = json.JSONDecoder(strict=False), re.compile(r"\s*"), [], 0
    try:
        while (gap := space.match(text, position)) and gap.end() < len(text):
            value, position = decoder.raw_decode(text, gap.end())
            values.append(value)
            check_shape(len(values), 0)
    except InputError:
        raise
    except (ValueError, RecursionError) as error:
        raise InputError(f"{file.title} is not valid JSON ({error}). Download the export again.") from None
    return values


def add_json(value: Any, export: Export) -> None:
    if _get(value, "nextPageToken"):
        export.cautions.append(RegistryNote.ONE_PAGE())
    studies = value.get("studies", [value]) if isinstance(value, dict) else value
    studies = studies if isinstance(studies, list) else [studies]
    check_shape(len(studies), 0)
    entries = [_json_entry(study) for study in studies]
    _checks.report(
        [
            f"Record {number} of the JSON has no protocolSection.identificationModule.nctId. "
            "Export it from ClinicalTrials.gov with the NCT number, status, type and enrollment."
            for number, entry in enumerate(entries, start=1)
            if not entry.id
        ]
    )
    export.entries += entries


def _get(value: Any, path: str) -> Any:
    for step in path.split("."):
        value = value.get(step) if isinstance(value, dict) else None
    return value


def _json_entry(study: Any) -> Entry:
    protocol = _get(study, "protocolSection")

    def text(path: str, within: Any = protocol) -> str:
        value = _get(within, path)
        if isinstance(value, str):
            value = value.encode("utf-8", "replace").decode("utf-8")
        return from_value(value) if isinstance(value, str | int | float) else ""

    def items(path: str) -> list[Any]:
        value = _get(protocol, path)
        return value if isinstance(value, list) else [] if value is None else [value]

    others = [text("identificationModule.orgStudyIdInfo.id")]
    others += [text("id", other) for other in items("identificationModule.secondaryIdInfos")]
    former = [alias for alias in items("identificationModule.nctIdAliases") if isinstance(alias, str)]
    size = text("designModule.enrollmentInfo.count")
    end = "statusModule.completionDateStruct"
    if not text(f"{end}.date"):
        end = "statusModule.primaryCompletionDateStruct"
    dates = Dates(
        registered=read_date(text("statusModule.studyFirstPostDateStruct.date")),
        began=read_date(text("statusModule.startDateStruct.date")),
        ended=read_date(text(f"{end}.date")),
        updated=read_date(text("statusModule.lastUpdatePostDateStruct.date")),
        # The day of the database from which the record was downloaded.
        exported=read_date(text("derivedSection.miscInfoModule.versionHolder", study)),
        end_is_estimated=is_planned(text(f"{end}.type")),
    )
    return Entry(
        id=text("identificationModule.nctId"),
        source=NAME,
        status=text("statusModule.overallStatus"),
        study_type=text("designModule.studyType"),
        title=text("identificationModule.briefTitle") or text("identificationModule.officialTitle"),
        acronym=text("identificationModule.acronym"),
        design=" ".join(
            text(f"designModule.designInfo.{part}") for part in ("allocation", "interventionModel")
        ),
        size=parse_size(size),
        size_text=size,
        size_is_planned=is_planned(text("designModule.enrollmentInfo.type")),
        has_results=bool(yes_or_no(text("hasResults", study)) or _get(study, "resultsSection")),
        cites_results=any(
            text("type", cited).upper() in ("RESULT", "DERIVED")
            for cited in items("referencesModule.references")
        ),
        other_numbers=tuple(find_numbers(" ".join(others))),
        former_numbers=tuple(find_numbers(" ".join(former))),
        dates=dates,
    )
