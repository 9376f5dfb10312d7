"""The error type for user-facing failures, and the log of unexpected exceptions."""

import os
import traceback
from datetime import datetime
from pathlib import Path

from platformdirs import user_data_path

from calc.core.errors import UserError as UserError
from calc.core.text import RichText, make_translator
from calc.version import VERSION

_ = make_translator("app")


def get_data_directory() -> Path:
    """Return the directory for settings, recovery files and the log. `TEPLOCALC_DATA` overrides it."""
    return Path(os.environ.get("TEPLOCALC_DATA") or user_data_path("TeploCalc", appauthor=False))


def log_unexpected_error(error: BaseException) -> RichText:
    """Append the traceback of `error` to errors.log, and return a message that names the log's path."""
    log_path = get_data_directory() / "errors.log"
    summary = f"{type(error).__name__}: {error}"[:200]
    try:
        log_path.parent.mkdir(parents=True, exist_ok=True)
        with log_path.open("a", encoding="utf-8", errors="backslashreplace") as file:
            file.write(f"\n{datetime.now().isoformat(timespec='seconds')} TeploCalc {VERSION}\n")
            traceback.print_exception(error, file=file)
    except OSError:
        return _("An unexpected error ({cause}). The log could not be written", cause=summary)
    return _("An unexpected error ({cause}). The details are in {log}", cause=summary, log=str(log_path))
