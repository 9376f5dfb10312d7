"""Evaluate a project's calculations in dependency order, with caching."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from typing import Any

from app.errors import log_unexpected_error
from app.project.conflicts import ConflictDetector, ValueConflict, get_provider_state
from app.project.dependencies import collect_dependencies
from app.project.link_resolver import LinkResolver
from app.project.model import Calculation, InputAddress, Project, build_input_changes
from calc import InputError, Outcome, calculate
from calc.core.errors import Diagnostic, InvalidValueError
from calc.core.fields import Field
from calc.core.link_targets import LinkTargets
from calc.core.recorder import ProgressCallback
from calc.core.tables import TableField
from calc.core.text import RichText, TextLike
from calc.registry import MODULES, load_module

# A calculation with more table rows than this is not run on the GUI thread.
MAX_FOREGROUND_ROWS = 300
# If at most this many other calculations are pending, they also run on the GUI thread.
MAX_EXTRA_FOREGROUND_CALCULATIONS = 2


class CancelledError(Exception):
    """Raised by a progress callback to cancel the operation."""


@dataclass(frozen=True, eq=False)
class Evaluation:
    """The result of evaluating `calculation`. It is pending if it has neither `link_targets` nor `errors`."""

    calculation: Calculation
    link_targets: LinkTargets | None = None
    errors: tuple[Diagnostic, ...] = ()
    # by input key; a table with linked cells is complete
    resolved_inputs: Mapping[str, Any] = field(default_factory=dict)
    # by input key, for links that are not in a table cell
    sources: Mapping[str, TextLike] = field(default_factory=dict)
    cell_sources: Mapping[InputAddress, TextLike] = field(default_factory=dict)
    conflicts: tuple[ValueConflict, ...] = ()

    @property
    def outcome(self) -> Outcome | None:
        return self.link_targets.outcome if self.link_targets else None

    @property
    def status(self) -> str:
        return self.link_targets.outcome.status if self.link_targets else "invalid" if self.errors else "pending"

    @property
    def verdict(self) -> str:
        """`status` for display; see `Outcome.verdict`."""
        return self.outcome.verdict if self.outcome else self.status

    @property
    def is_pending(self) -> bool:
        return not self.link_targets and not self.errors

    def to_dict(self, language: str) -> dict[str, Any]:
        """Return the calculation's entry in the JSON output, with messages in `language`."""
        if self.outcome:
            entry = {"id": self.calculation.id, **self.outcome.to_dict(language)}
            entry["messages"] += [conflict.message.to_dict(language) for conflict in self.conflicts]
            return entry
        messages = [error.to_dict(language) for error in self.errors]
        entry = {"id": self.calculation.id, "module": self.calculation.module, "status": self.status}
        return {**entry, "results": {}, "checks": [], "skipped_checks": [], "messages": messages}


Evaluations = dict[str, Evaluation]


def get_targets_by_id(evaluations: Mapping[str, Evaluation]) -> dict[str, LinkTargets | None]:
    """Map each calculation id in `evaluations` to its link targets, or to None if it is invalid or pending."""
    return {key: evaluation.link_targets for key, evaluation in evaluations.items()}


def find_field(calculation: Calculation, address: InputAddress) -> Field[Any] | None:
    """Return the field or table column of `calculation` at `address`, or None if it is not declared."""
    declared_field = calculation.fields.get(address.key)
    if address.row is None:
        return declared_field
    return declared_field.columns.get(address.column) if isinstance(declared_field, TableField) else None


def make_diagnostic_at(calculation: Calculation, address: InputAddress, text: RichText) -> Diagnostic:
    """Create a diagnostic with `text` for the input or table cell at `address`."""
    declared_field = calculation.fields[address.key]
    if isinstance(declared_field, TableField) and address.row is not None:
        return declared_field.make_cell_diagnostic(address.row, address.column, text)
    return declared_field.make_diagnostic(text)


@dataclass(frozen=True)
class _CacheEntry:
    """A calculation's last evaluation, and the state of its dependencies at that time."""

    gravity: float
    dependency_state: tuple[Any, ...]
    evaluation: Evaluation
    provider_state: tuple[Any, ...] | None = None  # at the last conflict check


