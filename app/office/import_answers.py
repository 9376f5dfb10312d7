"""The office's answers to import questions, stored by module and set of headers."""

from collections.abc import Iterable, Mapping
from pathlib import Path

from app.errors import UserError
from app.office.entries import encode_entries, parse_entries
from app.storage.disk import make_read_error, make_write_error, read_bytes, wrap_os_errors, write_atomically
from app.storage.json_reading import JsonDocument

FORMAT, VERSION = "teplocalc-import-answers", 1

AnswersKey = tuple[str, frozenset[str]]  # the module and the table's headers
Answers = dict[str, str]  # keyed by "role:HEADER", "unit:HEADER", "word:ROLE:WORD" or "question:NAME"


def make_answers_key(module: str, headers: Iterable[str]) -> AnswersKey:
    """Return the key of a table of `module`, which ignores the order and case of `headers`."""
    return module, frozenset(header.casefold() for header in headers if header)


class OfficeImportAnswers:
    """Reads and writes import-answers.json in `directory`."""

    def __init__(self, directory: Path) -> None:
        self.path = directory / "import-answers.json"

    def read_answers(self) -> dict[AnswersKey, Answers]:
        """Return the saved answers, or {} if the file does not exist. Raise `UserError` if it cannot be read."""
        with wrap_os_errors(self.path, make_read_error):
            if not self.path.exists():
                return {}
        data = read_bytes(self.path)
        try:
            document = JsonDocument(data)
            entries = parse_entries(document, FORMAT, VERSION)
            return dict(_parse_entry(document, index, entry) for index, entry in enumerate(entries))
        except UserError as error:
            raise make_read_error(self.path, error.error_message) from error

    def save_answers(self, answers_by_key: Mapping[AnswersKey, Answers]) -> None:
        """Replace the entries that `answers_by_key` has, and keep the others. Empty answers delete their entry."""
        saved_answers = self.read_answers()
        merged_answers = {key: answers for key, answers in {**saved_answers, **answers_by_key}.items() if answers}
        if merged_answers != saved_answers:
            entries = [
                {"module": module, "headers": sorted(headers), "answers": answers}
                for (module, headers), answers in merged_answers.items()
            ]
            with wrap_os_errors(self.path, make_write_error):
                self.path.parent.mkdir(parents=True, exist_ok=True)
            write_atomically(self.path, encode_entries(entries, FORMAT, VERSION))


def _parse_entry(document: JsonDocument, index: int, value: object) -> tuple[AnswersKey, Answers]:
    path = ("entries", index)
    entry = document.require_object(value, path)
    document.require_keys(entry, path, "module", "headers", "answers")
    headers = document.require_list(entry["headers"], (*path, "headers"))
    answers = document.require_object(entry["answers"], (*path, "answers"))
    for text in (entry["module"], *headers, *answers.values()):
        document.require_string(text, path)
    return make_answers_key(entry["module"], headers), answers
