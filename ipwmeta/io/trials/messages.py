"""What the user is told or asked about a table of trials."""

from ipwmeta.notes import Kind


class ColumnNote(Kind):
    """How the columns were read."""

    NO_NUMBERS = "The column {column:quoted} was set aside: it holds no numbers."
    DATES = "The column {column:quoted} was set aside: it holds dates, not yes or no."
    CODES = "The column {column:quoted} was set aside: it seems to hold codes or counts, not effects."
    LETTERED_CELLS = """'a' and 'b' were read as the treated arm's events and non-events, and 'c' and 'd' as
        the control arm's. Books differ in this, so check it."""
    NON_EVENTS = """{column:quoted} was read as those without the event. If it is the number of events, give
        it {role:events}."""
    BORNE_OUT = "{column:quoted} was read as {meaning}, since only that agrees with the rest."
    DECIMAL_COMMA = "The decimal mark is a comma."
    NOT_A_NUMBER = "Set aside {column:quoted}, which is not a number, in {rows}."
    READ_AS_RATIOS = """The limits of {column:quoted} are symmetric only in logarithms, as those of ratios
        are. It was read as ratios, and their logarithms are analysed. Set {option:measure} to OR, RR or HR to
        confirm that, or use {option:measure=effect} to read the values as they stand."""
    MAY_BE_RATIOS = """The limits of {column:quoted} are symmetric only in logarithms, as those of ratios are.
        It was read as it stands, which is wrong for ratios: check {option:measure}."""
    READ_AS_LOGARITHMS = "{column:quoted} has values that no ratio can take, so it was read as logarithms."
    MAY_BE_COUNTS = """{column:quoted} was read as effects, but holds only whole numbers, as counts or codes
        do. If they are counts, use {option:form=counts}."""
    MAY_BE_LOG_RANK = """{column:quoted} is very large for the variance of a log ratio. If it is the log-rank
        V, give it {role:o_minus_e_variance}."""


class ResultNote(Kind):
    """How the results were worked out, and which are doubtful."""

    COMPUTED = "The {title} was computed from the {form}. {remark}"
    REVMAN_MEASURE = "That is the measure in RevMan."
    OTHER_MEASURES = "Set {option:measure} for {symbols}."
    CELLS_CORRECTED = "0.5 was added to all four cells of each table with an empty cell: {rows}."
    EVENTS_CORRECTED = "0.5 was added to both arms of each trial with an empty cell: {rows}."
    NO_EVENTS = "Trials with no events in either arm were kept, with that correction: {rows}."
    ALL_EVENTS = "Trials in which everyone had the event were kept, with that correction: {rows}."
    FROM_LIMITS = "Standard errors were worked out from the limits, taken as {percent:g}% limits."
    FROM_P_VALUES = "Standard errors were worked out from the two-sided p-values."
    LOPSIDED = "The estimate is far from midway between its limits in {rows}."
    UNNAMED_RATIO = "The kind of ratio is not stated, so results are shown as logarithms."
    ALL_POSITIVE = (
        "Every effect is above 0. If they are ratios, set {option:measure}, so that logarithms are taken."
    )
    ADJUSTED = "The estimates are adjusted, so the raw numbers need not give them."
    DISAGREEMENT = """The {quantities} from {first} and from {second} differ in {rows}. In the first they are
        {values[0]:.3g} and {values[1]:.3g}, with any ratio as its logarithm. {remark}"""
    OPPOSITE_SIGNS = "The signs are opposite, so the arms may be swapped."
    MISSING_CODES = "What look like codes for a missing value were read as numbers in {rows}."
    IMPLAUSIBLE = "The {title} is implausibly large in {rows}. {hint}"
    EFFECTIVE_SIZES = "Sizes that are not whole were taken as effective sizes: {rows}."
    FRACTIONAL_EVENTS = "The events are not whole numbers in {rows}, but the sizes are."
    MIXED_UNITS = "The column {column:quoted} holds {units:listed}, which must not be pooled."