class Evaluator:
    """An incremental evaluator: it caches each result and recomputes it only if the resolved inputs change."""

    def __init__(self) -> None:
        self._cache: dict[str, _CacheEntry] = {}

    def evaluate(self, project: Project, progress: ProgressCallback | None = None) -> Evaluations:
        """Evaluate every calculation of `project`. `progress` may raise `CancelledError`."""
        return _EvaluationPass(self._cache, project, progress).run()

    def evaluate_subset(
        self, project: Project, ids: Iterable[str], progress: ProgressCallback | None = None
    ) -> Evaluations:
        """Evaluate only the calculations `ids` of `project` and their dependencies."""
        required_ids = collect_dependencies(project, ids)
        calculations = tuple(c for c in project.calculations if c.id in required_ids)
        return self.evaluate(replace(project, calculations=calculations), progress)

    def evaluate_foreground(self, project: Project, visible_id: str) -> Evaluations:
        """Evaluate `visible_id` and its dependencies on the GUI thread.

        The others are evaluated too if at most `MAX_EXTRA_FOREGROUND_CALCULATIONS` remain. Heavy calculations are
        returned as pending, for `evaluate` in the background.
        """
        evaluations = _EvaluationPass(self._cache, project, None, collect_dependencies(project, [visible_id])).run()
        pending_ids = {key for key, evaluation in evaluations.items() if evaluation.is_pending}
        return (
            _EvaluationPass(self._cache, project, None, set(evaluations)).run()
            if 0 < len(pending_ids) <= MAX_EXTRA_FOREGROUND_CALCULATIONS
            else evaluations
        )


