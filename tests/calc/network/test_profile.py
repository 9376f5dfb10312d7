"""The pipe's levels: cases derived by hand, and every constraint on seeded networks."""

import random
from dataclasses import replace
from itertools import pairwise

import numpy as np
import pytest

from calc.network import profile_refinement
from calc.network.profile import ProfileSection, compute_profiles
from calc.network.profile_ground import GroundLine


def make_section(length, levels=(100, 100), start=0, depth=1.2, **options):
    ground = GroundLine(tuple(np.linspace(0, length, len(levels)).tolist()), tuple(levels))
    options.setdefault("end", start + 1)
    return ProfileSection(start, ground=ground, design_depth=depth, limit_depth=depth * 0.75, **options)


def count_low_points(profile):
    return sum(before < 0 < after for before, after in pairwise(profile.slopes))


def test_pipe_follows_sloping_ground():
    (profile,) = compute_profiles([make_section(500, (100, 95))])
    assert profile.stations == (0, 500)
    assert profile.axis == pytest.approx((98.8, 93.8))


def test_branch_in_level_ground_falls_from_building_at_minimum_slope():
    (profile,) = compute_profiles([make_section(150, ends_at_building=True)])
    assert profile.axis == pytest.approx((98.8 - 0.3, 98.8))
    assert profile.compute_depths() == pytest.approx((1.35, 1.2, 1.5))
    assert profile.compute_depths(100, 50) == pytest.approx((1.35, 1.3, 1.4))
    assert profile.compute_depths(75, 75) == pytest.approx((1.35,) * 3)


def test_branch_is_deepened_under_gentle_fall_to_building():
    (profile,) = compute_profiles([make_section(95, (121, 120), ends_at_building=True)])
    assert profile.axis == pytest.approx((118.8 - 0.19, 118.8))


def test_steep_fall_to_building_gets_low_point_before_entry():
    (profile,) = compute_profiles([make_section(100, (110, 100), ends_at_building=True)])
    assert profile.stations == (0, 90, 100)
    assert profile.axis == pytest.approx((108.8, 98.78, 98.8))


def test_long_level_stretch_becomes_saw_tooth():
    (profile,) = compute_profiles([make_section(7000)])
    assert np.abs(profile.slopes) == pytest.approx(0.002)
    assert profile.compute_depths().maximum <= 1.2 + 0.8 + 1e-6
    assert count_low_points(profile) in (9, 10)


def test_short_sections_share_one_grade():
    profiles = compute_profiles([make_section(4, start=index) for index in range(50)])
    slopes = [slope for profile in profiles for slope in profile.slopes]
    assert slopes == pytest.approx([slopes[0]] * 50)
    assert abs(slopes[0]) == pytest.approx(0.002)


def test_small_hump_adds_no_change_of_slope():
    (profile,) = compute_profiles([make_section(40, (100, 100.4, 101, 101.2, 101.6))])
    assert profile.slopes == pytest.approx([0.04] * 4)


def test_riser_joins_layings():
    above, below = compute_profiles([make_section(100, (100, 101), depth=-1), make_section(100, (101, 103), 1)])
    assert above.axis == pytest.approx((101, 102))
    assert below.axis == pytest.approx((99.8, 101.8))


def test_design_depth_under_limit_is_raised_to_it():
    (profile,) = compute_profiles([replace(make_section(100, (100, 99), depth=0.5), limit_depth=0.9)])
    assert profile.compute_depths() == pytest.approx((0.9,) * 3)


def test_fixed_levels_are_kept_and_breaches_located():
    (profile,) = compute_profiles([make_section(300, fixed_levels={100: 94.0, 130: 94.03, 250: 99.5})])
    assert [profile.get_axis_level(station) for station in (100, 130, 250)] == [94, 94.03, 99.5]
    assert profile.find_flattest_grade() == pytest.approx((0.001, 100))
    assert profile.find_least_clearance() == pytest.approx((0.5 - 0.9, 250))


