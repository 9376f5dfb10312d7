"""The layers of mats that the beam solver verified: each runs over the padded length, in whole mats."""

from dataclasses import dataclass

from calc.core.expression import Var, ceil
from calc.core.outcome import ResultColumn, ResultTable
from calc.core.precision import HUNDREDTHS, INTEGER_PRECISION
from calc.core.provenance import Origin
from calc.core.recorder import Recorder
from calc.core.text import CodedText, FormattedNumber, RichText, join_text, make_translator
from calc.core.units import METRE, MILLIMETRE, PIECES
from calc.modules.mats.bending import Bend
from calc.modules.mats.inputs import Inputs
from calc.physics.span import CM4
from calc.physics.stress.formulas import compute_bending_zone, compute_mat_stiffness

_ = make_translator("mats")


@dataclass(frozen=True)
class MatLayer:
    """One layer on one leg. Lengths are in m along the axis from the corner; counts are of mats for one pipe."""

    required_length: float
    installed_length: float
    outside_count: int
    inside_count: int


@dataclass(frozen=True)
class BendLeg:
    """One leg of the bend. `layers` is ordered from the casing outwards."""

    number: int
    length: Var
    layers: tuple[MatLayer, ...]

    @property
    def mat_count(self) -> int:
        return sum(layer.outside_count + layer.inside_count for layer in self.layers)

    @property
    def inner_layers(self) -> tuple[MatLayer, ...]:
        return tuple(layer for layer in self.layers if layer.inside_count)


def record_layers(bend: Bend, recorder: Recorder) -> tuple[BendLeg, BendLeg]:
    """Record the layer count and the padded length of `bend`, and tabulate its layers."""
    inputs, name = bend.inputs, _("Layers at the elbow")
    layer_count = recorder.publish_result("layer_count", name, Var("n", bend.layer_count, PIECES, INTEGER_PRECISION))
    for number in (1, 2):
        recorder.publish_result(f"leg{number}_layer_count", _("Leg {leg}: layers", leg=number), layer_count)
    _record_padded_length(bend, recorder)

    def build_leg(number: int, length: Var) -> BendLeg:
        reach = min(bend.required_length_m, length.value)
        layers = (_build_layer(inputs, index, reach, length) for index in range(bend.layer_count))
        return BendLeg(number, length, tuple(layers))

    legs = build_leg(1, inputs.length_m), build_leg(2, inputs.leg_length_m)
    _record_layer_table(inputs, legs, recorder)
    return legs


def _record_padded_length(bend: Bend, recorder: Recorder) -> None:
    inputs, name = bend.inputs, _("Padded length")
    stiffness = compute_mat_stiffness(inputs.mat_modulus_mpa, inputs.casing_od_mm, Var("t", bend.stack_mm, MILLIMETRE))
    inertia = Var("I", bend.analysis.state.model.pipes[0].inertia_cm4, CM4)
    formula = compute_bending_zone(inputs.elastic_modulus_mpa, inertia, Var("k", stiffness.value))
    zone = recorder.publish_result("bending_zone_m", _("Bending zone"), Var(_("L_b"), formula.value, METRE, HUNDREDTHS))
    length = recorder.publish_result(
        "padded_length_m", name, Var(_("L_pad"), bend.required_length_m, METRE, HUNDREDTHS)
    )
    if inputs.padded_length_m is None:
        return
    # A leg's deflection does not reach zero before π/(2β), which is two thirds of the zone.
    min_length = Var(_("L_pad.min"), min(*bend.lengths_m, 2 * zone.value / 3), METRE, HUNDREDTHS.ceiling)
    advice = _("leave the padded length blank, or give {length} or more", length=min_length.formatted)
    recorder.add_check("padded_length", name, length >= min_length, advice, origin=Origin.PROGRAM_RULE)
    recorder.omit_from_sheet("padded_length")
    if length > (ceil(zone / inputs.mat_length_m) * inputs.mat_length_m).value:
        recorder.add_warning(Inputs.padded_length_m.make_diagnostic(_("mats beyond the bending zone do no work.")))


def _build_layer(inputs: Inputs, layer_index: int, required_length: float, leg_length: Var) -> MatLayer:
    mat_count = int(ceil(required_length / inputs.mat_length_m).value)
    installed_length = min(mat_count * inputs.mat_length_m.value, leg_length.value)
    return MatLayer(
        required_length,
        installed_length,
        mat_count,
        mat_count if inputs.all_layers_both_sides or not layer_index else 0,
    )


def _format_layer(layer: MatLayer) -> RichText:
    """Format the mat counts and required length of `layer`: "3 + 0 (4.47)"."""
    return join_text(
        f"{layer.outside_count} + {layer.inside_count} (",
        FormattedNumber(layer.required_length, precision=HUNDREDTHS.ceiling),
        ")",
    )


def _record_layer_table(inputs: Inputs, legs: tuple[BendLeg, BendLeg], recorder: Recorder) -> None:
    layer_count = len(legs[0].layers)  # the same on both legs
    columns = [
        ResultColumn(
            "layer", _("Layer from the casing"), list(range(1, layer_count + 1)), "j", precision=INTEGER_PRECISION
        )
    ]
    for leg in legs:
        number, layers = leg.number, leg.layers
        required_lengths = [layer.required_length for layer in layers]
        installed_lengths = [layer.installed_length for layer in layers]
        outside_counts = [layer.outside_count for layer in layers]
        inside_counts = [layer.inside_count for layer in layers]
        cells = [CodedText(f"{layer.outside_count} + {layer.inside_count}", _format_layer(layer)) for layer in layers]
        key = f"leg{number}"
        columns.append(ResultColumn(f"{key}_mats", _("Leg {leg}: mats outside + inside (x_j, m)", leg=number), cells))
        columns += [
            ResultColumn(f"{key}_{suffix}", label, values, unit=unit, is_printed=False)
            for suffix, label, values, unit in (
                ("needed_m", _("Leg {leg}: length needed", leg=number), required_lengths, METRE),
                ("laid_m", _("Leg {leg}: length laid", leg=number), installed_lengths, METRE),
                ("outside", _("Leg {leg}: mats outside", leg=number), outside_counts, PIECES),
                ("inside", _("Leg {leg}: mats inside", leg=number), inside_counts, PIECES),
            )
        ]
    title = _("Layers on one pipe, as in the beam model: x_j/l mats, rounded up")
    # A failed design is not installed, so its table gives up page space to the failure messages.
    is_on_page = not recorder.outcome.failed_checks
    recorder.add_table(
        ResultTable("layers", title, columns, is_transposed=True, print_mode="page" if is_on_page else "continuation")
    )
    if is_on_page and any(leg.length < leg.layers[0].outside_count * inputs.mat_length_m.value for leg in legs):
        recorder.add_note(_("A mat that would pass the end of a leg is trimmed, and counted whole."))
