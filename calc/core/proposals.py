"""Calculations that a module proposes. The module specifies them; the application only adds them."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from calc.core.text import RichText

# As a link's `source` in a proposal, this denotes the proposing calculation. A sibling is named by its `purpose`.
PROPOSER_ID = ""


@dataclass(frozen=True)
class Proposal:
    """A proposed calculation, identified across runs by its `purpose`.

    `inputs` and their table cells may hold `Link`s. Omitted fields are linked by quantity: first to `row` (a result
    table of the proposer and a row id in it), then to the project's shared values. The rest take defaults.
    """

    purpose: str
    module: str
    title: RichText
    inputs: Mapping[str, Any] = field(default_factory=dict)
    row: tuple[str, str] | None = None