class _EvaluationPass:
    """One pass over a project.

    If `allowed_ids` is given, only those calculations run, and only if they are not heavy.
    """

    def __init__(
        self,
        cache: dict[str, _CacheEntry],
        project: Project,
        progress: ProgressCallback | None,
        allowed_ids: set[str] | None = None,
    ) -> None:
        self._cache, self._project, self._progress, self._allowed_ids = cache, project, progress, allowed_ids
        self._evaluations: Evaluations = {}
        self._targets_by_id: dict[str, LinkTargets | None] = {}

    def run(self) -> Evaluations:
        for level in self._iter_topological_levels():
            # Results are stored after the whole level, so every member of a cycle reports the cycle.
            level_evaluations = [
                self._evaluate_calculation(calculation, len(self._evaluations) + index)
                for index, calculation in enumerate(level)
            ]
            for evaluation in level_evaluations:
                self._evaluations[evaluation.calculation.id] = evaluation
                self._targets_by_id[evaluation.calculation.id] = evaluation.link_targets
        self._update_conflicts()
        return {key: self._evaluations[key] for key in self._project.by_id}

    def _update_conflicts(self) -> None:
        provider_state, detector = (
            get_provider_state(self._project, self._targets_by_id),
            ConflictDetector(self._project, self._targets_by_id),
        )
        if any(self._evaluations[provider[0]].is_pending for provider in provider_state):
            return
        for key, evaluation in self._evaluations.items():
            cache_entry = self._cache.get(key)
            if (
                evaluation.link_targets
                and cache_entry
                and cache_entry.evaluation is evaluation
                and cache_entry.provider_state != provider_state
            ):
                if self._allowed_ids is not None and key not in self._allowed_ids:
                    self._evaluations[key] = Evaluation(evaluation.calculation)
                    continue
                conflicts = detector.find_conflicts(evaluation.calculation, evaluation.link_targets)
                if conflicts != evaluation.conflicts:
                    self._evaluations[key] = replace(evaluation, conflicts=conflicts)
                self._cache[key] = replace(
                    cache_entry, evaluation=self._evaluations[key], provider_state=provider_state
                )

    def _iter_topological_levels(self) -> Iterator[list[Calculation]]:
        remaining_by_id = dict(self._project.by_id)
        while remaining_by_id:
            level = [c for c in remaining_by_id.values() if remaining_by_id.keys().isdisjoint(c.dependencies)]
            level = level or [
                c for c in remaining_by_id.values() if c.id in collect_dependencies(self._project, c.dependencies)
            ]
            yield level
            for calculation in level:
                del remaining_by_id[calculation.id]

    def _evaluate_calculation(self, calculation: Calculation, completed_count: int) -> Evaluation:
        gravity, calculations_by_id = self._project.gravity_m_s2, self._project.by_id
        if any(key in self._evaluations and self._evaluations[key].is_pending for key in calculation.dependencies):
            return Evaluation(calculation)
        dependency_state = tuple(
            (self._targets_by_id.get(key, "cycle"), calculations_by_id[key].title)
            if key in calculations_by_id
            else None
            for key in calculation.dependencies
        )
        cache_entry = self._cache.get(calculation.id)
        cached_evaluation = cache_entry.evaluation if cache_entry and cache_entry.gravity == gravity else None
        if cached_evaluation and (
            cached_evaluation.calculation.inputs is not calculation.inputs
            or cached_evaluation.calculation.module != calculation.module
        ):
            cached_evaluation = None
        if cache_entry and cached_evaluation and cache_entry.dependency_state == dependency_state:
            evaluation = (
                cached_evaluation
                if cached_evaluation.calculation is calculation
                else replace(cached_evaluation, calculation=calculation)
            )
        elif self._allowed_ids is not None and calculation.id not in self._allowed_ids:
            return Evaluation(calculation)
        else:
            evaluation = self._recompute(calculation, cached_evaluation, completed_count)
        if not evaluation.is_pending and not (cache_entry and cache_entry.evaluation is evaluation):
            self._cache[calculation.id] = _CacheEntry(gravity, dependency_state, evaluation)
        return evaluation

    def _recompute(
        self, calculation: Calculation, cached_evaluation: Evaluation | None, completed_count: int
    ) -> Evaluation:
        resolver = LinkResolver(self._project, self._targets_by_id)
        values: dict[InputAddress, Any] = {}
        source_names: dict[InputAddress, TextLike] = {}
        link_errors: dict[InputAddress, Diagnostic] = {}
        for address, link in calculation.active_links.items():
            try:
                if declared_field := find_field(calculation, address):
                    resolved = resolver.resolve(link, declared_field)
                    values[address], source_names[address] = resolved.value, resolved.source
            except InvalidValueError as error:
                link_errors[address] = make_diagnostic_at(calculation, address, error.error_message)
        resolved_inputs = build_input_changes(calculation.inputs, values)
        inputs = {**calculation.inputs, **resolved_inputs}
        if link_errors:  # a linked choice may have made some of these links inactive
            active_fields = load_module(calculation.module).inputs.get_active_fields(inputs)
            link_errors = {address: error for address, error in link_errors.items() if address.key in active_fields}
        link_targets: LinkTargets | None
        if (
            not link_errors
            and cached_evaluation
            and cached_evaluation.link_targets
            and cached_evaluation.resolved_inputs == resolved_inputs
        ):
            link_targets, errors = cached_evaluation.link_targets, cached_evaluation.errors
        elif self._allowed_ids is not None and _is_heavy(calculation.module, inputs):
            return Evaluation(calculation)
        else:
            link_targets, errors = self._run_module(calculation.module, inputs, completed_count)
        if link_errors:
            other_errors = (
                p
                for p in errors
                if InputAddress(p.field, p.row, p.column) not in link_errors
                and InputAddress(p.field) not in link_errors
            )
            link_targets, errors = None, (*link_errors.values(), *other_errors)
        sources = {address.key: name for address, name in source_names.items() if address.row is None}
        cell_sources = {address: name for address, name in source_names.items() if address.row is not None}
        return Evaluation(calculation, link_targets, errors, resolved_inputs, sources, cell_sources)

    def _run_module(
        self, module: str, inputs: Mapping[str, Any], completed_count: int
    ) -> tuple[LinkTargets | None, tuple[Diagnostic, ...]]:
        def report_progress(fraction: float) -> None:
            if self._progress:
                self._progress((completed_count + fraction) / len(self._project.calculations))

        report_progress(0.0)
        try:
            return LinkTargets(calculate(module, inputs, self._project.gravity_m_s2, report_progress), inputs), ()
        except InputError as error:
            return None, error.messages
        except CancelledError:
            raise
        except Exception as error:  # a defect in one module must not abort the other calculations
            return None, (Diagnostic(log_unexpected_error(error)),)


def evaluate_project(project: Project, progress: ProgressCallback | None = None) -> Evaluations:
    """Evaluate every calculation of `project` with an empty cache."""
    return Evaluator().evaluate(project, progress)


def _is_heavy(module: str, inputs: Mapping[str, Any]) -> bool:
    if module not in MODULES:
        return False
    definition = load_module(module)
    return definition.is_heavy or definition.row_cost * _count_rows(inputs) > MAX_FOREGROUND_ROWS


def _count_rows(inputs: Mapping[str, Any]) -> int:
    """Count the list items in `inputs`, plus the per-input result rows of calculations linked through a
    `CalculationField`.
    """
    linked_outcomes = (value for value in inputs.values() if isinstance(value, Outcome))
    linked_row_count = sum(
        len(table) for outcome in linked_outcomes for table in outcome.tables.values() if table.input_table_key
    )
    return linked_row_count + sum(len(value) for value in inputs.values() if isinstance(value, list))
