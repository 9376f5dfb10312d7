"""The output of a calculation: steps, results, tables and checks."""

from collections.abc import Sequence
from dataclasses import KW_ONLY, dataclass, field
from typing import Any, Generic, Literal, Self

import numpy as np
from typing_extensions import TypeVar

from calc.core.errors import Diagnostic
from calc.core.expression import Condition, Expr, Var
from calc.core.fields import NumericField
from calc.core.inputs import InputSet
from calc.core.precision import DEFAULT_PRECISION, Precision
from calc.core.proposals import Proposal
from calc.core.provenance import Provenance
from calc.core.quantities import Quantity
from calc.core.tables import TableField
from calc.core.text import (
    CodedText,
    FormattedNumber,
    RichText,
    Symbol,
    TextLike,
    TranslatableText,
    join_text,
    make_translator,
    to_plain_text,
)
from calc.core.units import DIMENSIONLESS, Unit

_ = make_translator("core")

Details = TypeVar("Details", default=Any)


@dataclass(frozen=True)
class Step:
    """A numbered line of the sheet. If `formula` is None, `remark` states how the value was obtained."""

    name: RichText
    result: Var
    formula: Expr | None
    remark: TextLike = ""
    origin: Provenance | None = None
    shows_customary_unit: bool = False


@dataclass(frozen=True)
class Heading:
    """A heading between steps."""

    text: RichText


@dataclass(frozen=True)
class Result:
    """A published number that other calculations can link to. A `headline` result is always displayed."""

    label: RichText
    var: Var
    headline: bool = False
    quantity: Quantity | None = None


@dataclass(frozen=True)
class TextResult:
    """A published non-numeric result, such as the selected section. `value` goes to JSON."""

    label: RichText
    value: str | bool | None
    display_text: TextLike
    headline: bool = False
    quantity: Quantity | None = None


@dataclass(frozen=True)
class Check:
    """A named condition that the design must satisfy."""

    key: str
    name: RichText
    condition: Condition
    advice: RichText  # advice on how to pass the check
    location: TextLike = ""  # the governing node or section
    origin: Provenance | None = None

    @property
    def is_passed(self) -> bool:
        return bool(self.condition)

    def to_dict(self, language: str) -> dict[str, Any]:
        """Serialise the check for JSON output, with its texts in `language`."""
        entry = {
            "key": self.key,
            "ok": self.is_passed,
            "name": to_plain_text(self.name, language),
            "demand": self.condition.demand.value,
            "relation": self.condition.relation,
            "limit": self.condition.limit.value,
            "utilisation": self.condition.utilisation,
        }
        if self.location:
            entry["where"] = to_plain_text(self.location, language)
        if not self.is_passed:
            entry["advice"] = to_plain_text(self.advice, language)
        return entry


@dataclass(frozen=True)
class SkippedCheck:
    """A check that applies but lacks its data. `reason` names the missing input and starts in lower case."""

    key: str
    name: RichText
    reason: RichText

    @property
    def full_text(self) -> RichText:
        return join_text(self.name, self.reason, separator=": ")

    def to_dict(self, language: str) -> dict[str, str]:
        return {
            "key": self.key,
            "name": to_plain_text(self.name, language),
            "reason": to_plain_text(self.reason, language),
        }


@dataclass(frozen=True, eq=False)
class ResultColumn:
    """A column of numbers, strings or rich text. A blank cell is None, or NaN in an array with `allows_blanks`."""

    key: str
    label: RichText
    values: Any
    symbol: str | TranslatableText = ""
    unit: Unit = DIMENSIONLESS
    precision: Precision = DEFAULT_PRECISION
    _: KW_ONLY
    is_printed: bool = True
    allows_blanks: bool = False
    quantity: Quantity | None = None
    input_columns: tuple[str, ...] = ()  # columns of the extended input table that this one shows in another form

    @classmethod
    def from_input_column(
        cls,
        table: TableField,
        key: str,
        values: Any,
        precision: Precision,
        *,
        is_printed: bool = True,
        allows_blanks: bool = True,
    ) -> Self:
        """Create a column of `values` with label, symbol, unit and quantity of column `key` of the input `table`."""
        field = table.columns[key]
        if not isinstance(field, NumericField):
            return cls(key, field.label, values, quantity=field.quantity)
        return cls(
            key,
            field.label,
            values,
            field.symbol,
            field.unit,
            precision,
            is_printed=is_printed,
            allows_blanks=allows_blanks,
            quantity=field.quantity,
        )

    def get_cell(self, row_index: int) -> TextLike | float | None:
        """Return the value at `row_index`, or None if it is blank."""
        value = self.values[row_index]
        if value is None or isinstance(value, str | RichText):
            return value
        return None if np.isnan(value) else float(value)

    def format_cell(self, row_index: int) -> TextLike:
        """Format the value at `row_index` for display. A blank becomes a dash."""
        value = self.get_cell(row_index)
        if isinstance(value, float):
            return FormattedNumber(value, precision=self.precision)
        return "—" if value is None else value

    @property
    def short_heading(self) -> RichText:
        """The symbol, or the label if there is none, followed by the unit."""
        return join_text(Symbol(self.symbol) if self.symbol else self.label, self.unit.label, separator=", ")

    @property
    def heading(self) -> RichText:
        name = join_text(self.label, Symbol(self.symbol) if self.symbol else "", separator=" ")
        return join_text(name, self.unit.label, separator=", ")

    def to_list(self, language: str | None = None) -> list[Any]:
        """Return the values as a list, with texts in `language`; if it is None, as language-independent codes or
        English.
        """
        if isinstance(self.values, np.ndarray):
            values: list[Any] = self.values.tolist()
            return [None if value != value else value for value in values] if self.allows_blanks else values
        return [_to_json_value(value, language) for value in self.values]


