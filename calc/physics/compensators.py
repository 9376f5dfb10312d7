"""Catalogues of bellows and start compensators, and the check of a compensator's size against the pipe's."""

from collections.abc import Mapping, Sequence
from typing import Any

from calc.core.catalogue import Catalogue, CatalogueEntry, CataloguePicker
from calc.core.expression import Condition, Var
from calc.core.fields import NumberField, OptionalNumberField, OptionalTextField
from calc.core.quantities import Quantity
from calc.core.recorder import Recorder
from calc.core.text import TranslatableText, make_translator
from calc.core.units import M2, MILLIMETRE, N_MM
from calc.physics.pipe import PipeInputs
from calc.physics.pipe_sizes import find_nominal_size

_ = make_translator("compensators")

# Defaults of a run with a start compensator. The design data size the project's preheating temperature from them.
START_ALLOWABLE_STRESS_MPA = 150
RESTRAINED_STRESS_MPA = 190
COLD_PIPE_TEMP_C = 10


def _make_nominal_size_field() -> OptionalNumberField:
    return OptionalNumberField(
        _("Nominal size"), "DN", min_value=5, max_value=3000, is_integer=True, quantity=Quantity.NOMINAL_SIZE
    )


BELLOWS = Catalogue(
    "bellows",
    _("Bellows compensators"),
    {
        "series": OptionalTextField(_("Series"), quantity=Quantity.BELLOWS_SERIES),
        "nominal_dn": _make_nominal_size_field(),
        "block_amplitude_mm": NumberField(
            _("Stroke of one block, ±"),
            "λ",
            MILLIMETRE,
            min_value=1,
            max_value=1000,
            quantity=Quantity.BELLOWS_AMPLITUDE,
        ),
        "effective_area_m2": OptionalNumberField(
            _("Effective area"), "S", M2, min_value=1e-4, max_value=10, quantity=Quantity.BELLOWS_AREA
        ),
        "stiffness_n_mm": OptionalNumberField(
            _("Stiffness of one block"), "c", N_MM, exclusive_min=0, max_value=1e5, quantity=Quantity.BELLOWS_STIFFNESS
        ),
    },
)
START_COMPENSATORS = Catalogue(
    "start_compensators",
    _("Start compensators"),
    {
        "nominal_dn": _make_nominal_size_field(),
        "stroke_mm": NumberField(
            _("Stroke of the compensator"), "λ", MILLIMETRE, min_value=1, max_value=2000, quantity=Quantity.START_STROKE
        ),
    },
)


def _select_for_pipe(
    picker: CataloguePicker, inputs: Mapping[str, Any], entries: Sequence[CatalogueEntry]
) -> CatalogueEntry | None:
    """Return the entry of the pipe's nominal size, or None if `inputs` already describe a compensator of that size.

    The current series is kept unless its entry has fewer figures than the current one. For a size that is not in
    `entries`, the returned entry holds only `nominal_dn`.
    """
    size, current_entry = find_nominal_size(inputs["pipe_od_mm"]), picker.find_matching_entry(inputs, entries)
    if str(inputs["nominal_dn"]).strip() in (str(size), f"{size}.0"):
        return None
    candidates = [entry for entry in entries if entry.values.get("nominal_dn") == size]
    for entry in candidates:
        if (
            current_entry
            and entry.values.get("series") == inputs.get("series")
            and len(entry.values) >= len(current_entry.values)
        ):
            return entry
    placeholder_entry = CatalogueEntry("", {"nominal_dn": size}, {})
    return max(candidates, key=lambda entry: len(entry.values), default=placeholder_entry)


def create_picker(label: TranslatableText, catalogue: Catalogue) -> CataloguePicker:
    """Return a picker of compensators that follows the choice of a pipe."""
    return CataloguePicker(
        label, catalogue, tuple(catalogue.columns), depends_on="pipe_od_mm", select_entry=_select_for_pipe
    )


def find_pipe_dn(pipe: PipeInputs) -> int | None:
    """Return the DN of `pipe`, or None if its outer diameter belongs to no known series."""
    return find_nominal_size(pipe.pipe_od_mm.value)


def find_matching_sizes(catalogue: Catalogue, values: Mapping[str, float]) -> list[float]:
    """Return the DN of each entry of `catalogue` that has all of `values`."""
    return [entry.values["nominal_dn"] for entry in catalogue.entries if values.items() <= entry.values.items()]


def check_size(
    pipe: PipeInputs, nominal_dn: Var | None, recorder: Recorder, catalogue_sizes: Sequence[float] = ()
) -> bool:
    """Record the check of the compensator's size against `pipe`.

    If the size is unknown, record a skipped check and return False.

    `nominal_dn` is the entered size. `catalogue_sizes` are the sizes to which the compensator's other values belong.
    """
    required_dn = find_pipe_dn(pipe)
    if not (nominal_dn or catalogue_sizes):
        recorder.skip_check("size", _("Size of the compensator"), _("the compensator's nominal size is not given"))
        return False
    if required_dn is None:
        # For a pipe of no known series, accept a nominal size between 0.8 of the bore and the outer diameter.
        od_mm, size = pipe.pipe_od_mm.value, nominal_dn.value if nominal_dn else catalogue_sizes[0]
        required_dn = round(size if 0.8 * (od_mm - 2 * pipe.pipe_wall_mm.value) <= size <= od_mm else od_mm)
        advice = _("take a compensator made for a pipe of {diameter}", diameter=pipe.pipe_od_mm.formatted)
    else:
        advice = _("take a compensator of DN{dn}, the pipe's size", dn=required_dn)
    size = nominal_dn.value if nominal_dn else required_dn
    if size == required_dn and catalogue_sizes and required_dn not in catalogue_sizes:
        size = catalogue_sizes[0]
        advice = _("{advice}: the figures given are the catalogue's for DN{dn}", advice=advice, dn=size)
    condition = Condition(Var("DN", size), "=", Var(_("DN_pipe"), required_dn))
    recorder.add_check("size", _("Size of the compensator"), condition, advice)
    return True
