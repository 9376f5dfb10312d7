"""Import a heat network from tables of sections and nodes."""

from app.importing.mapping.importer_spec import DIRECTION_QUESTION, ImporterSpec
from app.importing.targets.hydraulics.carried_loads import LOADS_QUESTION
from app.importing.targets.hydraulics.demands import HOT_WATER_QUESTION
from app.importing.targets.hydraulics.network import import_network
from app.importing.targets.hydraulics.node_data import NODE_ROLES
from app.importing.targets.hydraulics.return_pipes import PAIRS_QUESTION
from app.importing.targets.hydraulics.roles import VOCABULARY

IMPORTER = ImporterSpec(
    "hydraulics",
    ("sections", "nodes"),
    VOCABULARY,
    import_network,
    (DIRECTION_QUESTION, LOADS_QUESTION, PAIRS_QUESTION, HOT_WATER_QUESTION),
    node_roles=NODE_ROLES,
    accepts_sources=True,
    assumed_keys=("supply_temp_c", "return_temp_c", "length_factor", "roughness_mm"),
)