class RowNote(Kind):
    """Which rows were kept, and what they were taken for."""

    SKIPPED_NOTES = "Skipped as notes, with text but no numbers: {rows:rows}."
    POOLED_ROWS = "Left out as pooled results: {rows}. Rename any of them that is a trial."
    MAY_BE_TOTAL = "The counts in {rows} sum all the others. Is it a total?"
    MAY_BE_POOLED = "The result in {rows} equals the others pooled. Is it a trial?"
    FILTERED = "Kept the rows whose {what} is {names:listed}."
    UNLABELLED_KEPT = "Rows that name no {what} were kept: {rows:rows}."
    POOLED_ACROSS = "Trials are pooled whatever their {column:quoted}: {names:listed}."
    ARMS_BY_NAME = "Took {treated:listed} as the treated arm and {controls:listed} as the control arm."
    ARMS_BY_ORDER = """Took {treated:listed} as the treated arm and {controls:listed} as the control arm,
        going by the order of the columns. Set {option:control} to change that."""
    OTHER_ARMS = "Left out, because they do not compare those two arms: {rows}."
    MERGED = "Merged as one trial, with each arm counted once: {rows}, which {link}."
    REPEATED_NAMES = "Each row counts as a separate trial, although these names are repeated: {names:listed}."
    MAY_BE_REPEATS = """{names} Use {option:repeats=merge} if they are parts of one trial, or
        {option:repeats=keep}. {remark}"""
    MAY_BE_SUBGROUPS = "If they report the same participants, choose one subgroup with {option:subgroup}."
    SHARED_CONTROL = "The same control arm stands in {rows}. Is that one trial? Give it one name."
    NO_RESULT = "Taken as unpublished, having a size but no result: {rows}."
    HIDDEN_RESULTS = "Marked as unpublished, so their results are hidden: {rows}."
    PUBLISHED_NAMESAKE = "Counted as unpublished, although a published trial has the same name: {rows}."
    SAID_UNPUBLISHED = """{column:quoted} speaks of being unpublished in {rows}, but a result is given, so it
        counts as published. A column 'published' of yes and no would settle that."""
    NO_SIZES = "No column gives the trials' sizes, which the adjustment needs."
    SOME_SIZES = "Sizes were not used, as there is none in {rows}."
    SIZE_BELOW_ARMS = (
        "{column:quoted} was used as the size, but is less than the two arms together in {rows}."
    )
    SPLIT_SIZE = "A thousands comma may have split the size in {rows}."


class Link(Kind):
    """Why several rows are taken for one trial."""

    COMPARISONS = "are one trial's {count} comparisons"
    CHOSEN = "are one trial"
    NUMBER = "share the registry number {number}"
    CONTROL = "share a control arm"


class RevManNote(Kind):
    """How RevMan's export was read."""

    POOLED_ROWS = "Skipped {count:plural pooled row} of outcomes and subgroups."
    SUBGROUP_ROWS = "In {outcome:quoted}, skipped {count:plural row} meant only for subgroups."
    UNNUMBERED_ROWS = "With no outcome number, each of these counts under the outcome above it: {rows:rows}."
    UNUSABLE_ROWS = """Left out, because RevMan holds no usable result for them: {rows}. They are not counted
        as unpublished."""
    UNKNOWN_MEASURE = "RevMan calls the effect measure {measure:quoted}."
    OTHER_MEASURE = "The export's estimates are {symbol}s, unlike its settings."
    LOGGED_RATIOS = "'GIV Mean' holds the logarithms of ratios. Set {option:measure} to show them as ratios."
    SWAP_STATED = "The analysis swaps events and non-events, as its settings in RevMan say."
    SWAP_INFERRED = "The analysis swaps events and non-events, as its estimates show."
    DISAGREEMENT = """RevMan's own estimates differ from those that the data give in {rows}: the first has
        {theirs:.4g} against {ours:.4g}. Check that events and non-events, or the arms, are not swapped."""


