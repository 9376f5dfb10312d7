def build_routed_network(*sections, **points):
    """Build hydraulics inputs fed at S from (start, end, route text or length) and the nodes' (x, y) by name."""
    names = dict.fromkeys(name for section in sections for name in section[:2])
    return {
        "sections": [
            {"from": start, "to": end, "pipe": "108×4", "route" if isinstance(value, str) else "length_m": value}
            for start, end, value in sections
        ],
        "nodes": [
            {"name": name}
            | ({} if name == "S" else {"flow_t_h": 2})
            | dict(zip(("x_m", "y_m"), points.get(name, ()), strict=False))
            for name in names
        ],
        "sources": [{"node": "S"}],
    }
