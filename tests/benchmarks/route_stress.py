"""Time the beam solver beside OpenSeesPy on one mesh, in processor time: python -m tests.benchmarks.route_stress"""

import random
import resource
import statistics
from time import process_time

import numpy as np

from calc import calculate
from calc.physics.beam.mesh import build_mesh
from calc.physics.beam.solver import Solver
from calc.physics.beam.springs import Springs
from calc.physics.stress.analysis import analyse_route
from calc.physics.stress.model import RouteModel
from calc.physics.stress.route import Pipe, Point, Route, Segment, Settings
from tests.support.routes import DN200, REGIME, make_chain

SETTINGS = Settings(130, 0, 1.6)
PRESSURE = SETTINGS.work_pressure_mpa * 1e6


def list_positions(bend_count):
    """List the corners of a staircase with legs of 20 to 80 m, 50 m for each bend in all."""
    rng = random.Random(1)
    legs = np.array([rng.uniform(20, 80) * 1j ** (index % 2) for index in range(bend_count + 1)])
    return [0j, *(legs * 50 * bend_count / abs(legs).sum()).cumsum().tolist()]


def build_route(positions):
    last = len(positions) - 1
    points = [
        Point(position, index in (0, last), mat_thickness_mm=120 * (0 < index < last))
        for index, position in enumerate(positions)
    ]
    return Route(tuple(points), tuple(Segment(index, index + 1, Pipe(219, 6, 315), 1.2) for index in range(last)))


def solve_hot_and_range(route):
    """Build the springs, mesh, assemble and solve `route`. Return the mesh and the displacements of both cases."""
    model = RouteModel(route, SETTINGS)
    mesh = build_mesh(model.build_frame(model.list_paddings([point.mat_thickness_mm for point in route.points])))
    solver = Solver(mesh)
    hot = solver.solve(SETTINGS.supply_temp_c, PRESSURE)
    return mesh, hot.displacements, solver.solve(SETTINGS.supply_temp_c, PRESSURE, 2, hot).displacements


def solve_in_opensees(ops, mesh, limit_factor):
    """Solve `mesh` of one pipe size. Return the displacements by section, and the seconds of the analysis alone."""
    frame, member, springs = mesh.frame, mesh.frame.members[0], Springs(mesh)
    node_count = len(mesh.node_positions)
    ops.wipe()
    ops.model("basic", "-ndm", 2, "-ndf", 3)
    ops.geomTransf("Linear", 1)
    ops.timeSeries("Linear", 1)
    ops.pattern("Plain", 1, 1)
    for node, position in enumerate(mesh.node_positions.tolist()):
        ops.node(node, position.real, position.imag)
        ops.node(node_count + node, position.real, position.imag)
    for node in (*mesh.fixed_nodes.tolist(), *range(node_count, 2 * node_count)):
        for dof in (1, 2, 3):
            ops.sp(node, dof, 0.0)  # `fix` takes quadratic time
    force = frame.elastic_modulus * member.wall_area * frame.expansion * SETTINGS.supply_temp_c
    force += (1 - 2 * frame.poisson_ratio) * PRESSURE * member.bore_area
    loads, flexibilities = np.zeros(node_count, complex), mesh.get_section_values("flexibility")
    for section in mesh.element_sections.tolist():
        nodes = mesh.section_nodes[section : section + 2]
        inertia = member.inertia / flexibilities[section]
        ops.element("elasticBeamColumn", section, *nodes.tolist(), member.wall_area, frame.elastic_modulus, inertia, 1)
        (chord,) = np.diff(mesh.node_positions[nodes])
        loads[nodes] += np.array((-force, force)) * chord / abs(chord)
    for node in np.flatnonzero(abs(loads) > 1e-6).tolist():
        ops.load(node, loads[node].real, loads[node].imag, 0.0)
    for index, (node, tangent) in enumerate(zip(springs.nodes.tolist(), springs.tangents.tolist(), strict=True)):
        for axis in (0, 1):
            stiffness, limit = springs.stiffness[index, axis], springs.limits[index, axis] * limit_factor
            ops.uniaxialMaterial("ElasticPP", 2 * index + axis, stiffness, limit / stiffness)
        axes = (tangent.real, tangent.imag, 0.0, -tangent.imag, tangent.real, 0.0)
        materials = ("-mat", 2 * index, 2 * index + 1, "-dir", 1, 2)
        ops.element("zeroLength", len(springs.nodes) + index, node_count + node, node, *materials, "-orient", *axes)
    start = process_time()
    ops.constraints("Plain")
    ops.numberer("RCM")
    ops.system("BandSPD")
    ops.test("NormDispIncr", 1e-6, 100)
    ops.algorithm("Newton")
    ops.integrator("LoadControl", 1.0)
    ops.analysis("Static")
    assert ops.analyze(1) == 0
    seconds = process_time() - start
    return np.array([complex(*ops.nodeDisp(node)[:2]) for node in range(node_count)])[mesh.section_nodes], seconds


def measure_seconds(function, *arguments, count=5, reduce=min):
    times = []
    for _run in range(count):
        start = process_time()
        function(*arguments)
        times.append(process_time() - start)
    return reduce(times)


def get_peak_memory_mib():
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024


def main():
    z_inputs = REGIME | DN200 | {"shape": "Z", "leg1_m": 30, "leg2_m": 8, "leg3_m": 25}
    for name, inputs in (("Z, mats sized", z_inputs), ("Z, failed, with advice", z_inputs | {"leg1_m": 70})):
        seconds = measure_seconds(calculate, "route_stress", inputs, count=11, reduce=statistics.median)
        print(f"{name}: {1000 * seconds:.0f} ms (target 50)")
    seconds = measure_seconds(analyse_route, build_route([0j, 30 + 0j, 30 + 24j]), SETTINGS, count=20)
    print(f"Analysis of an L with given mats: {1000 * seconds:.1f} ms")

    route = build_route(list_positions(200))
    seconds = measure_seconds(solve_hot_and_range, route)
    mesh, *displacements = solve_hot_and_range(route)
    print(f"10 km, {len(mesh.element_sections)} elements, hot and range: {seconds:.3f} s")
    module_seconds = measure_seconds(calculate, "route_stress", make_chain(list_positions(200), DN200), count=1)
    print(f"The whole module, mats sized: {module_seconds:.2f} s; peak {get_peak_memory_mib():.0f} MiB (target 500)")
    long_seconds = measure_seconds(solve_hot_and_range, build_route(list_positions(2000)), count=4)
    print(f"100 km: {long_seconds:.2f} s, {long_seconds / seconds:.1f} times (target 12)")

    import openseespy.opensees as ops

    start, analysis_seconds = process_time(), 0
    for limit_factor, actual in zip((1, 2), displacements, strict=True):
        expected, case_seconds = solve_in_opensees(ops, mesh, limit_factor)
        analysis_seconds += case_seconds
        print(f"Greatest difference from OpenSeesPy: {1000 * abs(actual - expected).max():.1e} mm")
    total_seconds = process_time() - start
    print(f"OpenSeesPy: {total_seconds:.1f} s, {total_seconds / seconds:.0f} times ours (target 5)")
    print(f"Its analysis alone: {analysis_seconds:.1f} s, {analysis_seconds / seconds:.0f} times ours")


if __name__ == "__main__":
    main()
