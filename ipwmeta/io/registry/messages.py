"""What the user is told about a registry search, and about each record."""

from ipwmeta.notes import Kind


class Reason(Kind):
    """Why a record is included or excluded."""

    UNPUBLISHED = "{stage}, and matches no published trial. {when}"
    PUBLISHED = "Published: it matches {trial:quoted}."
    IN_THE_TABLE = "Already in the table as the unpublished trial {trial:quoted}."
    DUPLICATE = "A duplicate of {record}."
    NOT_A_TRIAL = "Not an interventional trial ({design})."
    WITHDRAWN = "Withdrawn before anyone was enrolled."
    ONGOING = "Not finished."
    MAY_BE_ONGOING = "Not known to have finished."
    NOT_BEGUN = "Not known to have begun. It was due to begin {began}, after its record was {event} {seen}."
    NO_ONE_ENROLLED = "No one was enrolled."
    SINGLE_ARM = "It has a single arm, so it compares nothing."
    TOO_RECENT = "Too recent to have been published. {when}"
    NO_SIZE = "No size is given; supply one to include it."
    UNREADABLE_SIZE = "The size {size:quoted} cannot be read; supply one to include it."
    OVERRULED = "{decision} by the analyst. The rules said: {ruling}"


class Flag(Kind):
    """What to check in a record: the sentence, what is said of one such record and, if unlike, of several."""

    POSTED = (
        "Results are posted: its result belongs in the analysis, so add it to the table.",
        "has posted results",
        "have posted results",
    )
    CITES = "It cites a paper, which may or may not report its results.", "cites a paper", "cite a paper"
    NAMESAKE = (
        "Its acronym is the name of {trial:quoted}: is it that trial?",
        "has the name of a trial in the table",
        "have the name of a trial in the table",
    )
    MENTIONS = (
        "It mentions the number of {trial:quoted}: is it that trial?",
        "mentions the number of a trial in the table",
        "mention the number of a trial in the table",
    )
    CLOSED = "'Not recruiting' does not prove that it has finished.", "may not have finished"
    UNDATED = (
        "It gives no start or end that can be read, so it may be too recent to have been published.",
        "has no date",
        "have no date",
    )
    UNTYPED = "The export does not say that it is interventional.", "may not be interventional"
    DESIGN = (
        "It has one arm or is not randomised.",
        "has one arm or is not randomised",
        "have one arm or are not randomised",
    )
    PLANNED = "The size is the planned one.", "gives only a planned size", "give only a planned size"

    def __init__(self, template: str, one: str, several: str = "") -> None:
        super().__init__(template)
        self._one, self._several = one, several or one

    def counted(self, count: int) -> str:
        """Return "1 has posted results" or "2 have posted results"."""
        return f"{count:,} {self._one if count == 1 else self._several}"


class RegistryNote(Kind):
    """What else is said of a record, or of the whole search."""

    POSTED = "Results are posted in the registry."
    SIZE_GIVEN = "The size was given by the analyst."
    SKIPPED_ROW = "Skipped row {row} of the registry export, which has text but no record."
    ONE_PAGE = "The JSON is one page of a longer answer. Check that every page was given."
    NOT_MATCHED = "The records have not been matched with any published trials."
    NO_NUMBERS = """The published trials carry no registry numbers, so nothing could be matched, and a
        published trial in the export would be counted again as unpublished. Add a column 'registry_id', or
        exclude those records."""
    UNNUMBERED_PUBLISHED = """These published trials have no registry number, so no record can match them:
        {trials:listed}."""
    UNNUMBERED_UNPUBLISHED = """These unpublished trials have no registry number, so a record could repeat
        them: {trials:listed}."""
    RESULTS_TO_ADD = "Counted as unpublished, but their posted results belong in the table: {records:listed}."
    TIME_RULE = """A trial counts only if it ended (or began, where that is all that is known) at least
        {months:plural month} before {days}."""
    ARM_RULE = "Trials with a single arm are {treatment}."
    UNDATED_TRIALS = "The export does not date its trials, so some may be too recent to have been published."
    MEASURED_TO_LATEST = """The export does not say when it was made, so time was measured to {day}, the
        latest date of any record. That left out as too recent: {records:listed}. Set {option:as_of} to the
        date of the search."""
    NOT_MEASURED = """The export does not say when it was made, so trials that are too recent to have been
        published could not be left out. Set {option:as_of} to the date of the search."""
