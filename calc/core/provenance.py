"""Provenance of defaults, catalogue values and rules."""

from dataclasses import dataclass
from enum import Enum
from typing import Any, Protocol

from calc.core.text import RichText, TranslatableText, make_translator

_ = make_translator("core")


class Provenance(Protocol):
    """The interface shared by `Origin` and a norm's `Citation` (`calc.core.norms`)."""

    @property
    def value(self) -> str: ...
    @property
    def description(self) -> RichText: ...
    @property
    def is_marked_on_sheet(self) -> bool: ...


class Origin(Enum):
    """The provenance of a value that does not cite a norm."""

    DESIGN = "design"
    SOURCE = "source"
    DERIVED = "derived"
    SECOND_HAND = "second-hand"
    UNVERIFIED = "unverified"
    PROGRAM_RULE = "own"
    USER = "user"

    @property
    def description(self) -> TranslatableText:
        return _DESCRIPTIONS[self]

    @property
    def is_marked_on_sheet(self) -> bool:
        """Whether the sheet marks the value, so that a reviewer does not mistake it for a norm's."""
        return self in (Origin.SECOND_HAND, Origin.UNVERIFIED, Origin.PROGRAM_RULE)

    def make_default(self, value: Any) -> "Default":
        """Return a `Default` of `value` with this origin."""
        return Default(value, self)


_DESCRIPTIONS = {
    Origin.DESIGN: _("a starting value: the engineer sets it for the project"),
    Origin.SOURCE: _("printed in the method's source"),
    Origin.DERIVED: _("derived from the source's figures or from physics"),
    Origin.SECOND_HAND: _("second-hand: from a vendor or another program"),
    Origin.UNVERIFIED: _("customary, not checked against a norm's text"),
    Origin.PROGRAM_RULE: _("TeploCalc's own rule, not a norm's"),
    Origin.USER: _("from your own catalogue"),
}


@dataclass(frozen=True)
class Default:
    """A field's default value and its provenance."""

    value: Any
    origin: Provenance


design_default = Origin.DESIGN.make_default
source_default = Origin.SOURCE.make_default
derived_default = Origin.DERIVED.make_default
second_hand_default = Origin.SECOND_HAND.make_default
unverified_default = Origin.UNVERIFIED.make_default
program_default = Origin.PROGRAM_RULE.make_default
