"""Parse the pipes of the sections and of the assortment from the inputs."""

from collections.abc import Iterator

import numpy as np

from calc.core.errors import Diagnostic, InvalidValueError, raise_if_errors
from calc.core.expression import FloatArray
from calc.core.row_checks import BoolArray
from calc.core.tables import TableData
from calc.core.text import make_translator
from calc.core.units import MILLIMETRE
from calc.modules.hydraulics.inputs import Inputs
from calc.network.pipe_designation import parse_pipe_size
from calc.network.section_sizes import PipeSpec, SectionSizes
from calc.physics.pipe_sizes import PipeSize, find_casing_od, find_nominal_size

_ = make_translator("hydraulics")

_BORE_TOLERANCE_MM = 0.51  # mm; bores are often written in whole millimetres
_MIN_BORE_TO_DN_RATIO = 30 / 32  # 38×4 is DN32
_NOMINAL_BORE_TOLERANCE = 0.15  # the share by which the bores of one nominal size may differ


def parse_section_sizes(sections: TableData) -> SectionSizes:
    """Parse the pipes and bores of `sections`. Raise `InputError` for an invalid name or a conflicting bore."""
    texts, input_bores = sections.get_texts("pipe"), sections.get_numbers("bore_mm")
    if not any(texts):
        return SectionSizes([PipeSpec()], np.zeros(len(texts), dtype=np.intp), input_bores)
    index_by_text = {text: spec_index for spec_index, text in enumerate(dict.fromkeys(["", *texts]))}
    spec_indices = np.fromiter(map(index_by_text.__getitem__, texts), np.intp)
    specs, errors = [PipeSpec()], list[Iterator[Diagnostic]]()
    for spec_index, text in enumerate(list(index_by_text)[1:], 1):
        try:
            specs.append(PipeSpec.from_size(parse_pipe_size(text)))
        except InvalidValueError as error:
            errors.append(
                sections.iter_diagnostics(np.flatnonzero(spec_indices == spec_index), "pipe", error.error_message)
            )
            raise_if_errors(*errors[:100] if len(errors) >= 100 else ())
    raise_if_errors(*errors)
    named_sizes = SectionSizes(specs, spec_indices, np.array([spec.bore for spec in specs])[spec_indices])
    has_different_bore = np.abs(input_bores - named_sizes.bore) > _BORE_TOLERANCE_MM
    is_wall_variant = named_sizes.wall_from_catalogue & (
        np.abs(input_bores - named_sizes.bore) <= _NOMINAL_BORE_TOLERANCE * named_sizes.bore
    )
    raise_if_errors(
        _make_bore_conflict_error(sections, named_sizes, int(row_index))
        for row_index in np.flatnonzero(has_different_bore & ~is_wall_variant)
    )
    # For a nominal size with an explicit bore, the bore is used; the outer diameter and the wall are unknown.
    nominal_specs = [PipeSpec(None if np.isnan(spec.dn) else f"DN{spec.dn:g}", dn=spec.dn) for spec in specs]
    return SectionSizes(
        specs + nominal_specs,
        spec_indices + has_different_bore * len(specs),
        np.where(np.isnan(input_bores), named_sizes.bore, input_bores),
    )


def _make_bore_conflict_error(sections: TableData, named_sizes: SectionSizes, row_index: int) -> Diagnostic:
    bore = MILLIMETRE.format_value(named_sizes.bore[row_index])
    text = _(
        "The pipe {pipe} has a bore of {bore}. Clear the pipe or the bore",
        pipe=named_sizes.get_pipe_name(row_index) or "",
        bore=bore,
    )
    return sections.field.make_cell_diagnostic(row_index, "bore_mm", text)


def parse_assortment_row(pipes: TableData, row_index: int) -> PipeSpec:
    """Parse row `row_index` of `pipes`. Its outer diameter and wall are used only if they agree with its bore."""
    name, bore = pipes.get_texts("name")[row_index], float(pipes.get_numbers("bore_mm")[row_index])
    size = PipeSize(
        float(pipes.get_numbers("pipe_od_mm")[row_index]), float(pipes.get_numbers("pipe_wall_mm")[row_index])
    )
    if np.isnan(size.od_mm + size.wall_mm):
        try:
            size = parse_pipe_size(name)
        except InvalidValueError:
            size = PipeSize(np.inf, 0)
    has_casing = bool(pipes.get_numbers("casing_od_mm")[row_index] > 0)
    if abs(size.od_mm - 2 * size.wall_mm - bore) > _BORE_TOLERANCE_MM:
        return PipeSpec(name, bore, has_casing=has_casing)
    has_casing = has_casing or find_casing_od(size.od_mm) is not None
    return PipeSpec(
        name, bore, size.od_mm, size.wall_mm, find_nominal_size(size.od_mm) or np.nan, has_casing=has_casing
    )


def estimate_nominal_sizes(bores: FloatArray, dns: FloatArray, min_dn: float) -> FloatArray:
    """Return `dns`, or `bores` (mm) where DN is NaN. A bore just under `min_dn` (a thick wall) counts as `min_dn`."""
    size_from_bore = np.where(bores >= _MIN_BORE_TO_DN_RATIO * min_dn, np.maximum(bores, min_dn), bores)
    return np.where(np.isnan(dns), size_from_bore, dns)


def has_laying(inputs: Inputs, laying: str) -> BoolArray:
    """Return whether each section's laying is `laying`."""
    layings = inputs.sections.get_texts("laying")
    return np.array(layings) == laying if any(layings) else np.zeros(len(layings), dtype=bool)
