"""Look up the importer of a calculation module."""

from functools import cache
from importlib import import_module
from importlib.util import find_spec
from typing import TYPE_CHECKING

from calc.registry import MODULES

if TYPE_CHECKING:
    from app.importing.mapping.importer_spec import ImporterSpec


@cache
def has_importer(module: str) -> bool:
    """Return whether `module` declares an importer. The module is not loaded, because every module is queried."""
    return module in MODULES and find_spec(f"{__name__}.{module}") is not None


def list_importable_modules() -> list[str]:
    """List the keys of the modules that declare an importer."""
    return list(filter(has_importer, MODULES))


def get_default_import_module() -> str:
    """Return the key of the module that receives a table when none is specified."""
    return next(filter(has_importer, MODULES))


def load_importer(module: str) -> "ImporterSpec":
    """Load and return the `IMPORTER` that is declared for `module`."""
    importer: ImporterSpec = import_module(f"{__name__}.{module}").IMPORTER
    return importer
