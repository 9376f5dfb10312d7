"""Rich text that is translated only when it is rendered.

A plain `str` is user-entered text and is never translated or parsed as markup.
"""

import html
import re
import tomllib
from abc import ABC, abstractmethod
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import cache, lru_cache
from string import Formatter
from typing import NamedTuple, Protocol

from calc.core.precision import Precision, format_number, infer_precision
from resources import ROOT

LANGUAGES = ("ru", "en")
NO_BREAK_SPACE = "\u00a0"
_SUBSCRIPT_PATTERN = re.compile(r"([^\W_]+′?)_([^\W_]+(?:[.,][^\W_]+)*)")
_SUPERSCRIPTS = str.maketrans("0123456789−", "⁰¹²³⁴⁵⁶⁷⁸⁹⁻")


class TextSpan(NamedTuple):
    """A span of text in one style. `shift` is -1 for a subscript and 1 for a superscript."""

    text: str
    shift: int = 0
    italic: bool = False


class RichText(ABC):
    """Base class of styled text that can be rendered in any of `LANGUAGES`."""

    @abstractmethod
    def to_spans(self, language: str) -> list[TextSpan]:
        """Render the text in `language` as styled spans."""

    def to_plain_text(self, language: str) -> str:
        """Render the text in `language` without styling."""
        return flatten_spans(self.to_spans(language))


TextLike = RichText | str


def to_spans(text: TextLike, language: str) -> list[TextSpan]:
    """Render `text` in `language` as styled spans. A `str` becomes one unstyled span."""
    return [TextSpan(text)] if isinstance(text, str) else text.to_spans(language)


def flatten_spans(spans: Iterable[TextSpan]) -> str:
    """Concatenate `spans`, writing subscripts as `_x` and superscripts as Unicode characters."""
    return "".join(
        f"_{span.text}" if span.shift < 0 else span.text.translate(_SUPERSCRIPTS) if span.shift else span.text
        for span in spans
    )


def to_plain_text(text: TextLike, language: str) -> str:
    """Render `text` in `language` without styling."""
    return flatten_spans(to_spans(text, language))


def to_html(text: TextLike, language: str) -> str:
    """Render `text` in `language` as escaped HTML."""
    parts = []
    for span in to_spans(text, language):
        tag = "sub" if span.shift < 0 else "sup" if span.shift else "i" if span.italic else "span"
        parts.append(span.text and f"<{tag}>{html.escape(span.text)}</{tag}>")
    return "".join(parts)


@lru_cache(maxsize=4096)
def _parse_markup(text: str, italic: bool) -> list[TextSpan]:
    """Split `text` into spans: `L_max` becomes an italic L with an upright subscript."""
    styles = ((0, italic), (0, True), (-1, False))
    return [TextSpan(piece, *styles[index % 3]) for index, piece in enumerate(_SUBSCRIPT_PATTERN.split(text)) if piece]


@cache
def load_translations(domain: str, language: str) -> Mapping[str, str]:
    """Load the mapping from English templates to `language` for `domain`. It is empty for English."""
    if language == "en":
        return {}
    return tomllib.loads((ROOT / "translations" / language / f"{domain}.toml").read_text(encoding="utf-8"))


@cache
def _parse_template(domain: str, english: str, language: str) -> list[tuple[list[TextSpan], str | None]]:
    template = load_translations(domain, language).get(english, english)
    return [(_parse_markup(literal, False), name) for literal, name, _spec, _conversion in Formatter().parse(template)]


@dataclass(frozen=True)
class TranslatableText(RichText):
    """An English template with `{name}` placeholders, translated through the file of its `domain`."""

    domain: str
    english: str
    arguments: tuple[tuple[str, TextLike | float], ...] = ()

    def to_spans(self, language: str) -> list[TextSpan]:
        arguments = dict(self.arguments)
        spans: list[TextSpan] = []
        for literal, name in _parse_template(self.domain, self.english, language):
            spans += literal
            if name:
                value = arguments[name]
                spans += to_spans(value if isinstance(value, RichText | str) else FormattedNumber(value), language)
        return spans


class Translator(Protocol):
    """The type of the `_` function that `make_translator` returns."""

    def __call__(self, english: str, /, **arguments: TextLike | float) -> TranslatableText: ...


def make_translator(domain: str) -> Translator:
    """Return the `_` function for `domain`, whose Russian strings are in resources/translations/ru/<domain>.toml."""
    return lambda english, /, **arguments: TranslatableText(domain, english, tuple(arguments.items()))


@dataclass(frozen=True)
class Symbol(RichText):
    """A formula symbol, such as "L_max". Pass a `TranslatableText` as `markup` if the subscript is translated."""

    markup: str | TranslatableText

    def to_spans(self, language: str) -> list[TextSpan]:
        return list(_parse_markup(to_plain_text(self.markup, language), True))


@lru_cache(maxsize=4096)
def _round_and_format(value: float, precision: Precision | None, language: str) -> tuple[str, str]:
    return format_number((precision or infer_precision(value)).round(value), language)


@dataclass(frozen=True)
class FormattedNumber(RichText):
    """A number with its display precision and an optional unit label."""

    value: float
    unit: TextLike = ""
    precision: Precision | None = None

    def to_spans(self, language: str) -> list[TextSpan]:
        digits, power = _round_and_format(self.value, self.precision, language)
        spans = [TextSpan(f"{digits}·10"), TextSpan(power, 1)] if power else [TextSpan(digits)]
        unit = to_spans(self.unit, language)
        if flatten_spans(unit) not in ("", "°"):
            spans.append(TextSpan(NO_BREAK_SPACE))
        return spans + [span for span in unit if span.text]


@dataclass(frozen=True)
class JoinedText(RichText):
    """The concatenation of `parts`, with `separator` between them."""

    parts: tuple[TextLike, ...]
    separator: str = ""

    def to_spans(self, language: str) -> list[TextSpan]:
        spans: list[TextSpan] = []
        for part in self.parts:
            if spans and self.separator:
                spans.append(TextSpan(self.separator))
            spans += to_spans(part, language)
        return spans


@dataclass(frozen=True)
class CodedText(RichText):
    """A result with a translated `text` for display and a language-independent `code` for JSON."""

    code: str | bool
    text: TextLike

    def to_spans(self, language: str) -> list[TextSpan]:
        return to_spans(self.text, language)


@dataclass(frozen=True)
class Designation(RichText):
    """A product name from a catalogue. Its decimal commas (159×4,5) become points in English."""

    name: str

    def to_spans(self, language: str) -> list[TextSpan]:
        return [TextSpan(self.name if language == "ru" else re.sub(r"(?<=\d),(?=\d)", ".", self.name))]


def join_text(*parts: TextLike, separator: str = "") -> JoinedText:
    """Concatenate `parts` with `separator`, skipping empty strings."""
    return JoinedText(tuple(part for part in parts if part != ""), separator)


def truncate_text(value: object, max_length: int = 40) -> str:
    """Convert `value` to a string of at most `max_length` characters, for quoting in a message."""
    text = str(value)
    return text if len(text) <= max_length else text[: max_length - 1] + "…"


def format_dimensions(*dimensions: float) -> RichText:
    """Format `dimensions` as a product, such as a pipe's outer diameter and wall: "159×4.5"."""
    return join_text(*map(FormattedNumber, dimensions), separator="×")
