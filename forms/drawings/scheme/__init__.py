"""The installation scheme: both pipes with every part, not to scale, and the tables of the parts."""
