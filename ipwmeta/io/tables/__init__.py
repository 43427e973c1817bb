"""From any file to cells under one header. Nothing here knows what a trial is."""

from ipwmeta import _lazy

# Released at this address.
__getattr__, __dir__ = _lazy.attach(
    __name__, {"ipwmeta.report.text_tables": "TextTable comparison_table trial_table"}
)
