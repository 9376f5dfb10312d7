"""Frames with every spring given, and their response in OpenSeesPy 3.7.1.2 on a converged mesh, in N, m, Pa and K."""

from typing import NamedTuple

from calc.physics.beam.frame import Foundation, Frame, Joint, MatZone, Member, Support

PRESSURE = 1.6e6
DN100, DN200, DN400 = (0.108, 0.004), (0.219, 0.006), (0.426, 0.007)
SOIL_100 = Foundation(3900, 0.001, 3.8e6, 42e3)
SOIL_200 = Foundation(7000, 0.001, 5e6, 60e3)
SOIL_400 = Foundation(15000, 0.001, 8e6, 110e3)


class BeamCase(NamedTuple):
    frame: Frame
    temperature_rise: float
    joints: list  # hot: the movement, the greatest moment, and an anchor's force and moment
    members: list  # hot: the greatest axial force, moment, sideways movement, soil reaction and compression of mats
    moment_range: float  # the greatest, from heating and cooling in steps


def make_supports(*stations):
    return [Support(station, 2100, 0.001) for station in stations]


BEAM_CASES = {
    "straight_free_end": BeamCase(
        Frame([Joint(complex(0, 0), True), Joint(complex(250, 0))], [Member(0, 1, *DN200, SOIL_200)]),
        130,
        [(complex(0, 0), 0, complex(-1284500, 0), 0), (complex(0.1473, 0), 0, 0, 0)],
        [(1284500, 0, 0, 0, 0)],
        0,
    ),
    "L_bare": BeamCase(
        Frame(
            [Joint(complex(0, 0), True), Joint(complex(50, 0), False, 0.3, 10.4), Joint(complex(50, 20), True)],
            [Member(0, 1, *DN200, SOIL_200), Member(1, 2, *DN200, SOIL_200)],
        ),
        130,
        [
            (complex(0, 0), 0, complex(-467240, 0), 0),
            (complex(0.061411, -0.028925), 43790, 0, 0),
            (complex(0, 0), 0.47387, complex(0.17846, 241460), 0.47387),
        ],
        [(467240, 43790, 0.063877, 60000, 0), (241460, 58934, 0.066714, 60000, 0)],
        58049,
    ),
    "L_mats": BeamCase(
        Frame(
            [Joint(complex(0, 0), True), Joint(complex(50, 0), False, 0.3, 10.4), Joint(complex(50, 20), True)],
            [
                Member(0, 1, *DN200, SOIL_200, [MatZone(46, 50, 770000, 90000)]),
                Member(1, 2, *DN200, SOIL_200, [MatZone(0, 4, 510000, 110000), MatZone(4, 6, 1540000, 75000)]),
            ],
        ),
        130,
        [
            (complex(0, 0), 0, complex(-401380, 0), 0),
            (complex(0.065414, -0.030084), 26881, 0, 0),
            (complex(0, 0), 0.40305, complex(0.85248, 178430), 0.40305),
        ],
        [(401380, 26881, 0.067527, 45057, 0.058516), (178430, 26682, 0.071086, 32898, 0.064507)],
        23492,
    ),
    "Z_mats": BeamCase(
        Frame(
            [
                Joint(complex(0, 0), True),
                Joint(complex(40, 0), False, 0.15, 7.4),
                Joint(complex(40, 4), False, 0.15, 7.4),
                Joint(complex(70, 4), True),
            ],
            [
                Member(0, 1, *DN100, SOIL_100, [MatZone(38, 40, 880000, 60000)]),
                Member(1, 2, *DN100, SOIL_100, [MatZone(0, 4, 440000, 80000)]),
                Member(2, 3, *DN100, SOIL_100, [MatZone(0, 2, 880000, 60000)]),
            ],
        ),
        130,
        [
            (complex(0, 0), 0, complex(-170030, 0), 0),
            (complex(0.048717, -0.0036546), 4941.1, 0, 0),
            (complex(-0.039206, 0.0039226), 3983.7, 0, 0),
            (complex(0, 0), 0, complex(127500, 0), 0),
        ],
        [
            (170030, 4941.1, 0.037032, 26461, 0.030069),
            (16061, 4763.1, 0.046961, 18518, 0.042087),
            (127500, 3983.7, 0.030497, 21791, 0.024762),
        ],
        3886.4,
    ),
    "U_mats": BeamCase(
        Frame(
            [
                Joint(complex(0, 0), True),
                Joint(complex(60, 0), False, 0.6, 17.2),
                Joint(complex(60, 6), False, 0.6, 17.2),
                Joint(complex(64, 6), False, 0.6, 17.2),
                Joint(complex(64, 0), False, 0.6, 17.2),
                Joint(complex(109, 0), True),
            ],
            [
                Member(0, 1, *DN400, SOIL_400, [MatZone(56, 60, 2700000, 130000)]),
                Member(1, 2, *DN400, SOIL_400, [MatZone(0, 6, 910000, 160000)]),
                Member(2, 3, *DN400, SOIL_400, [MatZone(0, 4, 2700000, 130000)]),
                Member(3, 4, *DN400, SOIL_400, [MatZone(0, 6, 910000, 160000)]),
                Member(4, 5, *DN400, SOIL_400, [MatZone(0, 4, 2700000, 130000)]),
            ],
        ),
        130,
        [
            (complex(0, 0), 0, complex(-1030100, 0), 0),
            (complex(0.07658, -0.0051842), 58259, 0, 0),
            (complex(-0.0028872, 0.0071395), 44183, 0, 0),
            (complex(0.0024191, 0.0065387), 34965, 0, 0),
            (complex(-0.06078, -0.0051001), 46686, 0, 0),
            (complex(0, 0), 0, complex(778320, 0), 0),
        ],
        [
            (1030100, 58259, 0.057816, 116710, 0.043227),
            (134970, 85886, 0.071585, 58489, 0.064274),
            (24667, 26989, 0.0083326, 16821, 0.00623),
            (109950, 67573, 0.057078, 46636, 0.051249),
            (778320, 46686, 0.046584, 94039, 0.034829),
        ],
        70092,
    ),
    "kink_15": BeamCase(
        Frame(
            [Joint(complex(0, 0), True), Joint(complex(40, 0)), Joint(complex(68.977775, 7.764571), True)],
            [Member(0, 1, *DN200, SOIL_200), Member(1, 2, *DN200, SOIL_200)],
        ),
        95,
        [
            (complex(0, 0), 0, complex(-935590, 0), 0),
            (complex(0.0023428, -0.01765), 79829, 0, 0),
            (complex(0, 0), 0, complex(890720, 238670), 0),
        ],
        [(935590, 79829, 0.01765, 60000, 0), (922140, 79829, 0.017655, 60000, 0)],
        72262,
    ),
    "tee_branch": BeamCase(
        Frame(
            [
                Joint(complex(0, 0), True),
                Joint(complex(30, 0)),
                Joint(complex(60, 0), False, 0.3, 10.4),
                Joint(complex(60, -20), True),
                Joint(complex(30, 12), True),
            ],
            [
                Member(0, 1, *DN200, SOIL_200),
                Member(1, 2, *DN200, SOIL_200, [MatZone(26, 30, 770000, 90000)]),
                Member(2, 3, *DN200, SOIL_200, [MatZone(0, 6, 510000, 110000)]),
                Member(1, 4, *DN100, SOIL_100, [MatZone(0, 3, 440000, 80000)]),
            ],
        ),
        130,
        [
            (complex(0, 0), 0, complex(-495560, 0), 0),
            (complex(0.033272, -0.011035), 58685, 0, 0),
            (complex(0.074646, 0.030232), 29441, 0, 0),
            (complex(0, 0), 0.34945, complex(0.90257, -180470), -0.34945),
            (complex(0, 0), 0.048786, complex(0.12648, 196970), 0.048786),
        ],
        [
            (495560, 58685, 0.011068, 55342, 0),
            (271230, 46665, 0.07416, 55175, 0.064264),
            (180470, 29093, 0.079233, 36668, 0.071899),
            (196970, 12020, 0.033272, 13120, 0.029819),
        ],
        53643,
    ),
    "Z_above_friction": BeamCase(
        Frame(
            [
                Joint(complex(0, 0), True),
                Joint(complex(40, 0), False, 0.3, 10.4),
                Joint(complex(40, 12), False, 0.3, 10.4),
                Joint(complex(72, 12), True),
            ],
            [
                Member(0, 1, *DN200, supports=make_supports(8, 16, 24, 32, 38)),
                Member(1, 2, *DN200, supports=make_supports(6)),
                Member(2, 3, *DN200, supports=make_supports(2, 8, 16, 24)),
            ],
        ),
        158,
        [
            (complex(0, 0), 49.064, complex(-12026, 2.7127), 49.064),
            (complex(0.076444, -0.012161), 6676.6, 0, 0),
            (complex(-0.061297, 0.012026), 5283, 0, 0),
            (complex(0, 0), 119.85, complex(8650.7, -31.412), 119.85),
        ],
        [(12026, 6676.6, 0, 0, 0), (2018, 6668.3, 0, 0, 0), (8650.7, 5248.8, 0, 0, 0)],
        7733.6,
    ),
}
