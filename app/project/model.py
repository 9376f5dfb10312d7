"""The immutable project model. An edit returns a new project that shares the unchanged parts."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import chain, count
from typing import Any

from app.project.survey import SurveyReference
from app.project.title_block import TitleBlock
from calc.core.fields import ChoiceField, Field
from calc.core.links import InputAddress as InputAddress
from calc.core.links import Link, parse_link
from calc.core.module import CalculationField
from calc.core.text import TextLike
from calc.core.units import DEFAULT_GRAVITY
from calc.registry import MODULES, load_module

MAX_CALCULATIONS = 2000


@dataclass(frozen=True)
class GenerationRecord:
    """The `title` and `inputs` with which the calculation `by` generated another for `purpose`.

    Any difference from them is a user edit.
    """

    by: str
    purpose: str
    title: str
    inputs: Mapping[str, Any]


@dataclass(frozen=True)
class Calculation:
    """One calculation of a project.

    `inputs` are raw and may be invalid. `unknown_module_entry` is the unmodified JSON entry if `module` is not
    registered.
    """

    id: str
    module: str
    inputs: Mapping[str, Any]
    title: str = ""
    unknown_module_entry: Mapping[str, Any] | None = None
    method: str = ""  # the user's text for the sheet's "Method" line
    basis: Mapping[str, str] = field(default_factory=dict)  # the user's citations, by input key or "check:<key>"
    from_example: frozenset[str] = frozenset()  # keys of example values that are not yet edited or accepted
    intentional_keys: frozenset[str] = frozenset()  # keys of inputs that intentionally differ from shared values
    generated_from: GenerationRecord | None = None
    # the former ids, by purpose, of the calculations that this one generated and the user deleted
    deleted_proposals: Mapping[str, str] = field(default_factory=dict)
    survey: SurveyReference | None = None  # of a network

    @property
    def name(self) -> TextLike:
        if self.title.strip():
            return self.title
        return MODULES[self.module].name if self.module in MODULES else self.module

    @property
    def fields(self) -> Mapping[str, Field[Any]]:
        return load_module(self.module).inputs.fields if self.module in MODULES else {}

    @cached_property
    def links(self) -> dict[InputAddress, Link]:
        return dict(self._iter_links())

    def _iter_links(self) -> Iterator[tuple[InputAddress, Link]]:
        for key, raw in self.inputs.items():
            if isinstance(raw, dict):
                if link := parse_link(raw, is_calculation_link=isinstance(self.fields.get(key), CalculationField)):
                    yield InputAddress(key), link
            elif isinstance(raw, list) and _has_dict_cells(raw):
                for row_index, cells in enumerate(raw):
                    cell_links = ((column, parse_link(cell)) for column, cell in cells.items())
                    yield from ((InputAddress(key, row_index, column), link) for column, link in cell_links if link)

    @cached_property
    def active_keys(self) -> frozenset[str]:
        """The input keys of the selected variant. If a choice is linked, those of every variant that it can select."""
        variants = [self.inputs]
        for address in self.links:
            if isinstance(choice := self.fields.get(address.key), ChoiceField):
                variants += [{**self.inputs, address.key: option} for option in choice.options]
        return frozenset(chain.from_iterable(map(load_module(self.module).inputs.get_active_fields, variants)))

    @cached_property
    def active_links(self) -> dict[InputAddress, Link]:
        """The links in `active_keys`. Links in the fields of other variants are inactive."""
        if not self.links or self.module not in MODULES:
            return {}
        return {address: link for address, link in self.links.items() if address.key in self.active_keys}

    @cached_property
    def dependencies(self) -> tuple[str, ...]:
        """The ids of the calculations that the active links refer to."""
        return get_source_ids(self.active_links.values())

    @cached_property
    def source_ids(self) -> tuple[str, ...]:
        """The ids of the calculations that any link, active or inactive, refers to."""
        return get_source_ids(self.links.values())

    def with_inputs(self, changes: Mapping[str, Any]) -> "Calculation":
        """Return a copy with `changes` applied, and with the values that a `LookupField` among them supplies.

        The keys of `changes` leave `from_example`. Those whose value differs also leave `basis` and `intentional_keys`.
        """
        old_inputs = self.inputs
        if self.module in MODULES:
            input_set = load_module(self.module).inputs
            old_inputs, changes = input_set.with_defaults(self.inputs), input_set.with_lookup_values(changes)
        changed_keys = {key for key, value in changes.items() if old_inputs.get(key) != value}
        return replace(
            self,
            inputs={**self.inputs, **changes},
            basis={key: text for key, text in self.basis.items() if key not in changed_keys},
            from_example=self.from_example.difference(changes),
            intentional_keys=self.intentional_keys - changed_keys,
        )

    def with_values(self, values: Mapping[InputAddress, Any]) -> "Calculation":
        """Return a copy with `values` written to their addresses, as `with_inputs` does."""
        return self.with_inputs(build_input_changes(self.inputs, values))


def get_source_ids(links: Iterable[Link]) -> tuple[str, ...]:
    """Return the distinct ids of the calculations that `links` and their row criteria refer to."""
    return tuple(dict.fromkeys(part.source for link in links for part in link.iter_links()))


def _has_dict_cells(rows: list[Any]) -> bool:
    """Return whether `rows` are dicts and any cell is a dict, which may be a link.

    Only C-level iteration is used: networks have many rows and few links.
    """
    return set(map(type, rows)) == {dict} and dict in map(type, chain.from_iterable(map(dict.values, rows)))


def build_input_changes(inputs: Mapping[str, Any], values: Mapping[InputAddress, Any]) -> dict[str, Any]:
    """Return the complete new value of each input that `values` address. `inputs` is not modified."""
    changes: dict[str, Any] = {}
    for (key, row_index, column), value in values.items():
        if row_index is None:
            changes[key] = value
        else:
            rows = changes[key] if key in changes else changes.setdefault(key, list(inputs[key]))
            rows[row_index] = {**rows[row_index], column: value}
    return changes


@dataclass(frozen=True)
class Project:
    """An ordered set of calculations with their sheet language, gravity and title block."""

    calculations: tuple[Calculation, ...] = ()
    language: str = "ru"
    gravity_m_s2: float = DEFAULT_GRAVITY
    title_block: TitleBlock = field(default_factory=TitleBlock)

    @cached_property
    def by_id(self) -> Mapping[str, Calculation]:
        return {calculation.id: calculation for calculation in self.calculations}

    @property
    def ids(self) -> list[str]:
        return list(self.by_id)

    def __getitem__(self, calculation_id: str) -> Calculation:
        return self.by_id[calculation_id]

    def iter_unused_ids(self) -> Iterator[str]:
        """Yield unused calculation ids.

        Ids in dangling links, generation records and `deleted_proposals` are skipped, so that those never resolve to
        an unrelated calculation.
        """
        used_ids = {*self.by_id, *(key for c in self.calculations for key in c.source_ids)}
        used_ids |= {c.generated_from.by for c in self.calculations if c.generated_from}
        used_ids |= {key for c in self.calculations for key in c.deleted_proposals.values()}
        return (f"k{n}" for n in count(1) if f"k{n}" not in used_ids)

    def find_unused_id(self) -> str:
        return next(self.iter_unused_ids())

    def with_calculation(self, calculation: Calculation, index: int | None = None) -> "Project":
        """Return a copy in which `calculation` replaces the one with its id, or is appended.

        `index` sets its position.
        """
        if index is None:
            index = self.ids.index(calculation.id) if calculation.id in self.by_id else len(self.calculations)
        others = self.drop_calculations(calculation.id).calculations
        return replace(self, calculations=(*others[:index], calculation, *others[index:]))

    def drop_calculations(self, *ids: str) -> "Project":
        """Return a copy without the calculations `ids`. Links to them are not changed."""
        removed_ids = set(ids)
        return replace(self, calculations=tuple(c for c in self.calculations if c.id not in removed_ids))
