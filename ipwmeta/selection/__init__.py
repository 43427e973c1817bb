"""Selection functions: a trial's probability of publication, given its result."""

from ipwmeta.selection.curve import SelectionCurve as SelectionCurve
from ipwmeta.selection.lookup import Selection as Selection
from ipwmeta.selection.lookup import SelectionFunction as SelectionFunction
from ipwmeta.selection.lookup import as_argument as as_argument
from ipwmeta.selection.lookup import has_slope as has_slope
from ipwmeta.selection.lookup import publication_probability as publication_probability
from ipwmeta.selection.lookup import selection_function as selection_function
from ipwmeta.selection.lookup import told_apart as told_apart
from ipwmeta.selection.lookup import two_parameter_function as two_parameter_function
from ipwmeta.selection.named import MAX_WEIGHT as MAX_WEIGHT
from ipwmeta.selection.named import PAPER_INTERVALS as PAPER_INTERVALS
from ipwmeta.selection.named import SELECTION_FUNCTIONS as SELECTION_FUNCTIONS
from ipwmeta.selection.named import OneParameter as OneParameter
from ipwmeta.selection.named import TwoParameter as TwoParameter
from ipwmeta.selection.named import check_beta as check_beta
from ipwmeta.selection.named import one_parameter_functions as one_parameter_functions
