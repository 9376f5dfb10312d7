"""The project's shared values, matched by quantity in the same way as a project's links."""

from collections.abc import Iterable, Mapping
from typing import Any

import calc.modules.design_data
from calc.core.errors import InputError, format_truncated_list
from calc.core.link_targets import LinkTargets
from calc.core.matching import find_catalogue_values, iter_catalogues, iter_shared_values, match_fields
from calc.core.outcome import Outcome
from calc.core.quantities import Quantity
from calc.core.text import make_translator
from calc.modules.layout.inputs import Inputs

_ = make_translator("layout")

QuantityValues = Mapping[Quantity, Any]


class SharedValues:
    """The shared values and catalogues of the network and the design data. Blank design data take their defaults."""

    def __init__(self, inputs: Inputs, outer_diameters: Iterable[float]) -> None:
        self.design_data: Outcome = inputs.design_data or _solve_default_design_data(inputs.network, outer_diameters)
        self.values = _collect_shared_values(inputs.network) | _collect_shared_values(self.design_data)
        self._catalogues = [table for _key, table in iter_catalogues(LinkTargets(self.design_data, {}))]

    def get_pipe_values(self, pipe_values: QuantityValues) -> dict[Quantity, Any]:
        """Return `pipe_values` extended with the pipe's insulation, depth and compensators from the design data."""
        catalogue_values: dict[Quantity, Any] = {}
        for catalogue in self._catalogues:
            catalogue_values |= find_catalogue_values(catalogue, pipe_values)
        return catalogue_values | dict(pipe_values)


def _collect_shared_values(outcome: Outcome) -> dict[Quantity, Any]:
    link_targets = LinkTargets(outcome, {})
    values: dict[Quantity, Any] = {}
    for quantity, key in iter_shared_values(link_targets):
        values.setdefault(quantity, link_targets.values[key].raw_value)
    return values


def _solve_default_design_data(network: Outcome, outer_diameters: Iterable[float]) -> Outcome:
    input_class = calc.modules.design_data.Inputs
    input_values = match_fields(input_class.fields, _collect_shared_values(network))
    default_diameters = {row_values["pipe_od_mm"] for row_values in input_class.with_defaults({})["pipe_sizes"]}
    input_values["pipe_sizes"] = [
        {"pipe_od_mm": pipe_od} for pipe_od in sorted(default_diameters.union(outer_diameters))
    ]
    try:
        return calc.modules.design_data.MODULE.run("design_data", input_values, network.gravity)
    except InputError as error:
        error_list = format_truncated_list((message.full_text for message in error.messages), max_items=2)
        text = _("The defaults do not suit this network. Give the design data. {causes}", causes=error_list)
        raise InputError(Inputs.design_data.make_diagnostic(text)) from error
