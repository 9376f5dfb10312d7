"""Apply the `--set KEY=VALUE` arguments of `teplocalc layout` to the design data."""

from collections.abc import Mapping, Sequence
from typing import Any

from app.errors import UserError
from app.project.add_calculation import ensure_design_data
from app.project.evaluation import Evaluator
from app.project.model import Project
from calc.core.errors import InvalidValueError
from calc.core.expression import Var
from calc.core.fields import Field
from calc.core.precision import convert_integral_float
from calc.core.tables import TableField
from calc.core.text import make_translator, truncate_text
from calc.registry import DESIGN_DATA, load_module

_ = make_translator("links")


def apply_settings(project: Project, arguments: Sequence[str], evaluator: Evaluator) -> Project:
    """Return `project` with each KEY=VALUE of `arguments` set in its design data, which are added if absent.

    Raise `UserError` for an unknown key, an invalid value, or an input that the other inputs make inactive.
    """
    input_set = load_module(DESIGN_DATA).inputs
    settings = dict(_parse_setting(argument, input_set.fields, project.gravity_m_s2) for argument in arguments)
    project, _evaluations = ensure_design_data(project, evaluator.evaluate(project))
    design_data = next(item for item in project.calculations if item.module == DESIGN_DATA).with_inputs(settings)
    if inactive_keys := settings.keys() - input_set.get_active_fields(design_data.inputs).keys():
        text = _(
            "--set {key} would have no effect, because the design data hold the value itself. Set that value instead",
            key=min(inactive_keys),
        )
        raise UserError(text)
    return project.with_calculation(design_data)


def _parse_setting(argument: str, fields: Mapping[str, Field[Any]], gravity: float) -> tuple[str, Any]:
    key, separator, text = map(str.strip, argument.partition("="))
    settable_keys = [name for name, field in fields.items() if not isinstance(field, TableField)]
    if not separator or key not in settable_keys:
        message = _(
            "--set {argument}: expected KEY=VALUE with one of these keys: {keys}",
            argument=truncate_text(argument),
            keys=", ".join(settable_keys),
        )
        raise UserError(message)
    try:
        return key, _to_raw_value(fields[key].parse(text, gravity))
    except InvalidValueError as error:
        raise UserError(fields[key].make_diagnostic(error.error_message).full_text) from None


def _to_raw_value(value: Any) -> Any:
    if isinstance(value, tuple):
        return list(map(_to_raw_value, value))
    return convert_integral_float(value.value) if isinstance(value, Var) else value
