"""Strict parsing of JSON files that may be hand-edited, with a line number in each error."""

import difflib
import json
import math
import re
from collections.abc import Collection, Iterator
from typing import Any, NamedTuple

from app.errors import UserError
from app.storage.disk import MAX_FILE_BYTES, describe_size_limit
from app.storage.text_encoding import detect_encoding
from calc.core.errors import describe_value
from calc.core.text import RichText, make_translator, truncate_text

_ = make_translator("files")

MAX_DEPTH = 32
MAX_INTEGER_LENGTH = 1000

JsonPath = tuple[str | int, ...]  # the keys and indices that lead to a value

_STRING_REGEX = r'"(?:[^"\\]++|\\.)*+"'
_TOKEN_PATTERN = re.compile(_STRING_REGEX + r'|[{}\[\],]|[^\s{}\[\],:"]+')
_NUMBER_PATTERN = re.compile(r"-?[0-9]+(?P<fraction>(?:\.[0-9]+)?(?:[eE][-+]?[0-9]+)?)")
_PADDING = " \t\n" + chr(0)  # a power failure can leave NUL bytes at the end of a file
_NON_FINITE_LITERALS = ("NaN", "Infinity", "-Infinity")


class JsonDocument:
    """A parsed JSON object, `root`. `notices` list the assumptions made to decode it.

    The constructor raises `UserError` if `data` is too large or is not a strictly valid JSON object.
    """

    def __init__(self, data: bytes) -> None:
        if len(data) > MAX_FILE_BYTES:
            raise UserError(describe_size_limit(MAX_FILE_BYTES))
        text, self.notices = _decode_text(data)
        self._text = text.replace("\r\n", "\n").replace("\r", "\n")
        self.root = self._parse_root()

    def make_error(self, json_path: JsonPath, error_message: RichText) -> UserError:
        """Create an error with the line number of `json_path`, or of its nearest existing ancestor."""
        offset = depth = 0
        for token in _iter_tokens(self._text):
            if token.json_path == json_path[: len(token.json_path)] and len(token.json_path) > depth:
                offset, depth = token.offset, len(token.json_path)
            if depth == len(json_path):
                break
        return self._make_error_at(offset, error_message)

    def require_object(
        self, value: Any, json_path: JsonPath, valid_keys: Collection[str] | None = None
    ) -> dict[str, Any]:
        """Return `value`. Raise `UserError` if it is not an object or has a key outside `valid_keys`."""
        if not isinstance(value, dict):
            raise self.make_error(
                json_path,
                _(
                    "“{key}” must hold keys and values in curly brackets; got {value}",
                    key=_format_json_path(json_path),
                    value=describe_value(value),
                ),
            )
        for key in value:
            if valid_keys is not None and key not in valid_keys:
                raise self.make_error((*json_path, key), _describe_unknown_key(truncate_text(key), valid_keys))
        return value

    def require_list(self, value: Any, json_path: JsonPath) -> list[Any]:
        """Return `value`. Raise `UserError` if it is not a list."""
        if not isinstance(value, list):
            raise self.make_error(
                json_path,
                _(
                    "“{key}” must be a list in square brackets; got {value}",
                    key=_format_json_path(json_path),
                    value=describe_value(value),
                ),
            )
        return value

    def require_string(self, value: Any, json_path: JsonPath) -> str:
        """Return `value`. Raise `UserError` if it is not a string."""
        if not isinstance(value, str):
            raise self.make_error(
                json_path,
                _(
                    "“{key}” must be text in double quotes; got {value}",
                    key=_format_json_path(json_path),
                    value=describe_value(value),
                ),
            )
        return value

    def require_keys(self, mapping: dict[str, Any], json_path: JsonPath, *keys: str) -> None:
        """Raise `UserError` if `mapping` lacks one of `keys`, naming a similar key if there is one."""
        for key in keys:
            if key not in mapping:
                for misspelled_key in difflib.get_close_matches(key, map(truncate_text, mapping), n=1, cutoff=0.75):
                    raise self.make_error((*json_path, misspelled_key), _describe_unknown_key(misspelled_key, [key]))
                raise self.make_error(json_path, _("the key “{key}” is missing", key=key))

    def _make_error_at(self, offset: int, error_message: RichText) -> UserError:
        return _make_line_error(self._text.count("\n", 0, offset) + 1, error_message)

    def _parse_root(self) -> dict[str, Any]:
        if not self._text.strip(_PADDING):
            raise UserError(_("the file is empty"))
        if not self._text.lstrip().startswith(("{", "[")):
            raise make_wrong_format_error()
        try:
            root = json.loads(
                self._text,
                object_pairs_hook=_build_unique_dict,
                parse_float=_parse_float,
                parse_int=_parse_integer,
                parse_constant=_parse_float,
            )
            _check_depth(root)
        except json.JSONDecodeError as error:
            raise self._make_error_at(*_describe_syntax_error(error)) from error
        except (ValueError, RecursionError) as error:
            # json.loads reports no position for these errors, so a slower tokenizer locates them.
            raise self._make_error_at(*next(_iter_violations(self._text))) from error
        if not isinstance(root, dict):
            raise make_wrong_format_error()
        return root


