"""The office's saved citations for values, checks and methods, stored in the catalogue directory."""

from collections.abc import Iterable
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any

from app.errors import UserError
from app.office.entries import encode_entries, parse_entries
from app.storage.backups import write_with_backup
from app.storage.disk import make_read_error, make_write_error, read_bytes, wrap_os_errors
from app.storage.json_reading import JsonDocument

FORMAT = "teplocalc-references"
VERSION = 1
_KEYS = ("module", "subject", "value", "text")


@dataclass(frozen=True)
class OfficeCitation:
    """A citation `text` for one `value` of `subject`: an input key, "check:<key>", or "method:" for the Method line.

    Field names are JSON keys.
    """

    module: str
    subject: str
    value: str
    text: str

    @property
    def lookup_key(self) -> tuple[str, str, str]:
        return self.module, self.subject, self.value


class OfficeCitations:
    """Reads and writes references.json in `directory`."""

    def __init__(self, directory: Path) -> None:
        self.path = directory / "references.json"

    def read_citations(self) -> list[OfficeCitation]:
        """Return the saved citations, or [] if the file does not exist. Raise `UserError` if it cannot be read."""
        with wrap_os_errors(self.path, make_read_error):
            if not self.path.exists():
                return []
        data = read_bytes(self.path)
        try:
            return _parse_citations(JsonDocument(data))
        except UserError as error:
            raise make_read_error(self.path, error.error_message) from error

    def save_citations(self, citations: Iterable[OfficeCitation]) -> None:
        """Add `citations` to the file, replacing those with the same `lookup_key`. Other entries are kept."""
        saved_citations = self.read_citations()
        merged_citations = list({citation.lookup_key: citation for citation in (*saved_citations, *citations)}.values())
        if merged_citations != saved_citations:
            with wrap_os_errors(self.path, make_write_error):
                self.path.parent.mkdir(parents=True, exist_ok=True)
            write_with_backup(self.path, encode_entries(list(map(asdict, merged_citations)), FORMAT, VERSION))


def _parse_citations(document: JsonDocument) -> list[OfficeCitation]:
    entries = parse_entries(document, FORMAT, VERSION)
    return [_parse_citation(document, index, row) for index, row in enumerate(entries)]


def _parse_citation(document: JsonDocument, index: int, row: Any) -> OfficeCitation:
    cells = document.require_object(row, ("entries", index), _KEYS)
    document.require_keys(cells, ("entries", index), *_KEYS)
    return OfficeCitation(*(document.require_string(cells[key], ("entries", index, key)) for key in _KEYS))
