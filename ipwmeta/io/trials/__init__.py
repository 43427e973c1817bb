"""From cells to `Studies`, with a record of how they were read."""

from ipwmeta import _lazy

# Released at this address.
__getattr__, __dir__ = _lazy.attach(
    __name__, {"ipwmeta.io.reading": "read_studies", "ipwmeta.io.trials.options": "MEASURE_CHOICES"}
)
