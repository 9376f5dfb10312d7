"""The interface between a form and its window, and the state that a form displays."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field
from enum import Enum
from typing import Any, Protocol

from PySide6.QtWidgets import QMenu

from calc.core.catalogue import Catalogue, CatalogueEntry
from calc.core.errors import Diagnostic
from calc.core.links import InputAddress
from calc.core.outcome import Outcome
from calc.core.text import RichText, TextLike, make_translator
from calc.core.units import Unit

_ = make_translator("widgets")


class FieldAction(Enum):
    """Enumerate the actions on an input other than editing it. Each value is the action's label."""

    GO_TO_SOURCE = _("Go to the source")
    UNLINK = _("Unlink")
    APPLY_LINK = _("Link it")
    ASSIGN_TO_SECTION = _("Put on a section…")
    KEEP_VALUE = _("Keep it on purpose")
    ACCEPT_EXAMPLE = _("Accept")
    EDIT_REFERENCE = _("Your own reference…")


@dataclass(frozen=True)
class ConflictNotice:
    """Describe a typed value that conflicts with the project, and the action that resolves the conflict."""

    message: Diagnostic
    fix_action: FieldAction


def get_address(message: Diagnostic) -> InputAddress:
    """Return the address of the input that `message` refers to."""
    return InputAddress(message.field, message.row, message.column)


@dataclass(frozen=True)
class FormState:
    """Hold the data that a form displays. If there is neither an outcome nor an error, the calculation is pending."""

    inputs: Mapping[str, Any]
    outcome: Outcome | None = None
    errors: Sequence[Diagnostic] = ()
    links: Collection[InputAddress] = ()
    # by input key; a table with linked cells has all its rows
    linked_values: Mapping[str, Any] = field(default_factory=dict)
    source_labels: Mapping[InputAddress, TextLike] = field(default_factory=dict)  # only for resolved links
    conflicts: Sequence[ConflictNotice] = ()
    example_keys: Collection[str] = ()
    intentional_keys: Collection[str] = ()
    references: Mapping[str, str] = field(default_factory=dict)

    def get_value(self, key: str) -> Any:
        """Return the typed or linked value of input `key`; None if its link is unresolved."""
        return self.linked_values.get(key, None if InputAddress(key) in self.links else self.inputs.get(key))


class FormHost(Protocol):
    """Provide the services that a form needs from its window."""

    language: str

    @property
    def gravity(self) -> float: ...

    def set_inputs(self, changes: Mapping[str, Any], is_typing: bool = False) -> None:
        """Set the raw inputs in `changes`. Consecutive `is_typing` edits of one field form one undo step."""

    def remove_inputs(self, keys: Collection[str]) -> None: ...

    def finish_typing(self) -> None: ...

    def get_display_unit(self, key: str, field_unit: Unit) -> Unit: ...

    def set_display_unit(self, key: str, unit: Unit) -> None: ...

    def get_catalogue_entries(self, catalogue: Catalogue) -> Sequence[CatalogueEntry]: ...

    def trigger_action(self, action: FieldAction, address: InputAddress) -> None: ...

    def accept_example(self) -> None:
        """Accept all values that still come from an example."""

    def fill_menu(self, menu: QMenu, address: InputAddress) -> None:
        """Add the actions and link candidates for the input at `address` to `menu`."""

    def import_pasted_table(self, key: str, text: str) -> bool:
        """Offer pasted `text` with a header row for import into table `key`. Return whether the host handled it."""

    def show_status(self, message: RichText) -> None: ...
