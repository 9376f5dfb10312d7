"""The search for the anchors and devices of a route. It records nothing, and knows no input set."""
