"""The options panel of the import dialog."""

from collections.abc import Iterable

from PySide6.QtCore import QSignalBlocker, Signal
from PySide6.QtWidgets import QDoubleSpinBox, QGridLayout, QHBoxLayout, QLineEdit, QVBoxLayout, QWidget

from app.importing.geodata import DEFAULT_PLAN_OPTIONS, PlanOptions
from app.importing.mapping.header_text import normalize_words
from app.importing.mapping.importer_spec import DIRECTION_QUESTION, ImporterSpec, ImportOptions
from app.importing.mapping.roles import ColumnRole
from app.office.import_answers import Answers
from calc.core.text import TextLike, make_translator, to_plain_text, truncate_text
from calc.core.units import CENTIMETRE, KILOMETRE, METRE, MILLIMETRE
from forms.widgets.controls import ComboBox, make_label

_ = make_translator("importing")

_WORDS_PER_ROW = 3


def create_option_combo(options: Iterable[tuple[TextLike, object]], language: str) -> ComboBox:
    """Create a combo box of (text, value) `options`, preceded by a "detect" item whose value is None."""
    box = ComboBox()
    for text, value in ((_("detect"), None), *options):
        box.addItem(to_plain_text(text, language), value)
    return box


def _parse_names(edit: QLineEdit) -> list[str]:
    return [name.strip() for name in edit.text().split(";") if name.strip()]


class ImportOptionsPanel(QWidget):
    """Edit the import options.

    `text_edited` signals possibly incomplete text. After `plan_changed` the files must be read again.
    """

    changed, text_edited, plan_changed = Signal(), Signal(), Signal()

    def __init__(self, importer: ImporterSpec, language: str) -> None:
        super().__init__()
        self._language = language
        self._roles = {role.name: role for role in importer.vocabulary.roles}
        self.word_combos: dict[tuple[str, str], ComboBox] = {}  # by role name and normalised word
        self.answer_combos = {
            question.name: create_option_combo(((text, key) for key, text in question.answers.items()), language)
            for question in importer.questions
        }
        self.decimal_combo = create_option_combo(((_("comma"), ","), (_("point"), ".")), language)
        self.sources_edit = QLineEdit(placeholderText=_("detect, or names parted by ;").to_plain_text(language))
        self.tolerance_spin = QDoubleSpinBox(
            decimals=3, maximum=100, singleStep=0.1, value=DEFAULT_PLAN_OPTIONS.tolerance_m
        )
        self.layers_edit = QLineEdit(placeholderText=self.sources_edit.placeholderText())
        self.plan_unit_combo = create_option_combo(
            ((u.label, u.factor) for u in (METRE, MILLIMETRE, CENTIMETRE, KILOMETRE)), language
        )
        for box in (*self.answer_combos.values(), self.decimal_combo):
            box.currentIndexChanged.connect(self.changed)
        self.sources_edit.textChanged.connect(self.text_edited)
        for signal in (
            self.tolerance_spin.valueChanged,
            self.layers_edit.textChanged,
            self.plan_unit_combo.currentIndexChanged,
        ):
            signal.connect(self.plan_changed)

        self._fields_layout = QHBoxLayout()
        self._containers: dict[QWidget, QWidget] = {}
        for question in importer.questions:
            self._add_field(question.label, self.answer_combos[question.name])
        self._add_field(_("Sources"), self.sources_edit)
        self._add_field(_("Decimal mark"), self.decimal_combo)
        self._add_field(_("Ends meet within, m"), self.tolerance_spin)
        self._add_field(_("Layers of pipes"), self.layers_edit)
        self._add_field(_("Unit of the plan"), self.plan_unit_combo)
        self._containers[self.sources_edit].setVisible(importer.accepts_sources)
        self._words_layout = QGridLayout()
        main_layout = QVBoxLayout(self)
        main_layout.setContentsMargins(0, 0, 0, 0)
        main_layout.addLayout(self._fields_layout)
        main_layout.addLayout(self._words_layout)
        self.set_plan_mode(False)

    def _add_field(self, title: TextLike, widget: QWidget) -> None:
        widget.setAccessibleName(to_plain_text(title, self._language))
        container = self._containers[widget] = QWidget()
        column = QVBoxLayout(container)
        column.setContentsMargins(0, 0, 0, 0)
        column.setSpacing(2)
        column.addWidget(make_label(widget.accessibleName(), wrap=False))
        column.addWidget(widget)
        self._fields_layout.addWidget(container, 1)

    def set_plan_mode(self, is_plan: bool) -> None:
        """Show the plan options if `is_plan`, otherwise the decimal mark and the direction."""
        for widget in (self.tolerance_spin, self.layers_edit, self.plan_unit_combo):
            self._containers[widget].setVisible(is_plan)
        for box in filter(None, (self.decimal_combo, self.answer_combos.get(DIRECTION_QUESTION.name))):
            self._containers[box].setVisible(not is_plan)

    def prompt_for_word(self, role: ColumnRole, text: str) -> ComboBox:
        """Return the selector of the meaning of `text` in a column of `role`, adding it if it is new.

        An answered selector stays visible, so that the answer can be changed.
        """
        if (key := (role.name, normalize_words(text))) not in self.word_combos:
            row, column = divmod(len(self.word_combos), _WORDS_PER_ROW)
            box = self.word_combos[key] = ComboBox()
            box.setAccessibleName(_("“{text}” means", text=truncate_text(text, 20)).to_plain_text(self._language))
            for term in role.terms:
                box.addItem(to_plain_text(term.label, self._language), term.meaning)
            box.setCurrentIndex(-1)
            box.currentIndexChanged.connect(self.changed)
            self._words_layout.addWidget(make_label(box.accessibleName(), wrap=False), row, 2 * column)
            self._words_layout.addWidget(box, row, 2 * column + 1)
            self._words_layout.setColumnStretch(2 * column + 1, 1)
        return self.word_combos[key]

    def collect_answers(self) -> Answers:
        """Return the answers that hold for any table with the same headers. The direction depends on the rows."""
        boxes = {f"question:{name}": box for name, box in self.answer_combos.items() if name != DIRECTION_QUESTION.name}
        boxes |= {f"word:{role}:{word}": box for (role, word), box in self.word_combos.items()}
        return {key: box.currentData() for key, box in boxes.items() if box.currentData()}

    def apply_answers(self, answers: Answers) -> None:
        """Fill unanswered selectors from `answers`, which `collect_answers` returned, without emitting `changed`."""
        for key, answer in answers.items():
            kind, name, word = [*key.split(":", 2), "", ""][:3]
            box = self.answer_combos.get(name) if kind == "question" else None
            if kind == "word" and name in self._roles:
                box = self.prompt_for_word(self._roles[name], word)
            if box and box.currentData() is None:
                with QSignalBlocker(box):
                    box.setCurrentIndex(box.findData(answer))

    def build_import_options(self) -> ImportOptions:
        """Build the `ImportOptions` from the widgets."""
        answers = {name: box.currentData() for name, box in self.answer_combos.items()}
        word_meanings = {key: box.currentData() for key, box in self.word_combos.items() if box.currentData()}
        return ImportOptions(answers, _parse_names(self.sources_edit), self.decimal_combo.currentData(), word_meanings)

    def build_plan_options(self) -> PlanOptions:
        """Build the `PlanOptions` from the widgets."""
        return PlanOptions(
            self.tolerance_spin.value(), tuple(_parse_names(self.layers_edit)), self.plan_unit_combo.currentData()
        )
