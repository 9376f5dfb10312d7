from calc import calculate
from forms.sheet.input_coverage import build_input_supplement
from tests.support.routed_networks import build_routed_network


def test_supplement_continues_long_route_in_further_rows():
    route = " ".join(f"({2215000 + 10 * index} {378000 + 5 * (index % 2)})" for index in range(40))
    sections = calculate("hydraulics", build_routed_network(("S", "A", route), ("A", "B", 10))).inputs.sections
    _starts, ends, lines = (list(column.values) for column in build_input_supplement(sections, ["route"]).columns)
    assert " ".join(line for end, line in zip(ends, lines, strict=True) if end == "A") == route
    assert all(line.endswith(")") and len(line) <= 80 for line in lines[:-1])
    assert (ends[-1], lines[-1]) == ("B", "")
