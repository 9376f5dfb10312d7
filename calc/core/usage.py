"""What a project's calculations take from one of them."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Usage:
    """The linked result and input `keys` of a calculation, and the (outer diameter in mm, laying) `pipes` in use."""

    keys: frozenset[str]
    pipes: frozenset[tuple[float, str]]
