"""The insulation of each section of a network: from the table of pipes, or else the default."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

import calc.physics.insulation_norms as norms
from calc.core.errors import Diagnostic, raise_if_errors
from calc.core.expression import FloatArray
from calc.core.row_checks import BoolArray
from calc.core.tables import TableData
from calc.core.text import make_translator
from calc.core.units import MILLIMETRE
from calc.modules.heat_loss.inputs import Inputs
from calc.modules.heat_loss.pair_sizing import TOO_SHALLOW_MESSAGE
from calc.modules.hydraulics import Details as HydraulicsDetails
from calc.network.graph import IndexArray
from calc.physics.insulation import (
    PipePair,
    SiteConditions,
    build_thermal_model,
    compute_geometry,
    compute_regulated_flux,
    is_exposed_to_air,
    select_insulation,
)
from calc.physics.pipe import LAYINGS
from calc.physics.pipe_sizes import find_nearest_pipe

_ = make_translator("heat_loss")


@dataclass(frozen=True, eq=False)
class InsulatedPipeTypes:
    """The distinct combinations of pipe and laying. `index_by_section` maps a section to the other arrays."""

    index_by_section: IndexArray
    pipe: FloatArray
    laying: NDArray[np.str_]
    has_input_thickness: BoolArray  # the table of pipes gives its thickness
    thickness: FloatArray
    conductivity: FloatArray
    self_resistance: FloatArray
    mutual_resistance: FloatArray
    support_factor: FloatArray
    loses_to_air: BoolArray
    supply_loss: FloatArray  # these four in W/m, at the year's mean temperatures
    return_loss: FloatArray
    limited_flux: FloatArray
    normed_flux: FloatArray


def compute_outer_diameters(hydraulics: HydraulicsDetails) -> FloatArray:
    """Return the outer diameters (mm) by section of `hydraulics`.

    A section with only a bore takes the nearest catalogue pipe, or only that pipe's wall if the bores differ too much.
    """
    outer_diameters, bore = hydraulics.sizes.od.copy(), hydraulics.sizes.bore
    has_only_bore = np.isnan(outer_diameters) & ~np.isnan(bore)
    bores, type_index = np.unique(bore[has_only_bore], return_inverse=True)
    outer_diameters[has_only_bore] = np.array(
        [_estimate_outer_diameter(unique_bore) for unique_bore in bores.tolist()]
    )[type_index]
    return outer_diameters


def _estimate_outer_diameter(bore: float) -> float:
    pipe, is_near = find_nearest_pipe(bore)
    return pipe.od_mm if is_near else bore + 2 * pipe.wall_mm


def build_pipe_types(
    inputs: Inputs, site: SiteConditions, outer_diameters: FloatArray, layings: NDArray[np.str_]
) -> InsulatedPipeTypes:
    """Group the sections by `outer_diameters` (mm) and `layings`, and compute each type's insulation and losses.

    Raise `InputError` if the table of pipes has duplicates or the insulated pipes do not fit.
    """
    row_index_by_pipe = _index_rows_by_pipe(inputs.pipes)
    index_by_section = np.zeros(len(outer_diameters), dtype=np.intp)
    fields_by_laying: list[dict[str, NDArray[Any]]] = []
    type_count = 0
    for laying in LAYINGS:
        if (has_laying := layings == laying).any():
            pipes, type_index = np.unique(outer_diameters[has_laying], return_inverse=True)
            index_by_section[has_laying] = type_count + type_index
            type_count += len(pipes)
            row_indices = np.array(
                [row_index_by_pipe.get((pipe, laying), -1) for pipe in pipes.tolist()], dtype=np.intp
            )
            fields_by_laying.append(_compute_type_fields(inputs, site, laying, pipes, row_indices))
    return InsulatedPipeTypes(
        index_by_section,
        **{
            key: np.concatenate([laying_fields[key] for laying_fields in fields_by_laying])
            for key in fields_by_laying[0]
        },
    )


def _index_rows_by_pipe(table: TableData) -> dict[tuple[float, str], int]:
    row_index_by_pipe: dict[tuple[float, str], int] = {}
    duplicate_errors = []
    for row_index, key in enumerate(
        zip(table.get_numbers("pipe_od_mm").tolist(), table.get_texts("laying"), strict=True)
    ):
        if row_index_by_pipe.setdefault(key, row_index) != row_index:
            text = _("This pipe in this laying already stands in row {row}", row=row_index_by_pipe[key] + 1)
            duplicate_errors.append(Inputs.pipes.make_cell_diagnostic(row_index, "pipe_od_mm", text))
    raise_if_errors(duplicate_errors)
    return row_index_by_pipe


def _compute_type_fields(
    inputs: Inputs, site: SiteConditions, laying: str, pipes: FloatArray, row_indices: IndexArray
) -> dict[str, NDArray[Any]]:
    """Compute the `InsulatedPipeTypes` fields for `pipes` in `laying`. `row_indices` are their input rows, or −1."""

    def get_input_column(key: str, default: float = np.nan) -> FloatArray:
        cells: FloatArray = np.append(inputs.pipes.get_numbers(key), np.nan)[row_indices]
        return np.where(np.isnan(cells), default, cells)

    default_conductivity = inputs.foam_w_m_k if laying == "buried" else inputs.wrapping_w_m_k
    pair = PipePair(laying, pipes, get_input_column("insulation_w_m_k", default_conductivity.value))
    if laying != "above_ground":
        pair = replace(pair, depth=get_input_column("depth_m"))
    if laying == "buried":
        pair = replace(pair, spacing=get_input_column("spacing_m"))
        casing, default_wall = norms.select_default_casing(pipes)
        default_thickness = np.round((casing - pipes) / 2 - default_wall, 6)
    else:
        default_thickness, default_wall = (
            np.asarray(select_insulation(pair, site, allow_nearest=True).thickness),
            np.zeros(len(pipes)),
        )
    has_input_thickness = ~np.isnan(get_input_column("insulation_mm"))
    thickness = np.where(has_input_thickness, get_input_column("insulation_mm"), default_thickness)
    pair = replace(
        pair,
        thickness=thickness,
        casing_wall=np.where(has_input_thickness, get_input_column("casing_wall_mm", 0.0), default_wall),
    )
    geometry = compute_geometry(pair, site.cover)
    raise_if_errors(
        _make_fit_error(laying, pipes[type_index], row_indices[type_index])
        for type_index in np.flatnonzero(~geometry.is_feasible)
    )
    heat_transfer = build_thermal_model(pair, site)
    raise_if_errors(
        inputs.pipes.iter_diagnostics(
            row_indices[heat_transfer.self_resistance <= heat_transfer.mutual_resistance],
            "depth_m",
            TOO_SHALLOW_MESSAGE,
        )
    )
    return {
        "pipe": pipes,
        "laying": np.full(len(pipes), laying),
        "has_input_thickness": has_input_thickness,
        "thickness": thickness,
        "conductivity": np.asarray(pair.conductivity),
        "self_resistance": heat_transfer.self_resistance,
        "mutual_resistance": heat_transfer.mutual_resistance,
        "support_factor": heat_transfer.support_factor,
        "loses_to_air": is_exposed_to_air(laying, geometry.cover),
        "supply_loss": heat_transfer.compute_loss(site.supply_temp, site.return_temp),
        "return_loss": heat_transfer.compute_loss(site.return_temp, site.supply_temp),
        "limited_flux": compute_regulated_flux(pair, site),
        "normed_flux": site.select_flux_norm(laying).compute_flux(pipes),
    }


def _make_fit_error(laying: str, pipe: float, row_index: int) -> Diagnostic:
    if row_index < 0:
        text = _(
            "No default insulation fits the pipe of {pipe}, laying: {laying}. Add a row with its thickness",
            pipe=MILLIMETRE.format_value(pipe),
            laying=LAYINGS[laying],
        )
        return Inputs.pipes.make_diagnostic(text)
    return Inputs.pipes.make_cell_diagnostic(
        row_index, "", _("The insulated pipes do not fit. Check the thickness, depth and spacing")
    )
