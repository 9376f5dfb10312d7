"""The corrugations of both surfaces as one set of arrays, the upper ones first."""

from collections.abc import Callable

import numpy as np

import calc.modules.anti_icing.air as air
from calc.core.errors import Diagnostic, format_truncated_list
from calc.core.expression import Expr, FloatArray, Var, wrap_array
from calc.core.precision import HUNDREDTHS, RELATIVE_TOLERANCE
from calc.core.row_checks import BoolArray
from calc.core.text import FormattedNumber, RichText, make_translator
from calc.modules.anti_icing.inputs import REYNOLDS_COLUMNS, Inputs
from calc.modules.anti_icing.losses import ExitLossModel

_ = make_translator("anti_icing")


def compute_hydraulic_diameter(width: Expr, height: Expr) -> Expr:
    """Compute the hydraulic diameter of a rectangle, in the unit of `width` and `height`."""
    return 2 * width * height / (width + height)


def compute_required_flow(
    total_flow: Expr, share: Expr, area: Expr, flow_factor: Expr, weighted_area_sum: Expr
) -> Expr:
    """Compute a corrugation's part of its surface's `share` of `total_flow`, in proportion to `area`·`flow_factor`.

    `weighted_area_sum` is Σ(F·K) over the surface.
    """
    return total_flow * share * area * flow_factor / weighted_area_sum


class Corrugations:
    """The geometry and required flows, as arrays by corrugation index. `index_ranges` gives each surface's indices."""

    def __init__(self, inputs: Inputs) -> None:
        self._inputs = inputs
        upper_count = len(inputs.upper)
        self.count = upper_count + len(inputs.lower)
        index_ranges = {"upper": range(upper_count), "lower": range(upper_count, self.count)}
        self.index_ranges = {surface: index_range for surface, index_range in index_ranges.items() if index_range}
        self.width, self.height = self.get_input_column("width_mm"), self.get_input_column("height_mm")
        self.length, self.hole_count = self.get_input_column("length_mm"), self.get_input_column("holes")
        self.area = self.width * self.height
        self.aspect_ratio = np.minimum(self.width, self.height) / np.maximum(self.width, self.height)
        self.hydraulic_diameter = compute_hydraulic_diameter(wrap_array(self.width), wrap_array(self.height)).array
        flow_factor = self.get_input_column("flow_factor")
        self.weighted_area_sum = self.expand_by_surface(
            lambda s: float((self.area * flow_factor)[index_ranges[s]].sum())
        )
        share = self.expand_by_surface(lambda surface: self.get_flow_share(surface).value)
        self.required_flow = compute_required_flow(
            inputs.total_flow_kg_h,
            wrap_array(share),
            wrap_array(self.area),
            wrap_array(flow_factor),
            wrap_array(self.weighted_area_sum),
        ).array
        reynolds_columns = [var.value for var in inputs.values.get("end_hole_reynolds", ())] or REYNOLDS_COLUMNS
        has_end_holes = self.expand_by_surface(lambda surface: inputs.get_hole_position(surface) == "end") > 0
        self.exits = ExitLossModel(has_end_holes, np.array(reynolds_columns, dtype=np.float64))

    def get_input_column(self, key: str) -> FloatArray:
        """Return the input column `key` of both surfaces as one array."""
        return np.concatenate(
            [self._inputs.get_corrugation_table(surface).get_numbers(key) for surface in self.index_ranges]
        )

    def expand_by_surface(self, get_value: Callable[[str], float]) -> FloatArray:
        """Return `get_value(surface)` for each corrugation."""
        return np.concatenate(
            [np.full(len(index_range), float(get_value(surface))) for surface, index_range in self.index_ranges.items()]
        )

    def get_flow_share(self, surface: str) -> Expr:
        """Return the fraction of the total flow that goes to `surface`."""
        return self._inputs.upper_share if surface == "upper" else 1 - self._inputs.upper_share

    def locate_row(self, index: int) -> tuple[str, int]:
        """Return the surface of corrugation `index` and its row index in that surface's table."""
        return next(
            (surface, index - index_range.start)
            for surface, index_range in self.index_ranges.items()
            if index in index_range
        )

    def get_var(self, key: str, index: int) -> Var:
        """Return the input cell `key` of corrugation `index`."""
        surface, row_index = self.locate_row(index)
        return self._inputs.get_corrugation_table(surface).get_var(key, row_index)

    def format_name(self, index: int) -> RichText:
        """Return the display name of corrugation `index`."""
        surface, row_index = self.locate_row(index)
        if surface == "upper":
            return _("upper no. {number}", number=row_index + 1)
        return _("lower no. {number}", number=row_index + 1)

    def format_names(self, mask: BoolArray) -> RichText:
        """Return a truncated list of the names of the corrugations in `mask`."""
        return format_truncated_list(map(self.format_name, find_indices(mask)), max_items=3)

    def make_diagnostic(self, index: int, key: str, text: RichText) -> Diagnostic:
        """Return a diagnostic with `text` at column `key` of corrugation `index`."""
        surface, row_index = self.locate_row(index)
        return self._inputs.get_corrugation_table(surface).field.make_cell_diagnostic(row_index, key, text)

    def compute_open_ratio(self, hole_count: FloatArray, diameter: FloatArray) -> FloatArray:
        """Compute each corrugation's open ratio f with `hole_count` holes of `diameter` (mm)."""
        return air.compute_open_ratio(wrap_array(hole_count), wrap_array(diameter), wrap_array(self.area)).array

    def is_beyond_tables(self, open_ratio: FloatArray) -> BoolArray:
        """Return a mask of where `open_ratio` exceeds the range of the exit loss tables."""
        return open_ratio > self.exits.max_open_ratio * (1 + RELATIVE_TOLERANCE)

    def describe_excess_ratio(self, index: int, open_ratio: float) -> RichText:
        """Return the error message for corrugation `index`, whose `open_ratio` exceeds the range of the tables."""
        return _(
            "The holes take {ratio} of the corrugation's section, and the method ends at {limit}",
            ratio=FormattedNumber(open_ratio, precision=HUNDREDTHS.ceiling),
            limit=float(self.exits.max_open_ratio[index]),
        )

    def compute_hole_reynolds(
        self, flow: FloatArray, open_ratio: FloatArray, hole_count: FloatArray, viscosity: Expr
    ) -> FloatArray:
        """Compute the Reynolds number in one hole.

        `flow` (kg/h) is the whole corrugation's; `viscosity` is in µPa·s.
        """
        diameter = air.compute_hole_diameter(wrap_array(open_ratio), wrap_array(self.area), wrap_array(hole_count))
        return air.compute_reynolds(wrap_array(flow), diameter, wrap_array(open_ratio * self.area), viscosity).array


def find_indices(mask: BoolArray) -> list[int]:
    """Return the indices at which `mask` is true."""
    indices: list[int] = np.flatnonzero(mask).tolist()
    return indices
