"""Build inputs for the layout tests."""


def build_network(*sections, elevations=None, **other_inputs):
    """Build a network from (from, to, length, pipe, laying) rows.

    The first starts at the source; leaves are consumers.
    """
    rows = [dict(zip(("from", "to", "length_m", "pipe", "laying"), section, strict=False)) for section in sections]
    starts, names = {row["from"] for row in rows}, dict.fromkeys(row[end] for row in rows for end in ("from", "to"))
    nodes = [
        {"name": name, "elevation_m": (elevations or {}).get(name, 100), "flow_t_h": 0 if name in starts else 2}
        for name in names
    ]
    return {"sections": rows, "nodes": nodes, "sources": [{"node": rows[0]["from"]}], **other_inputs}
