"""Select the sizes that the user left blank."""

import math
from collections.abc import Sequence

import numpy as np

from calc.core.errors import InputError
from calc.core.expression import FloatArray
from calc.core.precision import RELATIVE_TOLERANCE
from calc.core.tables import TableData
from calc.core.text import make_translator
from calc.modules.ducts.coefficients import MIN_BRANCH_AREA_RATIO, MIN_STRAIGHT_AREA_RATIO, get_max_branch_area_ratio
from calc.modules.ducts.inputs import AUTO, Inputs
from calc.modules.ducts.network import DuctNetwork
from calc.modules.ducts.sizes import DuctSize, is_unified_transition

_ = make_translator("ducts")


def get_velocity_limits(inputs: Inputs, network: DuctNetwork) -> FloatArray:
    """Return each section's velocity limit (m/s): its own if entered, otherwise the system's for a main or an end."""
    default_limits = [(inputs.max_velocity_m_s if legs else inputs.max_end_velocity_m_s).value for legs in network.legs]
    input_limits = network.rows.get_numbers("max_velocity_m_s")
    return np.where(np.isnan(input_limits), default_limits, input_limits)


def _get_size_cells(rows: TableData, row_index: int) -> dict[str, float]:
    return {key: float(rows.get_numbers(key)[row_index]) for key in ("diameter_mm", "width_mm", "height_mm")}


def list_available_sizes(inputs: Inputs, is_round: bool) -> list[DuctSize]:
    """Return the round or rectangular sizes of `inputs.sizes`, in both orientations.

    They are sorted by perimeter (metal use), then by descending area, then by height.
    """
    input_sizes = [
        DuctSize.from_cells(_get_size_cells(inputs.sizes, row_index)) for row_index in range(len(inputs.sizes))
    ]
    sizes = {
        oriented_size for size in input_sizes if size.is_round == is_round for oriented_size in (size, size.rotated)
    }
    return sorted(sizes, key=lambda size: (size.perimeter, -size.area, size.height))


def filter_by_height(inputs: Inputs, sizes: Sequence[DuctSize]) -> list[DuctSize]:
    """Return `sizes` without the rectangular ones that exceed `inputs.max_height_mm`."""
    limit = inputs.max_height_mm
    return [size for size in sizes if size.is_round or limit is None or size.height <= limit.value]


def find_first_sufficient_size(sizes: Sequence[DuctSize], area: float) -> DuctSize | None:
    """Return the first of `sizes` whose area is at least `area` (m²), or None."""
    return next((size for size in sizes if size.area >= area * (1 - RELATIVE_TOLERANCE)), None)


def _select_size(sizes: Sequence[DuctSize], area: float) -> DuctSize:
    """Return the first of `sizes` with at least `area`, or else the largest, which then fails the velocity check."""
    return find_first_sufficient_size(sizes, area) or max(sizes, key=lambda size: size.area)


def _list_candidate_sizes(inputs: Inputs) -> list[list[DuctSize]]:
    """Return the candidate sizes of each section. A fully specified size is the only candidate."""
    round_sizes, rectangular_sizes = list_available_sizes(inputs, True), list_available_sizes(inputs, False)
    height_limited_sizes = filter_by_height(inputs, rectangular_sizes)
    candidates = []
    for row_index, shape in enumerate(inputs.sections.get_texts("shape")):
        cells = _get_size_cells(inputs.sections, row_index)
        filled_cells = {key: value for key, value in cells.items() if not math.isnan(value)}
        if "diameter_mm" in filled_cells or len(filled_cells) == 2:
            sizes = [DuctSize.from_cells(cells)]
        elif "width_mm" in filled_cells:
            sizes = [size for size in height_limited_sizes if size.width == filled_cells["width_mm"]]
        elif "height_mm" in filled_cells:
            sizes = [size for size in rectangular_sizes if size.height == filled_cells["height_mm"]]
        else:
            sizes = round_sizes if (inputs.shape if shape == AUTO else shape) == "round" else height_limited_sizes
        if not sizes:
            text = _("No listed size has this shape, side and allowed height. Give the whole size, or add to the list")
            raise InputError(Inputs.sections.make_cell_diagnostic(row_index, next(iter(filled_cells), "shape"), text))
        candidates.append(sizes)
    return candidates


def select_sizes(inputs: Inputs, network: DuctNetwork) -> list[DuctSize]:
    """Select each section's size by velocity and, with `inputs.fit_junctions`, enlarge it to suit the tees.

    Raise `InputError` if a section has no candidate size.
    """
    candidates = _list_candidate_sizes(inputs)
    required_areas: list[float] = (network.flow / 3600 / get_velocity_limits(inputs, network)).tolist()
    sizes = [_select_size(*pair) for pair in zip(candidates, required_areas, strict=True)]
    if not inputs.fit_junctions:
        return sizes
    # Pass towards the fan: enlarge each trunk to fit its legs.
    for row_index in reversed(network.order):
        for leg in network.legs[row_index]:
            max_area_ratio = get_max_branch_area_ratio(sizes[row_index].is_round) if network.is_branch[leg] else 1.0
            required_areas[row_index] = max(required_areas[row_index], sizes[leg].area / max_area_ratio)
        sizes[row_index] = _select_size(candidates[row_index], required_areas[row_index])
    # Pass away from the fan: enlarge each leg to suit its trunk.
    for row_index in network.order[1:]:
        trunk_size = sizes[network.trunk[row_index]]
        if network.is_branch[row_index]:
            sizes[row_index] = _select_size(
                candidates[row_index], max(required_areas[row_index], MIN_BRANCH_AREA_RATIO * trunk_size.area)
            )
            continue
        area = required_areas[row_index]
        if network.get_branches(network.trunk[row_index]):
            # a ratio of exactly 0.5 is the end-cap case
            area = max(area, MIN_STRAIGHT_AREA_RATIO * trunk_size.area * 1.000001)
        unified_sizes = [
            size for size in candidates[row_index] if size == trunk_size or is_unified_transition(trunk_size, size)
        ]
        sizes[row_index] = find_first_sufficient_size(unified_sizes, area) or _select_size(candidates[row_index], area)
    return sizes
