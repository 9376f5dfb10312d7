"""The declaration of a module's importer, with its options and its result."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from app.importing.mapping.column_mapping import MappedTable
from app.importing.mapping.roles import ColumnRole, HeaderVocabulary
from app.project.survey import SurveyReference
from calc.core.errors import InvalidValueError
from calc.core.fields import NumberField
from calc.core.recorder import ProgressCallback
from calc.core.text import RichText, TranslatableText, make_translator
from calc.core.units import DEFAULT_GRAVITY

_ = make_translator("importing")


@dataclass(frozen=True)
class ImportQuestion:
    """Declare an ambiguity that the user may have to resolve. `name` is also the command-line option."""

    name: str
    label: TranslatableText
    answers: Mapping[str, TranslatableText]

    @property
    def flag(self) -> str:
        return f"--{self.name} {'|'.join(self.answers)}"


DIRECTION_QUESTION = ImportQuestion(
    "direction", _("Rows point"), {"away": _("away from the source"), "towards": _("towards the source")}
)


@dataclass(frozen=True)
class ImportOptions:
    """Hold the user's import options. An unset option is detected from the table, or requested through an error.

    `word_meanings` maps (role name, `normalize_words` of a cell) to the meaning of an unrecognised word.
    `existing_inputs` are the inputs of the target calculation. With `keep_existing`, values entered in its tables are
    preserved when a new table of sections is imported.
    """

    answers: Mapping[str, str | None] = field(default_factory=dict)
    sources: Sequence[str] = ()
    decimal_mark: str | None = None
    word_meanings: Mapping[tuple[str, str], str] = field(default_factory=dict)
    existing_inputs: Mapping[str, Any] = field(default_factory=dict)
    keep_existing: bool = True
    report_progress: ProgressCallback = lambda fraction: None  # may cancel the import by raising

    def get_answer(self, question: ImportQuestion) -> str | None:
        return self.answers.get(question.name)

    def get_number(self, field: NumberField) -> float:
        """Return the target calculation's value of `field` if it is valid, otherwise the field's default."""
        try:
            return field.parse_number(self.existing_inputs.get(field.key), DEFAULT_GRAVITY)
        except InvalidValueError:
            assert field.default is not None
            return float(field.default.value)

    def get_existing_rows(self, key: str) -> list[dict[str, Any]]:
        """Return the rows of the target calculation's table `key`, skipping malformed data."""
        rows = self.existing_inputs.get(key)
        return [row for row in rows if isinstance(row, dict)] if isinstance(rows, list) else []


@dataclass(frozen=True)
class ImportResult:
    """Hold the result of an import.

    `inputs` replace the inputs with the same keys, and `notes` list what was ignored, skipped and assumed.

    `incomplete_keys` are the inputs that the user must still enter; a note mentions them.
    """

    inputs: dict[str, Any]
    notes: list[RichText]
    summary: RichText
    gravity: float = DEFAULT_GRAVITY
    incomplete_keys: tuple[str, ...] = ()
    survey: SurveyReference | None = None  # of a network imported from a DXF


@dataclass(frozen=True)
class ImporterSpec:
    """Declare how a module imports tables.

    `table_keys` are the input tables that it fills, the table of sections first. `convert` receives at most one table
    of sections. A further table is a table of nodes if it has any of `node_roles`. `assumed_keys` are the inputs whose
    defaults are reported to the user.
    """

    module: str
    table_keys: tuple[str, ...]
    vocabulary: HeaderVocabulary
    convert: Callable[[MappedTable | None, Sequence[MappedTable], ImportOptions], ImportResult]
    questions: tuple[ImportQuestion, ...] = ()
    node_roles: tuple[ColumnRole, ...] = ()
    accepts_sources: bool = False
    assumed_keys: tuple[str, ...] = ()
