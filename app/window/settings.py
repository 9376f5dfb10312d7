"""Persistent settings, stored in an INI file in the user's data directory."""

import json
from dataclasses import asdict, fields, replace
from pathlib import Path
from typing import Any, TypeVar

from PySide6.QtCore import QLocale, QSettings

from app.errors import get_data_directory
from app.project.model import Project
from app.project.title_block import TitleBlock
from calc.core.text import LANGUAGES

T = TypeVar("T")
_MAX_RECENT_FILES = 8


class Settings:
    """Read and write JSON-encoded values in settings.ini."""

    def __init__(self) -> None:
        self._store = QSettings(str(get_data_directory() / "settings.ini"), QSettings.Format.IniFormat)

    def get(self, key: str, default: T) -> T:
        """Return the value of `key`, or `default` if it is missing, corrupt or of another type than `default`."""
        try:
            value = json.loads(str(self._store.value(key, "null")))
        except ValueError:
            return default
        return value if isinstance(value, type(default)) else default

    def set(self, key: str, value: Any) -> None:
        self._store.setValue(key, json.dumps(value))
        self._store.sync()

    @property
    def language(self) -> str:
        stored_language = self.get("language", "")
        if stored_language in LANGUAGES:
            return stored_language
        return "ru" if any(name.startswith("ru") for name in QLocale.system().uiLanguages()[:1]) else "en"

    @property
    def recent_files(self) -> list[Path]:
        return [Path(str(name)) for name in self.get("recent_files", list[str]())]

    def add_recent_file(self, path: Path) -> None:
        """Move `path` to the top of the recent files."""
        other_paths = [str(other) for other in self.recent_files if other != path]
        self.set("recent_files", [str(path), *other_paths][:_MAX_RECENT_FILES])

    @property
    def catalogue_directory(self) -> Path:
        return Path(self.get("catalogue_folder", "") or get_data_directory() / "catalogues")

    def save_title_block_defaults(self, block: TitleBlock) -> None:
        """Store `block` for new projects, without its designation, object, date and revisions."""
        self.set("title_block", asdict(replace(block, designation="", object="", date="", revisions=())))

    def create_blank_project(self) -> Project:
        """Create an empty project with the UI language and the stored title block defaults."""
        stored_values = self.get("title_block", dict[str, str]())
        texts = {
            field.name: str(stored_values.get(field.name, "")) for field in fields(TitleBlock) if field.default == ""
        }
        block = TitleBlock(**texts, revisions=())
        return Project(language=self.language, title_block=block)
