"""The calculation modules, one package for each key of the registry."""
