"""The plan of the route over its survey."""
