"""The form page that displays the result tables."""

from PySide6.QtWidgets import QHBoxLayout, QVBoxLayout, QWidget

from calc.core.links import InputAddress
from calc.core.outcome import Outcome, ResultColumn, ResultTable
from calc.core.precision import FULL_PRECISION
from calc.core.text import Symbol, TextLike, make_translator, to_plain_text
from forms.widgets.cell_delegates import RichTextDelegate
from forms.widgets.controls import ComboBox, make_button
from forms.widgets.table_model import TableModel
from forms.widgets.table_view import TableView

_ = make_translator("widgets")


def build_scalar_results_table(outcome: Outcome) -> ResultTable:
    """Collect the numeric and text results of `outcome` in one table."""
    variables = [result.var for result in outcome.results.values()]
    names = [result.label for result in outcome.results.values()] + [
        text_result.label for text_result in outcome.text_results.values()
    ]
    values: list[TextLike | float] = [float(var.precision.round(var.value)) for var in variables]
    values += [text_result.display_text for text_result in outcome.text_results.values()]
    blanks = [""] * len(outcome.text_results)
    symbols: list[Symbol | str] = [*(var.symbol for var in variables), *blanks]
    columns = [
        ResultColumn("name", _("Quantity"), names),
        ResultColumn("symbol", _("Symbol"), symbols),
        ResultColumn("value", _("Value"), values, precision=FULL_PRECISION),
        ResultColumn("unit", _("Unit"), [*(var.unit.label for var in variables), *blanks]),
    ]
    return ResultTable("", _("All results"), columns, row_ids=[*outcome.results, *outcome.text_results])


class ResultsPage(QWidget):
    """Display a selected result table in full, for reading and copying."""

    def __init__(self, language: str) -> None:
        super().__init__()
        self._language = language
        self._tables: list[ResultTable] = []
        self.table_selector = ComboBox()
        self.table_selector.activated.connect(self._show_selected_table)
        self.view = TableView(TableModel({}, language))
        self.view.setObjectName("results")
        self.view.setItemDelegate(RichTextDelegate(self.view))
        top = QHBoxLayout()
        top.addWidget(self.table_selector, 1)
        top.addWidget(make_button(_("Copy the whole table").to_plain_text(language), self.view.copy_all))
        column = QVBoxLayout(self)
        column.setContentsMargins(4, 4, 4, 4)
        column.addLayout(top)
        column.addWidget(self.view)
        self.setFocusProxy(self.table_selector)

    def show_outcome(self, outcome: Outcome | None) -> None:
        """List the tables of `outcome`, keeping the selected index if it is still valid."""
        self._tables = [build_scalar_results_table(outcome), *outcome.tables.values()] if outcome else []
        titles = [to_plain_text(table.title, self._language) for table in self._tables]
        if titles and titles != [self.table_selector.itemText(index) for index in range(self.table_selector.count())]:
            selected_index = self.table_selector.currentIndex()
            self.table_selector.clear()
            self.table_selector.addItems(titles)
            self.table_selector.setCurrentIndex(selected_index if 0 <= selected_index < len(titles) else 0)
        self._show_selected_table()

    def focus_result(self, address: InputAddress) -> None:
        """Focus the result table cell or the scalar result at `address`."""
        keys = [table.key for table in self._tables]
        if not keys:
            return
        table_index = keys.index(address.key) if address.key in keys else 0
        table = self._tables[table_index]
        self.table_selector.setCurrentIndex(table_index)
        self._show_selected_table()
        row, key = (
            (table.row_ids.index(address.key), "value")
            if address.key in table.row_ids
            else (address.row or 0, address.column)
        )
        column = next((index for index, column in enumerate(table.columns) if column.key == key), 0)
        self.view.setCurrentIndex(self.view.table_model.index(row, column))
        self.view.setFocus()

    def _show_selected_table(self) -> None:
        model = self.view.table_model
        model.set_rows([], self._tables[self.table_selector.currentIndex()] if self._tables else None)
        self.view.refresh()