def make_wrong_format_error() -> UserError:
    """Create the error for a file that is not in a TeploCalc format."""
    return UserError(_("it is not a TeploCalc file"))


def _make_line_error(line_number: int, error_message: RichText) -> UserError:
    return UserError(_("line {line}: {cause}", line=line_number, cause=error_message))


def _format_json_path(json_path: JsonPath) -> str:
    return "".join(f"[{segment + 1}]" if isinstance(segment, int) else f".{segment}" for segment in json_path).lstrip(
        "."
    )


def _describe_unknown_key(key: str, valid_keys: Collection[str]) -> RichText:
    for suggestion in difflib.get_close_matches(key, valid_keys, n=1):
        return _("unknown key “{key}”. Did you mean “{suggestion}”?", key=key, suggestion=suggestion)
    return _("unknown key “{key}”. Known: {valid_values}", key=key, valid_values=", ".join(valid_keys))


def _decode_text(data: bytes) -> tuple[str, tuple[RichText, ...]]:
    encoding = detect_encoding(data, code_pages=("cp1251",))  # Notepad's "ANSI"
    try:
        text = data.decode(encoding)
    except UnicodeDecodeError as error:
        valid_prefix = error.object[: error.start].decode(encoding, "replace")
        if not valid_prefix.lstrip().startswith("{"):
            raise make_wrong_format_error() from error
        is_truncated = error.reason in ("unexpected end of data", "truncated data")
        cause = _describe_truncation() if is_truncated else _("the text is damaged, or its encoding is not UTF-8")
        raise _make_line_error(valid_prefix.count("\n") + 1, cause) from error
    notice = _("The file is not in UTF-8 and was read as Windows-1251. Check the names in it")
    return text, (notice,) if encoding == "cp1251" else ()


def _describe_truncation() -> RichText:
    return _("the file is cut off here, or a closing bracket is missing")


def _describe_syntax_error(error: json.JSONDecodeError) -> tuple[int, RichText]:
    text_before, text_after = error.doc[: error.pos].rstrip(), error.doc[error.pos :].rstrip(_PADDING)
    is_partial_token = re.fullmatch(r"[\w.+-]*", text_after) and error.msg != "Extra data"
    if is_partial_token or error.msg.startswith("Unterminated") or re.fullmatch(r"u[0-9a-fA-F]{0,4}", text_after):
        return min(error.pos, len(error.doc.rstrip())), _describe_truncation()
    if re.match(r",\s*[}\]]", text_before[-1:] + text_after) or re.match(r",\s*[}\]]", text_after):
        return error.pos if text_after[0] == "," else len(text_before), _(
            "there is a trailing comma before a closing bracket"
        )
    if re.fullmatch(r"[0-9],[0-9]", error.doc[max(error.pos - 2, 0) : error.pos + 1]):
        return error.pos, _("in this file a number takes a decimal point, not a comma")
    if error.msg.startswith("Invalid control"):
        return error.pos, _("a closing quote is missing, or the text holds a control character")
    snippet = truncate_text(text_after.partition("\n")[0], 20)
    if error.msg.startswith("Expecting ','"):
        return error.pos, _("a comma or a closing bracket is missing before “{text}”", text=snippet)
    return error.pos, _("“{text}” is not valid JSON here", text=snippet)


