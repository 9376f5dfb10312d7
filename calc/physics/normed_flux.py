"""The normed heat flux of СП 61.13330.2012, clause 6.1, by pipe, laying, operating hours and region."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from calc.core.expression import FloatArray
from calc.core.fields import ChoiceField, FieldGroup
from calc.core.norms import INSULATION_2012, Citation
from calc.core.provenance import design_default
from calc.core.quantities import Quantity
from calc.core.text import make_translator
from calc.physics.normed_flux_tables import PAIR_TEMP_SUMS, ROWS_BY_TABLE, SINGLE_PIPE_TEMPS
from calc.physics.pipe_sizes import find_nominal_size

_ = make_translator("insulation")

DEFAULT_YEARLY_HOURS = 8400
DEFAULT_REGION = "european"
REGION_FACTOR_ORIGIN = INSULATION_2012.cite_table("13")

_MAX_SEASONAL_HOURS = 5000
# Laying -> table numbers for over `_MAX_SEASONAL_HOURS` a year, and for that or less.
_TABLE_NUMBERS = {"above_ground": ("2", "3"), "channel": ("8", "9"), "buried": ("11", "12")}
_REGION_FACTORS = {
    "european": {"above_ground": 1.0, "channel": 1.0, "buried": 1.0},
    "urals_siberia": {"above_ground": 0.98, "channel": 0.95, "buried": 0.94},
    "far_east_north": {"above_ground": 0.96, "channel": 0.92, "buried": 0.9},
}
# Outer diameter (mm) -> DN, to interpolate the DN of a pipe that belongs to no known series.
_DN_BY_OD = {18: 15, 32: 25, 57: 50, 108: 100, 159: 150, 219: 200, 325: 300, 530: 500, 720: 700, 1420: 1400}


def make_region_field(group: FieldGroup) -> ChoiceField:
    """Create the input field, in `group`, for the region that scales the normed flux."""
    regions = {
        "european": _("European Russia"),
        "urals_siberia": _("Urals, Siberia"),
        "far_east_north": _("Far East, Far North"),
    }
    return ChoiceField(
        _("Region for the normed flux"),
        regions,
        default=design_default(DEFAULT_REGION),
        group=group,
        quantity=Quantity.FLUX_REGION,
        hint=_("Lowers the flux by up to 10 %. Areas equated to the Far North count as it"),
    )


def interpolate_linear(x: ArrayLike, points: ArrayLike, values: ArrayLike) -> FloatArray:
    """Interpolate `values` at `x` linearly between `points`, and extrapolate the end segments."""
    queries, xs, ys = (np.asarray(array, dtype=np.float64) for array in (x, points, values))
    left_index = np.clip(np.searchsorted(xs, queries) - 1, 0, len(xs) - 2)
    fraction = (queries - xs[left_index]) / (xs[left_index + 1] - xs[left_index])
    return np.asarray(ys[left_index] + fraction * (ys[left_index + 1] - ys[left_index]))


def _estimate_dn(pipe_od: float) -> float:
    return find_nominal_size(pipe_od) or float(interpolate_linear(pipe_od, list(_DN_BY_OD), list(_DN_BY_OD.values())))


@dataclass(frozen=True)
class FluxNorm:
    """The normed flux in one laying: of the pair underground, or of the supply pipe above ground.

    The temperatures are annual means in °C. Pipes are looked up by `pipe_od`, the outer diameter in mm.
    """

    laying: str
    supply_temp: float
    return_temp: float
    yearly_hours: float = DEFAULT_YEARLY_HOURS
    region: str = DEFAULT_REGION

    @property
    def origin(self) -> Citation:
        return INSULATION_2012.cite_table(self._table_number)

    @property
    def region_factor(self) -> float:
        return _REGION_FACTORS[self.region][self.laying]

    @property
    def _table_number(self) -> str:
        return _TABLE_NUMBERS[self.laying][self.yearly_hours <= _MAX_SEASONAL_HOURS]

    @property
    def _column_temps(self) -> tuple[int, ...]:
        return SINGLE_PIPE_TEMPS if self.laying == "above_ground" else PAIR_TEMP_SUMS

    @property
    def _lookup_temp(self) -> float:
        return self.supply_temp if self.laying == "above_ground" else self.supply_temp + self.return_temp

    def interpolate_table(self, pipe_od: ArrayLike) -> FloatArray:
        """Interpolate the table's flux (W/m) for `pipe_od`, extrapolating beyond its range."""
        rows = ROWS_BY_TABLE[self._table_number]
        column = [interpolate_linear(self._lookup_temp, self._column_temps, fluxes) for fluxes in rows.values()]
        return interpolate_linear(np.vectorize(_estimate_dn, otypes=[float])(pipe_od), list(rows), column)

    def compute_flux(self, pipe_od: ArrayLike) -> FloatArray:
        """Compute the normed flux (W/m) for `pipe_od` in the region, by formula (2)."""
        return self.region_factor * self.interpolate_table(pipe_od)

    def is_tabulated(self, pipe_od: float) -> bool:
        """Return whether `pipe_od` and the temperatures lie within the table."""
        dns, temps = ROWS_BY_TABLE[self._table_number], self._column_temps
        return min(dns) <= _estimate_dn(pipe_od) <= max(dns) and temps[0] <= self._lookup_temp <= temps[-1]
