"""The calculation library, independent of the GUI, printing and project files."""

from collections.abc import Mapping
from typing import Any

from calc.core.errors import Diagnostic, InputError, describe_value
from calc.core.outcome import Outcome
from calc.core.recorder import ProgressCallback
from calc.core.text import make_translator
from calc.core.units import DEFAULT_GRAVITY, GRAVITIES
from calc.registry import MODULES, load_module
from calc.version import VERSION

__all__ = ["MODULES", "VERSION", "InputError", "Outcome", "calculate"]

_ = make_translator("core")


def calculate(
    module: str,
    inputs: Mapping[str, Any],
    gravity_m_s2: float = DEFAULT_GRAVITY,
    progress: ProgressCallback | None = None,
) -> Outcome:
    """Run the calculation `module` on `inputs` and return its outcome.

    Raise `InputError` for invalid inputs; a failed check does not raise. A long calculation calls `progress` with the
    completed fraction, and stops if that call raises.
    """
    definition = load_module(module)
    if gravity_m_s2 not in GRAVITIES:
        raise InputError(
            Diagnostic(_("Gravity must be 10 or 9.81; got {value}", value=describe_value(gravity_m_s2)), "gravity_m_s2")
        )
    if not isinstance(inputs, Mapping):
        raise InputError(
            Diagnostic(_("Expected an object of keys and values; got {value}", value=describe_value(inputs)), "inputs")
        )
    return definition.run(module, inputs, gravity_m_s2, progress)
