"""Shared widgets that generate each module's form from its fields."""
