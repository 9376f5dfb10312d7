"""Migrate the JSON of an older format version, one version at a time."""

from collections.abc import Callable
from typing import Any

Migration = Callable[[dict[str, Any]], dict[str, Any]]

# MIGRATIONS[0] converts version 1 to version 2, and so on. Appending a migration increments the format version.
MIGRATIONS: list[Migration] = [
    dict,  # version 2 only adds keys: row ids, more link types and calculation metadata
    dict,  # version 3 only adds keys: `deleted`, `survey` and new inputs
]


def get_format_version() -> int:
    """Return the current version of the project format."""
    return len(MIGRATIONS) + 1


def migrate_document(root: dict[str, Any]) -> dict[str, Any]:
    """Apply the migrations from `root["version"]` up to the current version."""
    for version in range(root["version"], get_format_version()):
        root = MIGRATIONS[version - 1](root) | {"version": version + 1}
    return root
