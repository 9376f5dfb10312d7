"""Produce the drawing sets of a project's layouts as files."""
