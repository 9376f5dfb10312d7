"""Exit statuses and stderr messages shared by the commands."""

from __future__ import annotations

import sys
from collections.abc import Iterable
from pathlib import Path
from typing import TYPE_CHECKING

from app.language import detect_system_language
from calc.core.text import make_translator

if TYPE_CHECKING:
    from app.project.evaluation import Evaluation

_ = make_translator("app")

EXIT_PASSED, EXIT_FAILED, EXIT_INVALID = 0, 1, 2
_MAX_REPORTED_ERRORS = 20


def print_error(text: str) -> None:
    """Print `text` to stderr."""
    print(text, file=sys.stderr)


def report_backup(backup: Path | None) -> None:
    """Print the path `backup` to stderr, unless it is None."""
    if backup:
        print_error(
            _("The replaced file was backed up to {path}", path=str(backup)).to_plain_text(detect_system_language())
        )


def report_errors(evaluations: Iterable[Evaluation], language: str) -> int:
    """Print the input errors of `evaluations` to stderr in `language`, and return the exit status."""
    status = EXIT_PASSED
    for evaluation in evaluations:
        status = max(status, {"ok": EXIT_PASSED, "failed": EXIT_FAILED}.get(evaluation.status, EXIT_INVALID))
        for error in evaluation.errors[:_MAX_REPORTED_ERRORS]:
            print_error(f"{evaluation.calculation.id}: {error.format_line(language)}")
        if (omitted_count := len(evaluation.errors) - _MAX_REPORTED_ERRORS) > 0:
            print_error(
                f"{evaluation.calculation.id}: {_('and {count} more', count=omitted_count).to_plain_text(language)}"
            )
    return status