class Question(Kind):
    """What a table leaves open. The error that carries one adds how to answer it."""

    RIVAL_COLUMNS = "The columns {columns:listed} could each be {meaning}."
    LACKING_COLUMNS = """No column was recognised as {lacking}. The columns are {headers:headers}. They look
        most like {form}; a table can also give {others}. Which column is which?"""
    ROW_FOR_EACH_ARM = """The table seems to have a row for each arm. Its columns are {headers:headers}. Which
        is which?"""
    ERROR_OF_RATIO = """Beside the ratios in {ratio:quoted}, {column:quoted} could belong to the ratio or to
        its logarithm. It can be used only if it is of the logarithm."""
    SD_BESIDE_EFFECT = """The column {column:quoted} beside {estimate:quoted} is not taken as the standard
        error: a standard deviation describes participants, not the precision of an effect. Does it really
        hold standard errors?"""
    SD_OR_SE = """The second number in each cell of {column:quoted} could be a standard deviation or a
        standard error ({role:{other}}). Is it a standard deviation?"""
    CELLS_DIFFER = """Row {row}: {column:quoted} says {text}, but {other:quoted} says {other_text:quoted}.
        Correct one. Or should the second be left unread?"""
    DECIMAL_MARK = """Row {row}, column {column:quoted}: {text:quoted} could be {readings}, and the other
        numbers do not settle which is the decimal mark."""
    PERCENT_OR_SHARE = """No value of {column:quoted} is above 1, so they could be percentages or shares of 1.
        If they are shares, put 'proportion' in their headers. Are they percentages?"""
    EVENTS_OR_PERCENT = """The events in {rows} are not whole numbers. If they are effective counts, name
        their columns as the events. Are they percentages?"""
    RATIOS_OR_LOGARITHMS = """The column {column:quoted} could hold ratios or their logarithms. If logarithms,
        use {option:measure={measure}}. Does it hold ratios?"""
    ERRORS_DIFFER = """{second:quoted} implies another standard error than {first:quoted} in {rows}: in the
        first, {values[1]:.3g} against {values[0]:.3g}. Correct the table, or say which to use."""
    ESTIMATES_DIFFER = "{disagreement} Correct the table, or use one."
    FORMS_DIFFER = "{disagreement} Correct the table, or choose one form of result."
    REVMAN_DIFFERS = "{disagreement} If you have corrected the data, confirm their form."
    UNITS_OF_MEANS = "{mixed} Convert them to one unit, switch {role:unit} off, or standardise them."
    UNITS_OF_EFFECTS = "{mixed} Convert them to one unit. Or are they one already?"
    UNKNOWN_MEASURE = "There is no measure {measure:quoted}."
    MEASURE_NOT_OFFERED = "The measure {symbol} cannot come from {form}."
    MEASURE_NOT_STATED = "Some rows give {form}, and others an effect of no stated measure."
    MEASURE_NOT_A_RATIO = "The column {column:quoted} holds ratios."
    COUNTS_OR_MEANS = "The table has both counts and means."
    SEVERAL_IN_COLUMN = "The column {column:quoted} holds several {what}s, which must not be pooled."
    SEVERAL_IN_FILE = "The file holds several {what}s, which must not be pooled."
    NOT_ONE = "{wanted:quoted} does not name one {what} of this file."
    NO_SUCH_ARM = "No arm that could be the {what} is named {name:quoted}."
    WHICH_CONTROL = "The arms' names do not show which is the control."
    CONTROL_FIRST = "The treated arm has a control's name in {rows}."
    FURTHER_ARM = """The columns {columns:listed} describe a further arm, and nothing says which arm is the
        control. If that differs between trials, name the arms in columns 'treat1', 'treat2' and so on."""
    WHICH_TREATMENT = """The table compares several treatments with the control. Choose one or more, or use
        {option:treatment=all} to pool them."""
    PARTLY_PUBLISHED = """The numbers in {rows} {link}, but only some are published. Delete the others, or
        count each row as a trial."""
    NO_ARMS_TO_MERGE = """The numbers in {rows} {link}, and can be merged only from the numbers of their arms.
        Give those, keep one row, or count each row as a trial."""
    SAME_PARTICIPANTS = """The numbers in {rows} {link}, and their arms are of the same sizes, so they may be
        several outcomes, of which only one should stay. Are they different participants?"""
    PLACEHOLDER = "The numbers in {rows} {link}, which looks like a placeholder. Are they one trial?"