def _build_unique_dict(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    mapping = dict(pairs)
    if len(mapping) < len(pairs):
        raise ValueError(f"duplicate key: {len(pairs)} pairs have {len(mapping)} distinct keys")
    return mapping


def _parse_float(text: str) -> float:
    value = float(text)
    if not math.isfinite(value) or (value == 0 and text.lower().partition("e")[0].strip("-0.")):
        raise ValueError(text)
    return value


def _parse_integer(text: str) -> int:
    if len(text) > MAX_INTEGER_LENGTH:
        raise ValueError(f"integer length {len(text)} exceeds {MAX_INTEGER_LENGTH}")
    return int(text)


def _check_depth(root: Any) -> None:
    level = [root]
    for _depth in range(MAX_DEPTH):
        children = (container.values() if type(container) is dict else container for container in level)
        level = [value for values in children for value in values if type(value) in (dict, list)]
    if level:
        raise ValueError(f"nesting depth exceeds {MAX_DEPTH}")


class _Token(NamedTuple):
    """A key, or the start of a value."""

    json_path: JsonPath
    offset: int
    text: str
    is_duplicate: bool = False


def _iter_tokens(text: str) -> Iterator[_Token]:
    """Yield the keys and value starts of `text`. The tokens are reliable only up to the first syntax error."""
    json_path: list[Any] = []
    key_stack: list[set[str] | None] = []  # the keys seen in each open object; None for a list
    expects_key = False
    for match in _TOKEN_PATTERN.finditer(text):
        token = match[0]
        if token in "}]":
            del json_path[-1], key_stack[-1]
            expects_key = False
        elif token == ",":
            expects_key = key_stack[-1] is not None
            json_path[-1] = "" if expects_key else json_path[-1] + 1
        elif expects_key and (seen_keys := key_stack[-1]) is not None:
            json_path[-1] = json.loads(token) if "\\" in token else token[1:-1]
            yield _Token(tuple(json_path), match.start(), token, json_path[-1] in seen_keys)
            seen_keys.add(json_path[-1])
            expects_key = False
        else:
            yield _Token(tuple(json_path), match.start(), token)
            if token in "{[":
                expects_key = token == "{"
                json_path.append("" if expects_key else 0)
                key_stack.append(set() if expects_key else None)


def _iter_violations(text: str) -> Iterator[tuple[int, RichText]]:
    """Yield the offset and message of each duplicate key, excessive nesting, and non-finite or out-of-range number."""
    for token in _iter_tokens(text):
        if token.is_duplicate:
            yield token.offset, _("the key “{key}” is given twice", key=truncate_text(token.json_path[-1]))
        elif token.text in "{[" and len(token.json_path) >= MAX_DEPTH:
            yield token.offset, _("brackets are nested deeper than the limit of {count}", count=MAX_DEPTH)
        elif token.text.startswith(_NON_FINITE_LITERALS):
            yield (
                token.offset,
                _(
                    "“{key}” is {text}, not a finite number",
                    key=_get_innermost_key(token),
                    text=truncate_text(token.text),
                ),
            )
        elif number := _NUMBER_PATTERN.match(token.text):
            try:
                (_parse_float if number["fraction"] else _parse_integer)(number[0])
            except ValueError:
                yield token.offset, _("the number in “{key}” is too large or too small", key=_get_innermost_key(token))


def _get_innermost_key(token: _Token) -> str:
    return truncate_text(next((segment for segment in reversed(token.json_path) if isinstance(segment, str)), ""))
