"""The order of the water temperatures in a two-pipe network."""

from collections.abc import Iterator
from typing import Any

from calc.core.errors import Diagnostic
from calc.core.expression import Var
from calc.core.fields import NumericField
from calc.core.text import make_translator

_ = make_translator("physics")


def iter_return_temp_errors(
    return_field: NumericField[Any], return_temp: Var, supply_temp: Var, *, allow_equal: bool = False
) -> Iterator[Diagnostic]:
    """Yield an error at `return_field` unless `return_temp` is below `supply_temp`.

    Set `allow_equal` where the calculation does not need a temperature difference.
    """
    limit, value = supply_temp.formatted, return_temp.formatted
    if allow_equal and return_temp > supply_temp:
        text = _("The return cannot be hotter than the supply, {limit}; got {value}", limit=limit, value=value)
        yield return_field.make_diagnostic(text)
    elif not allow_equal and return_temp >= supply_temp:
        text = _("Must be below the supply temperature, {limit}; got {value}", limit=limit, value=value)
        yield return_field.make_diagnostic(text)
