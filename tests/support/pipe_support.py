"""Build inputs and read outcomes for the tests of the `support` module."""

from calc import calculate
from calc.modules.support.sections import ASSORTMENT
from tests.support.contract import get_failed_check_keys

SECTION_ROWS = {row["name"]: row for row in ASSORTMENT.build_rows()}


def compute_results(inputs, gravity=10):
    return calculate("support", inputs, gravity).to_dict()["results"]


def compute_failed_checks(inputs):
    return set(get_failed_check_keys(calculate("support", inputs)))


def compute_advice(inputs, key):
    return next(check.advice.to_plain_text("en") for check in calculate("support", inputs).checks if check.key == key)
