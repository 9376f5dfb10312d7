"""A cache of the office catalogues for the forms."""

from collections.abc import Callable

from app.errors import UserError
from app.office.catalogues import OfficeCatalogues
from app.window.settings import Settings
from calc.core.catalogue import Catalogue, CatalogueEntry
from calc.core.text import RichText


class CatalogueCache:
    """Cache catalogue entries between keystrokes, because the directory may be on a slow network drive."""

    def __init__(self, settings: Settings, show_status: Callable[[RichText], None]) -> None:
        self._settings, self._show_status = settings, show_status
        self._entries: dict[str, tuple[CatalogueEntry, ...]] = {}

    def get_entries(self, catalogue: Catalogue) -> tuple[CatalogueEntry, ...]:
        """Return the built-in and office entries of `catalogue`.

        On a read error, report it and return the built-in ones.
        """
        if catalogue.key not in self._entries:
            try:
                self._entries[catalogue.key] = OfficeCatalogues(self._settings.catalogue_directory).read_entries(
                    catalogue
                )
            except UserError as error:
                self._entries[catalogue.key] = catalogue.entries
                self._show_status(error.error_message)
        return self._entries[catalogue.key]

    def clear(self) -> None:
        self._entries.clear()
