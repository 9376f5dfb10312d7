"""The structure that the office's files share: a format name, a version and a list of entries."""

from typing import Any

from app.storage.format import check_version
from app.storage.json_reading import JsonDocument
from app.storage.json_writing import encode_json


def parse_entries(document: JsonDocument, format_name: str, max_version: int) -> list[Any]:
    """Return the entries of `document`. Raise `UserError` for another format, a newer version or a wrong structure."""
    check_version(document, format_name, max_version)
    root = document.require_object(document.root, (), ("format", "version", "entries"))
    document.require_keys(root, (), "entries")
    return document.require_list(root["entries"], ("entries",))


def encode_entries(entries: list[dict[str, Any]], format_name: str, version: int) -> bytes:
    """Encode `entries` as the content of a file, one entry per line."""
    return encode_json({"format": format_name, "version": version, "entries": entries}, row_depth=2)
