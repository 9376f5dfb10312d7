"""The table of revisions in the title block dialog."""

from collections.abc import Sequence
from dataclasses import asdict

from app.project.title_block import Revision
from app.window.dialogs.prompts import Prompts
from calc.core.fields import OptionalTextField
from calc.core.tables import TableField
from calc.core.text import make_translator
from calc.core.units import DEFAULT_GRAVITY
from forms.widgets.table_model import RawRow
from forms.widgets.table_page import TablePage

_ = make_translator("window")

_TABLE = TableField(
    _("Revisions"),
    {
        "number": OptionalTextField(_("Revision")),
        "areas": OptionalTextField(_("Areas changed")),
        "sheet": OptionalTextField(_("Sheet")),
        "document": OptionalTextField(_("Document number")),
        "date": OptionalTextField(_("Date")),
    },
    min_rows=0,
    hint=_("The oldest first. Type in the row marked + to add one"),
)


class RevisionsTable(TablePage):
    """Edit the `revisions` of a title block."""

    def __init__(self, revisions: Sequence[Revision], prompts: Prompts) -> None:
        super().__init__(_TABLE, prompts.language, self._set_rows)
        self.view.status_posted.connect(prompts.show_warning)
        self._set_rows([{key: text for key, text in asdict(revision).items() if text} for revision in revisions])

    def _set_rows(self, rows: list[RawRow]) -> None:
        self.show_rows(rows, None, (), DEFAULT_GRAVITY)

    @property
    def revisions(self) -> tuple[Revision, ...]:
        self.view.commit_edit()
        return tuple(Revision(**row) for row in self.model.rows if row)
