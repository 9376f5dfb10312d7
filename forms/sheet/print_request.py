"""The calculation to print, and the extent of the output."""

from collections.abc import Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field
from enum import Enum, auto

from calc.core.outcome import Outcome
from calc.core.text import TextLike
from calc.registry import MODULES, NETWORK


class PrintExtent(Enum):
    """How much of each calculation is printed."""

    PAGE = auto()  # one page per calculation
    NETWORKS = auto()  # also diagrams, bills, every table of a network, and tables that the page truncates
    EVERYTHING = auto()


@dataclass(frozen=True)
class PrintRequest:
    """One calculation to print. `sources` names the source of each linked input."""

    outcome: Outcome
    title: str = ""
    sources: Mapping[str, TextLike] = field(default_factory=dict)
    _: KW_ONLY
    cell_sources: Mapping[str, Sequence[TextLike]] = field(default_factory=dict)  # of linked cells, by table
    method: str = ""  # entered by the user; replaces `Module.method`
    basis: Mapping[str, str] = field(default_factory=dict)  # the engineer's references, by input key or "check:<key>"
    example_keys: frozenset[str] = frozenset()  # inputs that depend on an unaccepted example value

    @property
    def heading(self) -> TextLike:
        return self.title.strip() or MODULES[self.outcome.module].title

    @property
    def has_network(self) -> bool:
        outcomes = (self.outcome, *self.outcome.inputs.values.values())
        return any(isinstance(outcome, Outcome) and outcome.module == NETWORK for outcome in outcomes)

    def get_sources(self, key: str) -> Sequence[TextLike]:
        """Return the sources of the linked input `key`, or of its linked cells."""
        return [self.sources[key]] if key in self.sources else self.cell_sources.get(key, ())
