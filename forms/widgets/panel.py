"""The base class and loader of module-specific form tabs."""

from collections.abc import Mapping
from importlib import import_module
from importlib.util import find_spec
from typing import Any, ClassVar

from PySide6.QtCore import QPoint, Signal
from PySide6.QtWidgets import QWidget

from calc.core.outcome import Outcome
from calc.core.text import TranslatableText


class ModulePanel(QWidget):
    """Add a tab to a module's form. Subclass it as `Panel` in forms/modules/<module>/panel.py."""

    title: ClassVar[TranslatableText]
    is_wide: ClassVar[bool] = False  # the form needs more width than the sheet preview
    edited = Signal(object)  # a dict of input keys and their new raw values
    section_menu_requested = Signal(
        str, int, QPoint
    )  # a right click on a section: its table, its row, the global position
    proposal_selected = Signal(str)  # the `purpose` of a proposal; the window selects its calculation

    def __init__(self, language: str) -> None:
        super().__init__()
        self.language = language

    def show_inputs(self, inputs: Mapping[str, Any]) -> None:
        """Receive the raw `inputs`, for a panel that edits a table. Called before `show_outcome`."""

    def show_outcome(self, outcome: Outcome | None) -> None:
        """Display `outcome`, which is None if there is no current result. Called only for the current tab."""
        raise NotImplementedError


def create_panel(module: str, language: str) -> ModulePanel | None:
    """Create the `Panel` of `module`; return None if the module has none."""
    name = f"forms.modules.{module}.panel"
    return import_module(name).Panel(language) if find_spec(name) else None
