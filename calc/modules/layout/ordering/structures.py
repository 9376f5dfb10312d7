"""The supports and shields that have a design of their own: their members, and the grades of their materials."""

from collections.abc import Iterator
from typing import NamedTuple

from calc.core.outcome import Outcome
from calc.core.text import TextLike, join_text, make_translator
from calc.modules.layout.solution import Solution

_ = make_translator("ordering")

# СП 63.13330.2018, table 6.8: the design compressive strength (MPa) by class.
_CONCRETE_CLASSES = {"B15": 8.5, "B20": 11.5, "B25": 14.5, "B30": 17.0, "B35": 19.5, "B40": 22.0}


class Structure(NamedTuple):
    """`piece_count` equal pieces of the bill's `item`, designed in the calculation `purpose`."""

    item: str
    purpose: str
    outcome: Outcome
    piece_count: int


def iter_structures(solution: Solution) -> Iterator[Structure]:
    """Yield the anchors and the sliding supports of `solution` whose design passes."""
    for anchor_type in solution.anchor_types:
        if (design := anchor_type.structure) and not design.error_message:
            yield Structure("anchor", design.purpose, design.valid_outcome, len(anchor_type.anchors))
    for pipe, support_design in solution.support_designs.items():
        for position, design in support_design.supports.items():
            if not design.error_message:
                count = len(solution.supports.rows_by_type[pipe.key, position])
                yield Structure("sliding_support", design.purpose, design.valid_outcome, count)


def describe_members(outcome: Outcome) -> TextLike:
    """Describe the bars of the shield `outcome`, or the post and the beam of the support `outcome`."""
    texts = {key: result.display_text for key, result in outcome.text_results.items()}
    if outcome.module == "rebar":
        return _("working bars {bars} at a face", bars=texts["bars"])
    post = _("post: {section}", section=texts["post_section"])
    return join_text(post, _("beam: {section}", section=texts["beam_section"]), separator="; ")


def describe_grade(item: str, outcome: Outcome) -> TextLike:
    """Describe the grade of the material `item` with which the structure `outcome` is designed."""
    inputs = outcome.inputs.values
    if item == "steel":
        return _("yield strength at least {strength}", strength=inputs["steel_yield_mpa"].formatted)
    if item == "rebar":
        return _("class {name}, with ties", name=inputs["steel_class"])
    if outcome.module != "rebar":
        return _("heavy, class by the structural design")
    strength = inputs["concrete_strength_mpa"].value
    return _("heavy, class {name}", name=next(name for name, value in _CONCRETE_CLASSES.items() if value >= strength))
