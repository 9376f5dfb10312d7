"""Write diff-friendly JSON: one setting, input or table row per line."""

import json
import math
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from typing import Any


def _to_json_value(value: Any) -> Any:
    """Convert `value` to JSON types.

    Unsupported values become strings, which their fields reject later, so saving never fails.
    """
    if isinstance(value, Mapping):
        return {str(key): _to_json_value(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_to_json_value(item) for item in value]
    if hasattr(value, "tolist"):  # numpy's numbers and arrays
        return _to_json_value(value.tolist())
    if isinstance(value, float):
        return value if math.isfinite(value) else str(value)
    return value if value is None or isinstance(value, str | int) else str(value)


_encode_strict = json.JSONEncoder(ensure_ascii=False, allow_nan=False).encode


def _format_inline(value: Any) -> str:
    try:
        return _encode_strict(value)
    except (TypeError, ValueError):
        return _encode_strict(_to_json_value(value))


# A raw NUL cannot occur in JSON, so it marks the separators unambiguously.
_encode_nul_separated = json.JSONEncoder(
    ensure_ascii=False, allow_nan=False, separators=("\0", ": "), check_circular=False
).encode


def _format_rows(rows: Sequence[Any]) -> Iterable[str]:
    """Return one JSON line for each of `rows`, with a single encoder call if possible, for speed."""
    with suppress(TypeError, ValueError):
        lines = _encode_nul_separated(rows)[1:-1].replace("}\0{", "}\n{").replace("\0", ", ").split("\n")
        if len(lines) == len(rows) and set(map(type, rows)) == {dict}:
            return lines
    return map(_format_inline, rows)


def _format_indented(value: Any, remaining_depth: int, indent: str) -> str:
    inner_indent = indent + " "
    lines: Iterable[str]
    if remaining_depth > 1 and value and isinstance(value, dict):
        lines = (
            f"{_format_inline(str(key))}: {_format_indented(item, remaining_depth - 1, inner_indent)}"
            for key, item in value.items()
        )
        brackets = "{}"
    elif remaining_depth and isinstance(value, list | tuple) and any(isinstance(item, dict) for item in value):
        lines = (
            (_format_indented(item, remaining_depth - 1, inner_indent) for item in value)
            if remaining_depth > 2
            else _format_rows(value)
        )
        brackets = "[]"
    else:
        return _format_inline(value)
    body = f",\n{inner_indent}".join(lines)
    return f"{brackets[0]}\n{inner_indent}{body}\n{indent}{brackets[1]}"


def encode_json(root: dict[str, Any], row_depth: int) -> bytes:
    """Encode `root` as UTF-8 JSON. Table rows are nested `row_depth` brackets deep and take one line each."""
    # A lone surrogate has no UTF-8; its backslash form is also its JSON escape.
    return (_format_indented(root, row_depth, "") + "\n").encode("utf-8", "backslashreplace")
