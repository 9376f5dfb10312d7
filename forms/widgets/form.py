"""The complete input form of a module, generated from its fields."""

from collections.abc import Collection
from dataclasses import replace
from functools import partial

from PySide6.QtCore import Qt, QTimer
from PySide6.QtGui import QIcon
from PySide6.QtWidgets import QSplitter, QTabWidget, QWidget

from calc.core.catalogue import Assortment
from calc.core.links import InputAddress
from calc.core.tables import TableField
from calc.core.text import TranslatableText, make_translator
from calc.registry import load_module
from forms.widgets.controls import escape_menu_text, make_button
from forms.widgets.host import FormHost, FormState
from forms.widgets.input_table import InputTablePage
from forms.widgets.panel import ModulePanel, create_panel
from forms.widgets.parameters import ParametersPage
from forms.widgets.results import ResultsPage
from forms.widgets.summary import SummaryView
from forms.widgets.table_model import RawRow
from forms.widgets.theme import load_conflict_icon, load_example_icon, load_verdict_icon

_ = make_translator("widgets")


class ModuleForm(QSplitter):
    """Show the parameter, table, panel and result tabs of `module` above a summary. Edits go to `host`."""

    def __init__(self, module: str, host: FormHost) -> None:
        super().__init__(Qt.Orientation.Vertical)
        self._module, self._host = load_module(module), host
        self._state = FormState({})
        self.tabs = QTabWidget()
        self.tabs.setDocumentMode(True)
        self.parameters = ParametersPage(self._module, host)
        self.parameters.table_requested.connect(self.open_table)
        self._opened_table_keys: set[str] = set()
        self._tab_markers: dict[QWidget, str] = {}
        self._add_tab(self.parameters, _("Parameters"))
        fields = self._module.inputs.fields
        self.tables = {
            key: InputTablePage(field, host) for key, field in fields.items() if isinstance(field, TableField)
        }
        for page in self.tables.values():
            if not page.table.group.collapsed:
                self._add_tab(page, page.table.label)
        self.panel = create_panel(module, host.language)
        if self.panel:
            self.panel.edited.connect(host.set_inputs)
            self._add_tab(self.panel, self.panel.title)
        self.results = ResultsPage(host.language)
        self.results.view.status_posted.connect(host.show_status)
        self._add_tab(self.results, _("Results"))
        for page in self.tables.values():  # tables of constants come last, hidden until opened
            if page.table.group.collapsed:
                self._add_tab(page, page.table.label)
        for assortment in self._module.assortments:
            self.tables[assortment.table_key].add_command(
                _("Take from the catalogue"), partial(self._fill_from_catalogue, assortment)
            )
        self._build_summary()
        if self.is_table_based and next(iter(self.tables.values())).table.when is None:
            self.tabs.setCurrentIndex(1)
        self.tabs.currentChanged.connect(self._show_current_tab)

    def _build_summary(self) -> None:
        self.summary = SummaryView(self._host.language)
        self.summary.address_selected.connect(self.focus_input)
        self.summary.action_selected.connect(self._host.trigger_action)
        self.summary.example_accepted.connect(self._host.accept_example)
        self.remove_unknown_button = make_button(
            _("Remove the unknown inputs").to_plain_text(self._host.language), self._remove_unknown_inputs
        )
        for widget in (self.remove_unknown_button, self.tabs, self.summary):
            self.addWidget(widget)
        self.setChildrenCollapsible(False)
        self.setStretchFactor(1, 7)
        self.setStretchFactor(2, 3)
        self.setSizes([0, 450, 200])
        self._is_manually_sized = False
        self.splitterMoved.connect(self._disable_auto_fit)
        self.summary.document().documentLayout().documentSizeChanged.connect(self._schedule_summary_fit)
        self._fit_timer = QTimer(self, singleShot=True, interval=200)
        self._fit_timer.timeout.connect(self._fit_summary)

    def _disable_auto_fit(self) -> None:
        self._is_manually_sized = True

    def _schedule_summary_fit(self) -> None:
        if not self._is_manually_sized:
            self._fit_timer.start()

    def _fit_summary(self) -> None:
        """Resize the summary to its text, within 20 to 45 % of the height that it shares with the tabs."""
        button_height, page_height, summary_height = self.sizes()
        content_height = round(self.summary.document().size().height()) + 2 * self.summary.frameWidth() + 2
        target_height = min(
            max(content_height, (page_height + summary_height) // 5), (page_height + summary_height) * 9 // 20
        )
        if target_height > summary_height or summary_height - target_height > 3 * self.fontMetrics().lineSpacing():
            self.setSizes([button_height, page_height + summary_height - target_height, target_height])

    def _add_tab(self, page: QWidget, title: TranslatableText) -> None:
        self.tabs.addTab(page, escape_menu_text(title.to_plain_text(self._host.language)))

    def _submit_rows(self, key: str, rows: list[RawRow]) -> None:
        self._host.set_inputs({key: rows})

    def _fill_from_catalogue(self, assortment: Assortment) -> None:
        self._submit_rows(
            assortment.table_key, assortment.build_rows(self._host.get_catalogue_entries(assortment.catalogue))
        )

    def _find_unknown_columns(self) -> dict[str, set[str]]:
        columns_by_table: dict[str, set[str]] = {}
        for error in self._state.errors:
            if error.field in self.tables and error.column not in ("", *self.tables[error.field].table.columns):
                columns_by_table.setdefault(error.field, set()).add(error.column)
        return columns_by_table

    def _remove_unknown_inputs(self) -> None:
        for key in self._find_unknown_columns():
            page = self.tables[key]
            self._submit_rows(
                key, [{k: v for k, v in row.items() if k in page.table.columns} for row in page.model.rows]
            )
        self._host.remove_inputs(self._state.inputs.keys() - self._module.inputs.fields.keys())

    def show_state(self, state: FormState) -> None:
        """Update the tabs, their icons and the summary from `state`."""
        input_set = self._module.inputs
        active_fields = input_set.get_active_fields(state.inputs)
        self._state = state = replace(state, inputs=input_set.with_defaults(state.inputs))
        self.parameters.show_state(state, active_fields)
        self._update_tab_marker(self.parameters, self.parameters.editors.keys() - self.tables.keys())
        results_by_input_table = (
            {table.input_table_key: table for table in state.outcome.tables.values()} if state.outcome else {}
        )
        for key, page in self.tables.items():
            page.show_state(state, results_by_input_table.get(key))
            if self._update_tab_marker(page, [key]):
                self._opened_table_keys.add(key)
            is_visible = key in active_fields and (key in self._opened_table_keys or not page.table.group.collapsed)
            if self.tabs.isTabVisible(self.tabs.indexOf(page)) != is_visible:
                self.tabs.setTabVisible(self.tabs.indexOf(page), is_visible)
        self.remove_unknown_button.setVisible(
            bool(state.inputs.keys() - input_set.fields.keys() or self._find_unknown_columns())
        )
        self.summary.show_state(state, input_set.fields)
        self._show_current_tab()

    def _update_tab_marker(self, page: QWidget, keys: Collection[str]) -> bool:
        """Set the tab icon of `page` to the most severe state of the inputs `keys`. Return whether an icon is shown."""
        state = self._state
        keys_by_marker = {
            "invalid": (error.field for error in state.errors),
            "doubt": (conflict.message.field for conflict in state.conflicts),
            "example": iter(state.example_keys),
        }
        marker = next(
            (name for name, marked_keys in keys_by_marker.items() if any(key in keys for key in marked_keys)), ""
        )
        if marker != self._tab_markers.get(page, ""):
            self._tab_markers[page] = marker
            icons = {
                "invalid": load_verdict_icon("invalid"),
                "doubt": load_conflict_icon(),
                "example": load_example_icon(),
            }
            self.tabs.setTabIcon(self.tabs.indexOf(page), icons.get(marker, QIcon()))
        return bool(marker)

    def _show_current_tab(self) -> None:
        page = self.tabs.currentWidget()
        if isinstance(page, ModulePanel):
            page.show_inputs(self._state.inputs)
        if isinstance(page, ModulePanel | ResultsPage):
            page.show_outcome(self._state.outcome)

    @property
    def is_table_based(self) -> bool:
        return any(page.table.min_rows and not page.table.default for page in self.tables.values())

    @property
    def is_wide(self) -> bool:
        return self.is_table_based or bool(self.panel and self.panel.is_wide)

    def focus_page(self) -> None:
        """Move the keyboard focus into the current tab."""
        if self.tabs.currentWidget() is self.parameters:
            self.parameters.focus_first_field()
        else:
            self.tabs.currentWidget().setFocus()

    def switch_tab(self, step: int) -> None:
        """Move `step` visible tabs forward, wrapping around."""
        visible_indices = [index for index in range(self.tabs.count()) if self.tabs.isTabVisible(index)]
        self.tabs.setCurrentIndex(
            visible_indices[(visible_indices.index(self.tabs.currentIndex()) + step) % len(visible_indices)]
        )
        self.focus_page()

    def copy_view_state(self, old_form: "ModuleForm") -> None:
        """Open the same tables and select the same tab as `old_form`."""
        for key in old_form._opened_table_keys & self._module.inputs.get_active_fields(self._state.inputs).keys():
            self.open_table(key)
        self.tabs.setCurrentIndex(old_form.tabs.currentIndex())
        self.focus_page()

    def open_table(self, key: str) -> None:
        """Show and select the tab of the input table `key`."""
        self._opened_table_keys.add(key)
        self.tabs.setTabVisible(self.tabs.indexOf(self.tables[key]), True)
        self.tabs.setCurrentWidget(self.tables[key])

    def focus_input(self, address: InputAddress) -> None:
        """Select the tab of the input at `address` and focus its field or cell."""
        if address.key in self.tables:
            self.open_table(address.key)
            self.tables[address.key].view.focus_cell(address.row or 0, address.column)
        elif address.key in self.parameters.editors:
            self.tabs.setCurrentWidget(self.parameters)
            self.parameters.focus_field(address.key)

    def focus_result(self, address: InputAddress) -> None:
        """Select the results tab and focus the result at `address`."""
        self.tabs.setCurrentWidget(self.results)
        self.results.focus_result(address)

    def commit_edit(self) -> None:
        """Commit any table cell that is being edited."""
        for page in self.tables.values():
            page.view.commit_edit()
