"""From registry exports to a decision on each record."""

from ipwmeta.io.registry.review import Registry, load_registry, read_registry
from ipwmeta.io.registry.screening.rules import RegistryRecord

__all__ = ["Registry", "RegistryRecord", "load_registry", "read_registry"]
