"""The sheet declaration that each module's `forms` package exports as `SHEET`."""

from collections.abc import Callable
from dataclasses import dataclass, field
from importlib import import_module
from typing import Any, Generic

from calc.core.module import Inputs, Module
from calc.core.outcome import Details, Outcome
from calc.core.text import RichText
from calc.core.usage import Usage
from forms.sheet.frame import A4, Paper
from forms.sheet.sketch import Sketch


@dataclass(frozen=True)
class Diagram(Generic[Details]):
    """A drawing that gets a separate sheet in an album."""

    title: RichText
    draw: Callable[[Sketch, Outcome[Details]], None]


@dataclass(frozen=True)
class SheetStyle(Generic[Inputs, Details]):
    """A module's sketch and paper.

    `draw(sketch, inputs, outcome)` must fill any height from `min_height` to `max_height` (mm).
    """

    module: Module[Inputs, Details]  # binds the type parameters of `draw` to the module's
    draw: Callable[[Sketch, Inputs, Outcome[Details]], None]
    min_height: float = 36.0
    max_height: float = 52.0
    diagram: Diagram[Details] | None = field(default=None, kw_only=True)
    paper: Paper = A4
    can_use_a3: bool = False  # switch to A3 rather than truncate tables
    # With `can_use_a3`, lower the sketch before switching to A3.
    prefers_low_sketch: bool = field(default=False, kw_only=True)
    # returns the outcome to print, given what the project takes from it
    restrict: Callable[[Outcome[Details], Usage], Outcome[Details]] | None = None
    # the sketch size for DXF export, where no page limits it
    compute_cad_size: Callable[[Outcome[Details]], tuple[float, float]] | None = None


def load_sheet_style(module: str) -> SheetStyle[Any, Any]:
    """Import and return the sheet style of `module`."""
    style: SheetStyle[Any, Any] = import_module(f"forms.modules.{module}").SHEET
    return style


def build_sketch(outcome: Outcome, language: str, width: float, height: float) -> Sketch:
    """Draw the sketch of `outcome` on a new canvas of `width` × `height` (mm)."""
    sketch = Sketch(width, height, language)
    load_sheet_style(outcome.module).draw(sketch, outcome.inputs, outcome)
    return sketch
