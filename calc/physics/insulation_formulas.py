"""Thermal resistances and losses per metre of insulated pipes. Formula numbers refer to СП 61.13330.2012.

Diameters and thicknesses are in mm, depths and channel sizes in m, conductivities in W/(m·K), resistances in m·K/W. The
resistances of the water film, the steel and the casing wall are neglected (clause В.2).
"""

from calc.core.expression import PI, Expr, ln, pow10, sqrt


def compute_layer_resistance(pipe_od: Expr, thickness: Expr, conductivity: Expr) -> Expr:
    """Compute the resistance of an insulation layer of `thickness` on `pipe_od` by formula (В.6)."""
    return ln((pipe_od + 2 * thickness) / pipe_od) / (2 * PI * conductivity)


def compute_surface_resistance(outer_diameter: Expr, transfer_coefficient: Expr) -> Expr:
    """Compute the surface resistance at `outer_diameter` by formula (В.6).

    For a pipe in a channel, our copy of the norm prints 2π in (В.38), against π in (В.39).
    """
    return pow10(3) / (PI * transfer_coefficient * outer_diameter)


def compute_soil_resistance(outer_diameter: Expr, depth: Expr, soil_conductivity: Expr) -> Expr:
    """Compute the soil resistance of a buried pipe by formula (В.47), for a `depth` above half of `outer_diameter`.

    The soil begins at the casing, as the norm defines d. Our copy lost the root, which is read from СП 41-103-2000.
    """
    ratio = 2 * depth * pow10(3) / outer_diameter
    return ln(ratio + sqrt(ratio**2 - 1)) / (2 * PI * soil_conductivity)


def compute_mutual_resistance(depth: Expr, spacing: Expr, soil_conductivity: Expr) -> Expr:
    """Compute the mutual resistance of two buried pipes at `depth` and `spacing` by formula (В.48)."""
    return ln(sqrt(1 + (2 * depth / spacing) ** 2)) / (2 * PI * soil_conductivity)


def compute_channel_wall_resistance(width: Expr, height: Expr, transfer_coefficient: Expr) -> Expr:
    """Compute the resistance between the air and the walls of a channel of `width` and `height` by formula (В.39)."""
    return (width + height) / (2 * PI * transfer_coefficient * width * height)


def compute_channel_soil_resistance(width: Expr, height: Expr, depth: Expr, soil_conductivity: Expr) -> Expr:
    """Compute the soil resistance around a channel of `width` and `height` at `depth` by formula (В.40)."""
    return ln(3.5 * (depth / height) * (height / width) ** 0.25) / ((5.7 + 0.5 * width / height) * soil_conductivity)


def compute_single_pipe_loss(water_temp: Expr, ambient_temp: Expr, resistance: Expr, support_factor: Expr) -> Expr:
    """Compute the loss (W/m) of a single pipe by formula (В.17)."""
    return support_factor * (water_temp - ambient_temp) / resistance


def compute_paired_pipe_loss(
    water_temp: Expr,
    other_temp: Expr,
    ambient_temp: Expr,
    self_resistance: Expr,
    mutual_resistance: Expr,
    support_factor: Expr,
) -> Expr:
    """Compute the loss (W/m) of one of two identical pipes by formulas (В.44) and (В.45).

    It is negative if the neighbour, at `other_temp`, heats the pipe.
    """
    return (
        support_factor
        * ((water_temp - ambient_temp) * self_resistance - (other_temp - ambient_temp) * mutual_resistance)
        / (self_resistance**2 - mutual_resistance**2)
    )


def compute_channel_air_temp(
    supply_temp: Expr, return_temp: Expr, ambient_temp: Expr, pipe_resistance: Expr, channel_resistance: Expr
) -> Expr:
    """Compute the air temperature (°C) in a channel with two identical pipes by formula (В.36)."""
    return ((supply_temp + return_temp) / pipe_resistance + ambient_temp / channel_resistance) / (
        2 / pipe_resistance + 1 / channel_resistance
    )