@pytest.mark.parametrize("fixed_levels", [{101: 98}, {100: 97}])
def test_invalid_fixed_level_raises(fixed_levels):
    with pytest.raises(ValueError, match="fixed_levels"):
        compute_profiles([make_section(100, fixed_levels=fixed_levels), make_section(9, start=1, fixed_levels={0: 98})])


def make_random_network(seed, count):
    rng = random.Random(seed)
    relief, levels, sections = rng.choice((0, 0.002, 0.03)), [100.0], []
    for index in range(count + count // 8):
        closes_ring, length = index >= count, rng.choice((0.5, 4, 30, 120, 900)) * rng.uniform(1, 1.5)
        if closes_ring:
            start, end = rng.sample(range(count + 1), 2)
            length += 20 * abs(levels[start] - levels[end])
        else:
            start, end = rng.randint(max(0, index - 3), index), index + 1
            levels.append(levels[start] + relief * length * rng.uniform(-1, 1))
        ground = np.linspace(levels[start], levels[end], rng.randint(2, 5))
        ground[1:-1] += [relief * length * rng.uniform(-0.2, 0.2) for _ in ground[1:-1]]
        options = {"end": end, "closes_ring": closes_ring, "has_start_valve": rng.random() < 0.3}
        if length > 100 and rng.random() < 0.2:
            options["fixed_levels"] = {length * 0.4: ground.min() - rng.uniform(2, 4)}
        depth = rng.choice((1.1, 1.5) if "fixed_levels" in options else (1.1, 1.5, -0.9))
        sections.append(make_section(length, ground.tolist(), start, depth, **options))
    degrees = np.bincount([node for section in sections for node in (section.start, section.end)])
    return [replace(section, ends_at_building=degrees[section.end] == 1) for section in sections]


@pytest.mark.parametrize("seed", range(30))
def test_random_network_meets_every_constraint(seed, monkeypatch):
    monkeypatch.setattr(profile_refinement, "_BLOCK_SIZE", 20 if seed % 3 == 0 else 1000)
    sections = make_random_network(seed, 24)
    profiles, node_levels = compute_profiles(sections), {}
    assert [profile.axis for profile in profiles] == [profile.axis for profile in compute_profiles(sections)]
    for section, profile in zip(sections, profiles, strict=True):
        stations = np.union1d(section.ground.stations, profile.stations)
        depths = np.interp(stations, *section.ground) - np.interp(stations, profile.stations, profile.axis)
        distances = depths * np.sign(section.design_depth)
        assert distances.min() >= abs(section.limit_depth if section.fixed_levels else section.design_depth) - 1e-6
        assert section.fixed_levels or distances.max() <= 1.5 + 2.55 + 1e-6
        assert np.abs(np.diff(profile.axis) / np.diff(profile.stations)).min() >= 0.002 - 1e-7
        for station, level in section.fixed_levels.items():
            assert profile.get_axis_level(station) == pytest.approx(level)
        if section.ends_at_building and not section.is_above_ground:
            assert profile.axis[-1] > profile.axis[-2]
        for node, level in ((section.start, profile.axis[0]), (section.end, profile.axis[-1])):
            assert node_levels.setdefault((node, section.is_above_ground), level) == level
        samples = np.interp(np.linspace(0, section.length, 4001), stations, depths)
        assert profile.compute_depths() == pytest.approx((samples.mean(), depths.min(), depths.max()), abs=2e-3)


def test_progress_ascends_and_cancels(monkeypatch):
    monkeypatch.setattr(profile_refinement, "_BLOCK_SIZE", 20)
    sections, fractions = make_random_network(1, 24), []
    compute_profiles(sections, fractions.append)
    assert fractions == sorted(fractions)
    assert fractions[0] == 0
    assert 0.9 < fractions[-1] < 1

    def cancel(_fraction):
        raise InterruptedError

    with pytest.raises(InterruptedError):
        compute_profiles(sections, cancel)
