"""The column header of a table: full labels if the table fits its pane, symbols otherwise."""

from PySide6.QtCore import QRect, Qt
from PySide6.QtGui import QAbstractTextDocumentLayout, QPainter, QTextDocument, QTextOption
from PySide6.QtWidgets import QHeaderView, QStyle, QStyleOptionHeader, QTableView, QWidget

from forms.widgets.table_model import TableModel

_PADDING = 10
_LINE_COUNT = 3
_MEASURED_ROW_COUNT = 25


class TableHeader(QHeaderView):
    """Paint rich-text column headings and size the columns to their content."""

    def __init__(self, model: TableModel, parent: QWidget) -> None:
        super().__init__(Qt.Orientation.Horizontal, parent)
        self._model = model
        self._symbol_columns: set[int] = set()
        self._fit_key: object = None
        self._min_widths: list[int] = []
        self._document = QTextDocument(self)
        self._document.setDocumentMargin(0)
        self._document.setDefaultTextOption(QTextOption(Qt.AlignmentFlag.AlignHCenter))
        self.setSectionsClickable(True)
        self.setFixedHeight(_LINE_COUNT * self.fontMetrics().lineSpacing() + 8)

    def fit_columns(self, available_width: int) -> None:
        """Size the columns for `available_width` (px).

        If the headings and the width are unchanged, only widen columns for new text, so that manual widths are
        preserved.
        """
        columns = range(self._model.columnCount())
        if self._fit_key == (
            fit_key := (available_width // 40, [self._model.format_heading(column) for column in columns])
        ):
            self._resize_for_new_text()
            return
        self._fit_key = fit_key
        widths = [self._measure_label_width(column) for column in columns]
        # An input with a short label keeps it: "Length" is clearer than "L".
        narrow_columns = {
            index
            for index in range(len(self._model.fields))
            if widths[index] <= self.fontMetrics().horizontalAdvance("0" * 9)
        }
        abbreviable_columns = {
            index for index in columns if index not in narrow_columns and self._model.format_symbol_heading(index)
        }
        self._symbol_columns = abbreviable_columns if sum(widths) + _PADDING * len(widths) > available_width else set()
        for column, width in enumerate(widths):
            if column in self._symbol_columns:
                self._set_markup(self._model.format_symbol_heading(column), -1)
                width = max(self._measure_min_width(column), round(self._document.idealWidth()))
            self.resizeSection(column, width + _PADDING)
        self._min_widths = [self._measure_min_width(column) for column in columns]
        self.viewport().update()

    def _resize_for_new_text(self) -> None:
        for column, old_width in enumerate(self._min_widths):
            if (min_width := self._measure_min_width(column)) > old_width:
                self._min_widths[column] = min_width
                self.resizeSection(column, max(self.sectionSize(column), min_width + _PADDING))

    def _measure_min_width(self, column: int) -> int:
        metrics, model = self.fontMetrics(), self._model
        view = self.parentWidget()
        first_row = max(0, view.rowAt(0)) if isinstance(view, QTableView) else 0
        rows = range(first_row, min(first_row + _MEASURED_ROW_COUNT, model.rowCount()))
        cell_widths = (metrics.horizontalAdvance(model.format_cell(row, column)) for row in rows)
        min_width, max_width = (
            metrics.horizontalAdvance("0" * digits) for digits in (8 if model.is_text_column(column) else 5, 40)
        )
        return min(max(min_width, max(cell_widths, default=0) + 2), max_width)

    def _measure_label_width(self, column: int) -> int:
        metrics, heading, wrap = self.fontMetrics(), self._model.format_heading(column), Qt.TextFlag.TextWordWrap.value
        width = max(self._measure_min_width(column), *map(metrics.horizontalAdvance, heading.split(" ")))
        while metrics.boundingRect(0, 0, width, 0, wrap, heading).height() > _LINE_COUNT * metrics.lineSpacing() + 2:
            width += 8
        return width

    def _set_markup(self, markup: str, width: int) -> None:
        self._document.setDefaultFont(self.font())
        self._document.setHtml(markup)
        self._document.setTextWidth(width)

    def paintSection(self, painter: QPainter, rect: QRect, column: int) -> None:
        option = QStyleOptionHeader()
        self.initStyleOption(option)
        option.rect, option.section = rect, column
        painter.save()
        self.style().drawControl(QStyle.ControlElement.CE_HeaderSection, option, painter, self)
        symbol_heading = self._model.format_symbol_heading(column) if column in self._symbol_columns else ""
        self._set_markup(symbol_heading or self._model.format_html_heading(column), rect.width() - 4)
        painter.setClipRect(rect)
        painter.translate(rect.left() + 2, rect.top() + max(0, (rect.height() - self._document.size().height()) / 2))
        context = QAbstractTextDocumentLayout.PaintContext()
        context.palette = self.palette()
        self._document.documentLayout().draw(painter, context)
        painter.restore()
