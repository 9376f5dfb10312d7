"""Stress analysis of a plane route on the beam solver. `analysis.analyse_route` is the entry point."""
