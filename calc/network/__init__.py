"""The graph of a network and the lookup of its sections."""
