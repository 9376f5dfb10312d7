"""A plane Euler-Bernoulli frame of pipes on elastic-plastic springs. Units are N, m, Pa and K; points are x + iy."""
