"""Select the lightest section that passes, and build the advice for one that fails."""

import math
from collections.abc import Sequence

from calc.core.errors import InputError
from calc.core.fields import ChoiceField, OptionalTextField
from calc.core.text import RichText, make_translator, truncate_text
from calc.modules.support.inputs import Inputs
from calc.modules.support.members import SteelMember
from calc.modules.support.sections import SteelSection, normalize_section_name
from calc.modules.support.terms import to_float, to_numeric

_ = make_translator("support")

_SHAPE_GROUPS = {"flat": {"i_beam", "channel", "square", "box"}, "closed": {"square", "box", "round"}}


def find_candidates(
    member: SteelMember,
    sections: Sequence[SteelSection],
    inputs: Inputs,
    shape_field: ChoiceField,
    section_field: OptionalTextField,
) -> Sequence[SteelSection]:
    """Return the `sections` named in `section_field` or, if it is blank, those of the shape in `shape_field`.

    Raise `InputError` if none matches, or if the matches lack a modulus that `member` needs.
    """
    if name := inputs.get_value(section_field):
        name_matches = [
            section for section in sections if normalize_section_name(section.name) == normalize_section_name(name)
        ]
        if not name_matches:
            raise InputError(
                section_field.make_diagnostic(_("“{name}” is not in the list of sections", name=truncate_text(name)))
            )
        if not member.can_check(name_matches[0]):
            raise InputError(
                section_field.make_diagnostic(
                    _(
                        "The member is bent about both axes: give W_y of “{name}” in the list of sections",
                        name=truncate_text(name_matches[0].name),
                    )
                )
            )
        return name_matches
    shape = inputs.get_value(shape_field)
    shapes = _SHAPE_GROUPS.get(shape, {shape})
    shape_matches = [
        section for section in sections if (shape == "any" or section.shape in shapes) and member.can_check(section)
    ]
    if not shape_matches:
        raise InputError(shape_field.make_diagnostic(_("The list has no section of this shape with the moduli needed")))
    return shape_matches


def select_lightest(
    member: SteelMember, sections: Sequence[SteelSection], max_size_mm: float = math.inf
) -> SteelSection:
    """Return the first of `sections` (sorted lightest first) that passes for `member` and is within `max_size_mm`.

    Fall back to the first wider section that passes, then to the one with the lowest stress.
    """
    numeric_member = to_numeric(member)
    # Skip the sections whose strong axis cannot carry the major force alone.
    min_modulus = to_float(
        numeric_member.safety_factor * numeric_member.lever * numeric_member.major_force / numeric_member.allowable
    )
    oversize_section = None
    for section in sections:
        if section.modulus_x_cm3 >= min_modulus and numeric_member.is_adequate(section):
            if section.size_mm <= max_size_mm:
                return section
            oversize_section = oversize_section or section
    return oversize_section or min(sections, key=lambda section: to_float(numeric_member.compute_stress(section)))


def build_section_advice(
    member: SteelMember, name: RichText, current_section: SteelSection, sections: Sequence[SteelSection]
) -> RichText:
    """Build advice that names the first of `sections` that passes for `member`, preferring the shape of
    `current_section`.
    """
    same_shape_first = sorted(sections, key=lambda section: section.shape != current_section.shape)
    if passing_section := next(filter(to_numeric(member).is_adequate, same_shape_first), None):
        return _("for the {member} take {section}", member=name, section=passing_section.title)
    return _("for the {member} add a stronger section to the list", member=name)
