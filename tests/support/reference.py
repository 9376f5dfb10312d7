"""Reference cases. Each file in tests/reference holds one module's, and the validation page is generated from them."""

from dataclasses import dataclass, field
from importlib import import_module

from calc import calculate

PRINTED = "printed"  # published in the method's source or elsewhere
COMPUTED = "computed"  # computed independently of this code


@dataclass(frozen=True)
class ReferenceCase:
    """A reference case.

    `expected` maps a path, such as "sections.0.flow_t_h", to a number or the first numbers of a list.

    A value passes within `absolute_tolerances` of the path's last key if that is set, otherwise within
    `relative_tolerance`.
    """

    name: str
    origin: str
    inputs: dict
    expected: dict
    relative_tolerance: float = 1e-3
    absolute_tolerances: dict = field(default_factory=dict)
    gravity: float = 10

    def iter_comparisons(self, module):
        """Yield the path, the reference value, the actual value and the tolerance for each expected number."""
        results = calculate(module, self.inputs, self.gravity).to_dict()["results"]
        for path, expected in self.expected.items():
            actual = results
            for part in path.split("."):
                actual = actual[int(part)] if part.isdigit() else actual[part]
            pairs = [(path, expected, actual)]
            if isinstance(expected, list):
                pairs = [(f"{path}.{index}", value, actual[index]) for index, value in enumerate(expected)]
            for name, reference, value in pairs:
                yield (
                    name,
                    reference,
                    value,
                    self.absolute_tolerances.get(part, self.relative_tolerance * abs(reference)),
                )


def load_reference(module):
    """Import the Python module with `CASES` and `DIFFERENCES` (known deviations from the source) for `module`."""
    return import_module(f"tests.reference.{module}")
