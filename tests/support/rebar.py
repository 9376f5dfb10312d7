"""Read outcomes for the rebar tests."""

from calc import calculate
from tests.support.contract import get_failed_check_keys


def compute_failed_checks(inputs):
    return get_failed_check_keys(calculate("rebar", inputs))
