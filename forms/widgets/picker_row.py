"""The row of a form that fills several fields from a catalogue."""

from collections.abc import Mapping, Sequence
from typing import Any

from PySide6.QtCore import Qt
from PySide6.QtGui import QColor
from PySide6.QtWidgets import QGridLayout

from calc.core.catalogue import CatalogueEntry, CataloguePicker
from calc.core.fields import Field, is_blank
from calc.core.links import InputAddress
from calc.core.text import RichText, join_text, make_translator
from forms.widgets.annotations import format_coloured
from forms.widgets.controls import ComboBox, format_tooltip, make_label, make_rich_label
from forms.widgets.editors import COLUMN_COUNT, LINK_COLUMN, NAME_COLUMN, SYMBOL_COLUMN
from forms.widgets.host import FormHost, FormState
from forms.widgets.theme import get_colours
from forms.widgets.value_conversion import format_linked_value

_ = make_translator("widgets")


def sort_by_completeness(entries: Sequence[CatalogueEntry], keys: Sequence[str]) -> list[CatalogueEntry]:
    """Sort the series in `entries` by their mean count of missing `keys`, keeping the order within each series."""
    entries_by_series: dict[Any, list[CatalogueEntry]] = {}
    for entry in entries:
        entries_by_series.setdefault(entry.values.get("series"), []).append(entry)

    def compute_mean_missing_count(members: list[CatalogueEntry]) -> float:
        return sum(key not in entry.values for entry in members for key in keys) / len(members)

    return [
        entry for members in sorted(entries_by_series.values(), key=compute_mean_missing_count) for entry in members
    ]


class PickerRow:
    """Fill the fields of `picker` from a catalogue entry. Show the matching entry, or "own values" if none matches."""

    def __init__(
        self,
        picker: CataloguePicker,
        all_pickers: Sequence[CataloguePicker],
        fields: Mapping[str, Field[Any]],
        host: FormHost,
        grid: QGridLayout,
    ) -> None:
        self.picker, self._fields, self._host = picker, fields, host
        self._dependents = [other for other in all_pickers if other.depends_on in picker.keys]
        self._source_entries: Sequence[CatalogueEntry] = ()
        self._entries: list[CatalogueEntry] = []
        self._matching_entry: CatalogueEntry | None = None
        self._state = FormState({})
        self._active_fields = fields
        self._cleared_values: dict[str, str] = {}  # old text of the fields that the last selection cleared
        self.combo_box = ComboBox()
        self.combo_box.setObjectName(f"pick_{picker.catalogue.key}")
        self.combo_box.setAccessibleName(picker.label.to_plain_text(host.language))
        self.combo_box.setPlaceholderText(_("own values").to_plain_text(host.language))
        self.combo_box.activated.connect(self._apply_entry)
        self._name_label = make_label(picker.label.to_plain_text(host.language))
        self.annotation_label = make_rich_label()
        self.annotation_label.hide()
        row = grid.rowCount()
        grid.addWidget(self._name_label, row, NAME_COLUMN)
        grid.addWidget(self.combo_box, row, SYMBOL_COLUMN, 1, LINK_COLUMN - SYMBOL_COLUMN)
        grid.addWidget(self.annotation_label, row + 1, 0, 1, COLUMN_COUNT)

    def _apply_entry(self, index: int) -> None:
        if self._entries[index] is self._matching_entry:  # reselecting must not clear values typed for this entry
            return
        host, state, new_values = self._host, self._state, self.picker.get_input_values(self._entries[index])
        new_values |= self._fill_dependents(new_values)
        active_keys = [key for key in new_values if key in self._active_fields]
        cleared_keys = [key for key in active_keys if new_values[key] is None and not is_blank(state.get_value(key))]
        self._cleared_values = {
            key: format_linked_value(self._fields[key], state.get_value(key), host.language, host.gravity)
            for key in cleared_keys
        }
        host.set_inputs(new_values)
        if unlinked_labels := [self._fields[key].label for key in active_keys if InputAddress(key) in state.links]:
            host.show_status(
                _(
                    "The catalogue's figures replace the links of: {names}",
                    names=join_text(*unlinked_labels, separator="; "),
                )
            )

    def _fill_dependents(self, new_values: Mapping[str, Any]) -> dict[str, Any]:
        """Return the inputs of the pickers that depend on `new_values`, such as the compensator of a new pipe."""
        changes: dict[str, Any] = {}
        for picker in self._dependents:
            inputs = {key: self._state.get_value(key) for key in picker.keys} | dict(new_values)
            entries = self._host.get_catalogue_entries(picker.catalogue)
            if picker.select_entry and (entry := picker.select_entry(picker, inputs, entries)):
                changes |= picker.get_input_values(entry)
        return changes

    def _format_provenance(self, entry: CatalogueEntry) -> str:
        lines = (
            join_text(
                self._fields[key].label,
                ": ",
                entry.origins[key].description if key in entry.origins else _("not in the catalogue"),
            )
            for key in self.picker.keys
        )
        return "".join(format_tooltip(line.to_plain_text(self._host.language)) for line in lines)

    def _populate_entries(self, source_entries: Sequence[CatalogueEntry]) -> None:
        self._source_entries, self._entries = source_entries, sort_by_completeness(source_entries, self.picker.keys)
        self.combo_box.clear()
        for index, entry in enumerate(self._entries):
            self.combo_box.addItem(entry.format_name(self._host.language))
            self.combo_box.setItemData(index, self._format_provenance(entry), Qt.ItemDataRole.ToolTipRole)
            if not entry.values.keys() >= set(self.picker.keys):
                self.combo_box.setItemData(index, QColor(get_colours().muted), Qt.ItemDataRole.ForegroundRole)

    def show_state(self, state: FormState, active_fields: Mapping[str, Field[Any]]) -> None:
        """Select the entry that matches the values in `state`, and list the cleared fields that are still blank."""
        self._state, self._active_fields = state, active_fields
        visible = self.picker.keys[0] in active_fields
        self._name_label.setVisible(visible)
        self.combo_box.setVisible(visible)
        if (source_entries := self._host.get_catalogue_entries(self.picker.catalogue)) != self._source_entries:
            self._populate_entries(source_entries)
        # Two entries may have equal values; prefer the one that is selected.
        entries, index = self._entries, self.combo_box.currentIndex()
        values = {key: state.get_value(key) for key in self.picker.keys}
        match = self._matching_entry = self.picker.find_matching_entry(
            values, [entries[index], *entries] if index >= 0 else entries
        )
        self.combo_box.setCurrentIndex(entries.index(match) if match else -1)
        self.combo_box.setToolTip(self.combo_box.currentData(Qt.ItemDataRole.ToolTipRole) or "")
        self._cleared_values = {
            key: text for key, text in self._cleared_values.items() if match and is_blank(state.inputs.get(key))
        }
        if self._cleared_values:
            self.annotation_label.setText(
                format_coloured(self._describe_cleared_values(), get_colours().warning, self._host.language)
            )
        self.annotation_label.setVisible(visible and bool(self._cleared_values))

    def _describe_cleared_values(self) -> RichText:
        names = (
            _("{name} (was {value})", name=self._fields[key].label, value=old_value)
            for key, old_value in self._cleared_values.items()
        )
        return _(
            "Cleared, as the catalogue has no figure for this entry: {names}", names=join_text(*names, separator="; ")
        )