def _to_json_value(value: Any, language: str | None) -> Any:
    if isinstance(value, RichText):
        return value.code if isinstance(value, CodedText) and not language else value.to_plain_text(language or "en")
    return value.item() if isinstance(value, np.generic) else value


@dataclass(frozen=True, eq=False)
class ResultTable:
    """A published table. In JSON it is a list of rows under `key`; with `as_lists`, one list per column key."""

    key: str
    title: RichText
    columns: Sequence[ResultColumn]
    _: KW_ONLY
    as_lists: bool = False
    is_transposed: bool = False  # rows are printed as columns, as in a setting table
    # "page": truncated to fit the page. "continuation": printed only when full tables are requested. "own" (a bill, for
    # example): on separate sheets when full tables are requested, otherwise truncated to fit the page.
    print_mode: Literal["page", "continuation", "own", "never"] = "page"
    is_kept_off_page: bool = False  # a "continuation" table that must not move to the page, even if it fits there
    governing_rows: Sequence[int] = ()  # rows to keep when the page is full, the most important first
    failed_rows: Sequence[int] = ()  # rows that fail a check
    row_weight: int = 1  # relative share of the rows that are kept on a full page
    input_table_key: str = ""  # the input table whose rows these extend, for the form and for links
    row_ids: Sequence[str] = ()  # for links, if the table extends no input table
    lookup_columns: tuple[str, ...] = ()  # the columns by which a link looks up a row, as in a catalogue
    quantity: Quantity | None = None

    def __len__(self) -> int:
        return len(self.columns[0].values)

    def __getitem__(self, key: str) -> ResultColumn:
        return {column.key: column for column in self.columns}[key]

    def to_dict(self) -> dict[str, Any]:
        """Serialise the table as entries of the JSON "results" object."""
        lists = {column.key: column.to_list() for column in self.columns}
        if self.as_lists:
            return lists
        return {self.key: [dict(zip(lists, row, strict=True)) for row in zip(*lists.values(), strict=True)]}


@dataclass(eq=False)
class Outcome(Generic[Details]):
    """Everything that one calculation recorded. `outcome[key]` returns a numeric result as a `Var`."""

    module: str
    inputs: InputSet
    gravity: float
    steps: list[Step | Heading] = field(default_factory=list)
    results: dict[str, Result] = field(default_factory=dict)
    text_results: dict[str, TextResult] = field(default_factory=dict)
    tables: dict[str, ResultTable] = field(default_factory=dict)
    checks: list[Check] = field(default_factory=list)
    skipped_checks: list[SkippedCheck] = field(default_factory=list)
    warnings: list[Diagnostic] = field(default_factory=list)
    notes: list[RichText] = field(default_factory=list)
    proposals: list[Proposal] = field(default_factory=list)
    summary: TextLike = ""
    not_checked: TextLike = ""  # overrides `Module.not_checked` for this variant
    omitted_keys: set[str] = field(default_factory=set)  # inputs, text results and passed checks that the sheet omits
    uses_gravity: bool = False
    details: Details = field(init=False)  # what `solve` returned

    def __getitem__(self, key: str) -> Var:
        return self.results[key].var

    @property
    def failed_checks(self) -> list[Check]:
        return [check for check in self.checks if not check.is_passed]

    @property
    def status(self) -> str:
        return "failed" if self.failed_checks else "ok"

    @property
    def verdict(self) -> str:
        """`status` for display: "incomplete" replaces "ok" while `skipped_checks` is not empty."""
        return "incomplete" if self.skipped_checks and not self.failed_checks else self.status

    def group_skipped_checks(self) -> list[tuple[RichText, RichText]]:
        """Return one (check names, reason) pair for each distinct reason in `skipped_checks`."""
        groups: dict[str, list[SkippedCheck]] = {}
        for check in self.skipped_checks:
            groups.setdefault(to_plain_text(check.reason, "en"), []).append(check)
        return [
            (join_text(*(check.name for check in group), separator="; "), group[0].reason) for group in groups.values()
        ]

    def describe_skipped_checks(self) -> TextLike:
        """Return a sentence that lists `skipped_checks` with their reasons, or "" if there are none."""
        groups = [join_text(names, " — ", reason) for names, reason in self.group_skipped_checks()]
        return _("Checks not made: {checks}.", checks=join_text(*groups, separator=". ")) if groups else ""

    @property
    def conclusion(self) -> TextLike:
        if self.verdict == "ok":
            return self.summary
        advice = join_text(*dict.fromkeys(check.advice for check in self.failed_checks), separator="; ")
        verdict_text = _("Not acceptable: {advice}.", advice=advice) if self.failed_checks else _("Not confirmed.")
        return (
            join_text(verdict_text, self.describe_skipped_checks(), separator=" ")
            if self.skipped_checks
            else verdict_text
        )

    def to_dict(self, language: str = "en") -> dict[str, Any]:
        """Serialise the status, results, checks and warnings for JSON output, with messages in `language`."""
        results: dict[str, Any] = {key: result.var.value for key, result in self.results.items()}
        results |= {key: text_result.value for key, text_result in self.text_results.items()}
        for table in self.tables.values():
            results |= table.to_dict()
        return {
            "module": self.module,
            "status": self.status,
            "results": results,
            "checks": [check.to_dict(language) for check in self.checks],
            "skipped_checks": [check.to_dict(language) for check in self.skipped_checks],
            "messages": [warning.to_dict(language) for warning in self.warnings],
        }
