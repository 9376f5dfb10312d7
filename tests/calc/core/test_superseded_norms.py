"""The superseded heat-network norms are cited only for what their successors dropped."""

import ast
import re
import tomllib

from calc.core import norms
from resources import ROOT

SUPERSEDED_NAMES = {"СНиП 2.04.07-86*", "СНиП 3.05.03-85"}
SUPERSEDED_CONSTANTS = {
    key for key, norm in vars(norms).items() if isinstance(norm, norms.Norm) and norm.name in SUPERSEDED_NAMES
}
DESIGNATION_PATTERN = re.compile(r"2\.04\.07|3\.05\.03|СНиП(?!\s+2\.04\.05)")  # the exception is the ventilation norm

ALLOWED_CITATIONS = {
    "HEAT_NETWORKS.cite_clause('4.6')": "70 °C at the break point: СП 124, 7.6 gives no figure",
    "HEAT_NETWORKS.cite_clause('4.8')": "18 °C indoors: СП 124, 7.4 gives no figure",
    "HEAT_NETWORKS.cite_clause('5.3')": "the hot-water share of the design flow: СП 124 has no design flows",
    "HEAT_NETWORKS.cite_clause('5.21*')": "the delivery of network pumps: СП 124, 8.13 gives only their head",
    "HEAT_NETWORKS.cite_clause('7.34')": "the cold pull: not in СП 124",
    "HEAT_NETWORKS.cite_formula('5')": "the peak factor of hot water, 2.4: not in СП 124",
    "HEAT_NETWORKS.cite_formula('19')": "the summer flow: not in СП 124",
    "HEAT_NETWORKS.cite_formula(rule.formula_number)": "hot-water flows, formulas (13) to (16): not in СП 124",
    "HEAT_NETWORKS.cite_appendix('1*')": "the summer factor of hot water, 0.8: not in СП 124",
    "HEAT_NETWORKS.cite_appendix('4')": "the formulas of pressure loss: not in СП 124",
    "HEAT_NETWORKS.cite_appendix('8*')": "the loads on supports: not in СП 124; its 0.7 is safer than СП 43's 0.8",
    "HEAT_NETWORKS.cite_appendix('9*')": "the sizes of drains: СП 124, 10.19 gives only the time",
    "HEAT_NETWORKS.cite_appendix('10*')": "the sizes of air vents: СП 124, 10.22 gives none",
    "NETWORK_CONSTRUCTION.cite_clause('8.3')": "the test pressure: СП 74, 6.2 gives no figure for steel pipes",
}
ALLOWED_MESSAGES = {
    "Method: СП 124.13330.2012; flows and losses by СНиП 2.04.07-86*": "as for clause 5.3 and appendix 4",
    "Method: СП 124.13330.2012, cl. 10.19; sizes by СНиП 2.04.07-86*, app. 9*, 10*": "as for these appendices",
    "Method: the elastic centre; СП 124.13330.2012, cl. 10.40; СНиП 2.04.07-86*, cl. 7.34": "as for this clause",
    "Method: СНиП 2.04.07-86*, app. 8*; nominal loads, without load factors": "as for this appendix",
    "Stands for the fittings: 1.2 to 2 by СНиП 2.04.07-86*, app. 5*. Take 1 if local losses are listed": (
        "the share of local losses: not in СП 124"
    ),
}


def iter_superseded_references(source):
    """Yield each call on a superseded norm in `source`, and the bare name for any other use of one."""
    nodes = list(ast.walk(ast.parse(source)))
    calls_by_receiver = {
        node.func.value: node for node in nodes if isinstance(node, ast.Call) and isinstance(node.func, ast.Attribute)
    }
    for node in nodes:
        if isinstance(node, ast.Name) and isinstance(node.ctx, ast.Load) and node.id in SUPERSEDED_CONSTANTS:
            yield ast.unparse(calls_by_receiver.get(node, node))


def test_code_cites_only_allowed_locations():
    paths = [path for package in ("calc", "forms", "app") for path in (ROOT.parent / package).rglob("*.py")]
    sources = [path.read_text(encoding="utf-8") for path in paths]
    references = {
        reference
        for source in sources
        if any(name in source for name in SUPERSEDED_CONSTANTS)
        for reference in iter_superseded_references(source)
    }
    assert references == ALLOWED_CITATIONS.keys()


def test_only_allowed_messages_name_superseded_norms():
    messages = {
        english
        for path in (ROOT / "translations" / "ru").glob("*.toml")
        for english, russian in tomllib.loads(path.read_text(encoding="utf-8")).items()
        if DESIGNATION_PATTERN.search(f"{english} {russian}")
    }
    assert messages == ALLOWED_MESSAGES.keys()


def test_catalogues_cite_no_superseded_norm():
    texts_by_name = {path.name: path.read_text(encoding="utf-8") for path in (ROOT / "catalogues").glob("*.toml")}
    assert texts_by_name
    assert [name for name, text in texts_by_name.items() if DESIGNATION_PATTERN.search(text)] == []
