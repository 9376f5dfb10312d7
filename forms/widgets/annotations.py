"""Annotations below a form value: its error, conflict, link or reference."""

from dataclasses import dataclass
from typing import Literal

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QLabel

from calc.core.errors import Diagnostic
from calc.core.links import InputAddress
from calc.core.text import NO_BREAK_SPACE, TextLike, make_translator, to_html, truncate_text
from forms.widgets.controls import make_rich_label
from forms.widgets.host import ConflictNotice, FieldAction, FormState, get_address
from forms.widgets.theme import get_colours

_ = make_translator("widgets")

ValueStyle = Literal["", "bad", "doubt", "linked", "example"]


@dataclass(frozen=True)
class Annotation:
    """Hold the HTML below a value and the `value_style` of its control."""

    markup: str = ""
    value_style: ValueStyle = ""


def format_coloured(text: TextLike, colour: str, language: str) -> str:
    """Render `text` as an HTML span in `colour`."""
    return f'<span style="color: {colour}">{to_html(text, language)}</span>'


def format_hyperlink(target: str, text: TextLike, language: str) -> str:
    """Render `text` as an HTML hyperlink to `target`."""
    return f'<a href="{target}" style="color: {get_colours().accent}">{to_html(text, language)}</a>'


def format_action_links(actions: tuple[FieldAction, ...], language: str, prefix: str = "") -> str:
    """Render `actions` as hyperlinks, each with the target `prefix` + the action's name."""
    names = (action.value.to_plain_text(language).replace(" ", NO_BREAK_SPACE) for action in actions)
    return "".join(
        f" &nbsp;{format_hyperlink(prefix + action.name, name, language)}"
        for action, name in zip(actions, names, strict=True)
    )


def make_annotation_label() -> QLabel:
    """Create an annotation label whose hyperlinks respond to the mouse only.

    The value menu offers the same actions by keyboard, so Tab moves from value to value.
    """
    widget = make_rich_label()
    widget.setTextInteractionFlags(Qt.TextInteractionFlag.LinksAccessibleByMouse)
    widget.setFocusPolicy(Qt.FocusPolicy.NoFocus)
    return widget


def build_error_annotation(text: TextLike, is_linked: bool, language: str) -> Annotation:
    """Annotate a value with the error `text`, plus link actions if `is_linked`."""
    actions = (FieldAction.GO_TO_SOURCE, FieldAction.UNLINK) if is_linked else ()
    return Annotation(
        format_coloured(text, get_colours().error, language) + format_action_links(actions, language), "bad"
    )


def build_conflict_annotation(text: TextLike, conflict: ConflictNotice, language: str) -> Annotation:
    """Annotate a value with `text` and the actions that resolve `conflict`."""
    return Annotation(
        format_coloured(text, get_colours().warning, language)
        + format_action_links((conflict.fix_action, FieldAction.KEEP_VALUE), language),
        "doubt",
    )


def build_annotation(state: FormState, address: InputAddress, error: Diagnostic | None, language: str) -> Annotation:
    """Annotate the input at `address` with its `error`, or else its conflict, or else its link, or else its notes."""
    palette = get_colours()
    if error:
        return build_error_annotation(error.text, address in state.links, language)
    if conflict := next((conflict for conflict in state.conflicts if get_address(conflict.message) == address), None):
        return build_conflict_annotation(conflict.message.text, conflict, language)
    if address in state.links:
        source = format_hyperlink(FieldAction.GO_TO_SOURCE.name, state.source_labels.get(address, "…"), language)
        return Annotation(
            f"<small>{format_coloured(_('Linked to'), palette.muted, language)} {source}</small>", "linked"
        )
    notes = []
    if address.key in state.intentional_keys:
        notes.append(format_coloured(_("Differs from the project on purpose."), palette.muted, language))
    if reference := state.references.get(address.key):
        reference_link = format_hyperlink(FieldAction.EDIT_REFERENCE.name, truncate_text(reference, 120), language)
        notes.append(f"{format_coloured(_('Your reference:'), palette.muted, language)} {reference_link}")
    markup = f"<small>{' '.join(notes)}</small>" if notes else ""
    return Annotation(markup, "example" if address.key in state.example_keys else "")


def build_control_style(value_style: ValueStyle) -> str:
    """Build a control's style sheet for `value_style`.

    Example values are italic, so colour is not the only indicator.
    """
    palette = get_colours()
    rules = {
        "bad": f"background: {palette.error_background}",
        "doubt": f"background: {palette.conflict_background}",
        "linked": f"background: {palette.result_background}",
        "example": f"background: {palette.example_background}; color: {palette.example}; font-style: italic",
    }
    return f"QLineEdit, QComboBox, QCheckBox, QPushButton {{ {rules[value_style]} }}" if value_style else ""
