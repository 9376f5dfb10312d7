"""A module's help in Markdown: its written page, and the provenance of its defaults and catalogues."""

import re
from collections.abc import Iterator
from typing import Any

from calc.core.catalogue import Catalogue
from calc.core.fields import Field, NumericField
from calc.core.provenance import Provenance
from calc.core.tables import TableField
from calc.core.text import FormattedNumber, TextLike, join_text, make_translator, to_plain_text
from calc.registry import MODULES, load_module
from forms.sheet.inputs import format_input_value
from resources import ROOT

_ = make_translator("sheet")


def build_help_page(name: str, language: str) -> str:
    """Build the Markdown help page `name`, a module key or "guide", in `language`."""
    text = (ROOT / "help" / language / f"{name}.md").read_text(encoding="utf-8")
    if name not in MODULES:
        return text
    return f"# {MODULES[name].title.to_plain_text(language)}\n\n{text}\n{format_provenance(name, language)}"


def _format_default_value(field: Field[Any], value: Any) -> TextLike:
    if isinstance(field, NumericField):
        numbers = value if isinstance(value, list) else [value]
        return join_text(*map(FormattedNumber, numbers[:-1]), field.unit.format_value(numbers[-1]), separator="; ")
    if isinstance(field, TableField):
        return _("a table; rows: {count}", count=len(value))
    return format_input_value(field, value)


def iter_defaults(module: str) -> Iterator[tuple[TextLike, TextLike, Provenance]]:
    """Yield the label, formatted value and provenance of each default of `module`, including table columns."""
    for field in load_module(module).inputs.fields.values():
        if field.default:
            yield field.label, _format_default_value(field, field.default.value), field.default.origin
        for column in field.columns.values() if isinstance(field, TableField) else ():
            if column.default:
                name = join_text(field.label, column.label, separator=": ")
                yield name, _format_default_value(column, column.default.value), column.default.origin


def _iter_catalogue_rows(catalogue: Catalogue) -> Iterator[tuple[TextLike, ...]]:
    for key, column in catalogue.columns.items():
        origins = [entry.origins[key] for entry in catalogue.entries if key in entry.origins]
        for origin in dict.fromkeys(origins):
            if isinstance(column, NumericField):
                yield (
                    join_text(catalogue.title, column.label, separator=": "),
                    str(origins.count(origin)),
                    origin.description,
                )


def _format_markdown_table(
    title: TextLike, rows: list[tuple[TextLike, ...]], language: str, heading_prefix: str
) -> str:
    if len(rows) < 2:
        return ""
    lines = [
        "| " + " | ".join(re.sub(r"([|*_<])", r"\\\1", to_plain_text(cell, language)) for cell in row) + " |"
        for row in rows
    ]
    return "\n".join(
        [f"{heading_prefix} {to_plain_text(title, language)}", "", lines[0], "|---|---|---|", *lines[1:], "", ""]
    )


def format_provenance(module: str, language: str, heading_prefix: str = "##") -> str:
    """Format the provenance of the defaults and catalogues of `module` as Markdown tables under `heading_prefix`."""
    rows: list[tuple[TextLike, ...]] = [(_("Input"), _("Default"), _("Where it comes from"))]
    rows += [(name, value, origin.description) for name, value, origin in iter_defaults(module)]
    catalogue_rows: list[tuple[TextLike, ...]] = [(_("Figure"), _("Entries"), _("Where it comes from"))]
    catalogue_rows += [row for catalogue in load_module(module).catalogues for row in _iter_catalogue_rows(catalogue)]
    return _format_markdown_table(_("Defaults"), rows, language, heading_prefix) + _format_markdown_table(
        _("Catalogues"), catalogue_rows, language, heading_prefix
    )
