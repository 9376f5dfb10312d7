"""The input fields of the run on one side of the anchor, declared once and instantiated per side."""

from dataclasses import dataclass

from calc.core.fields import ChoiceField, FieldGroup, NumberField, when_choice_is
from calc.core.provenance import design_default
from calc.core.quantities import Quantity
from calc.core.text import TranslatableText, make_translator
from calc.core.units import KILONEWTON, M2, METRE, MILLIMETRE, PIECES
from calc.network.anchor_run import COMPENSATOR_KINDS

_ = make_translator("anchor_load")


@dataclass(frozen=True)
class AnchorSide:
    """Hold the input fields of the run on one side of the anchor."""

    number: int  # subscript of the side's symbols on the sheet
    name: TranslatableText
    kind: ChoiceField
    length: NumberField
    force: NumberField
    lateral: NumberField
    area: NumberField
    sleeve: NumberField
    body: NumberField
    packing: NumberField
    bolts: NumberField


def build_side(
    number: int, name: TranslatableText, kind_key: str, group: FieldGroup, length_quantity: Quantity
) -> AnchorSide:
    """Build the fields of side `number` in `group`.

    `kind_key` is the input key of its compensator choice, and `length_quantity` is the quantity by which its sliding
    length is linked.
    """
    when_gland = when_choice_is(kind_key, "gland")

    def make_gland_size_field(label: TranslatableText, symbol: TranslatableText) -> NumberField:
        return NumberField(label, symbol, MILLIMETRE, min_value=10, max_value=3500, group=group, when=when_gland)

    return AnchorSide(
        number,
        name,
        kind=ChoiceField(
            _("{side}: compensator", side=name),
            COMPENSATOR_KINDS,
            group=group,
            quantity=Quantity.COMPENSATOR_KIND,
            hint=_("With no run on one side, this is an end anchor"),
        ),
        length=NumberField(
            _("{side}: sliding length", side=name),
            f"L_{number}",
            METRE,
            min_value=0,
            max_value=1000,
            group=group,
            when=when_choice_is(kind_key, "loop", "bellows", "gland"),
            quantity=length_quantity,
            hint=_("From the anchor to the compensator or the corner: half of the run, for a loop in its middle"),
        ),
        force=NumberField(
            _("{side}: elastic force", side=name),
            _("F_el{n}", n=number),
            KILONEWTON,
            min_value=-1e4,
            max_value=1e4,
            group=group,
            when=when_choice_is(kind_key, "loop", "bellows"),
            quantity=Quantity.COMPENSATOR_FORCE,
            hint=_("Of one pipe, without pressure or friction. Negative if a sharp corner pulls the anchor"),
        ),
        lateral=NumberField(
            _("{side}: force across the pipe", side=name),
            f"Q_{number}",
            KILONEWTON,
            min_value=-1e4,
            max_value=1e4,
            default=design_default(0),
            group=group,
            when=when_choice_is(kind_key, "loop"),
            quantity=Quantity.COMPENSATOR_SIDE_FORCE,
            hint=_("From an L or a Z. A U-loop gives none"),
        ),
        area=NumberField(
            _("{side}: effective area", side=name),
            f"S_{number}",
            M2,
            min_value=1e-4,
            max_value=10,
            group=group,
            when=when_choice_is(kind_key, "bellows"),
            quantity=Quantity.THRUST_AREA,
        ),
        sleeve=make_gland_size_field(_("{side}: diameter of the sleeve", side=name), _("d_s{n}", n=number)),
        body=make_gland_size_field(_("{side}: bore of the body", side=name), _("d_b{n}", n=number)),
        packing=make_gland_size_field(_("{side}: length of the packing", side=name), _("l_s{n}", n=number)),
        bolts=NumberField(
            _("{side}: bolts", side=name),
            f"n_{number}",
            PIECES,
            min_value=2,
            max_value=200,
            is_integer=True,
            group=group,
            when=when_gland,
        ),
    )
