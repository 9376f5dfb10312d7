"""Each module's sketch, sheet style and optional panel."""
