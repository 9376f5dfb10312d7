"""`when=` predicates that activate fields by the selected task."""

from calc.core.fields import ActivationPredicate, when_choice_is

WHEN_TOWN = when_choice_is("task", "town")
WHEN_NETWORK = when_choice_is("task", "network")


def when_network_choice_is(key: str, *options: str) -> ActivationPredicate:
    """Return a predicate that activates a field while the task is "network" and input `key` is one of `options`."""
    return lambda values: WHEN_NETWORK(values) and values.get(key) in options
