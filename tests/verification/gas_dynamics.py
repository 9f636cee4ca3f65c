"""Exact solutions of steady supersonic flow. Angles are in radians, and pressures are over the
stream's."""

import math


def root(function, low, high):
    """By bisection, where the function's sign changes."""
    rising = function(high) > function(low)
    for _ in range(60):
        middle = (low + high) / 2
        low, high = (low, middle) if (function(middle) > 0) == rising else (middle, high)
    return low


def total_pressure(mach, gamma):
    return (1 + (gamma - 1) / 2 * mach ** 2) ** (gamma / (gamma - 1))


def normal_shock(mach, gamma):
    """The pressure and the Mach number behind it."""
    return ((2 * gamma * mach ** 2 - gamma + 1) / (gamma + 1),
            math.sqrt((2 + (gamma - 1) * mach ** 2) / (2 * gamma * mach ** 2 - gamma + 1)))


def pitot(mach, gamma=1.4):
    """Rayleigh's pressure on the nose behind a bow shock."""
    pressure, behind = normal_shock(mach, gamma)
    return pressure * total_pressure(behind, gamma)


def oblique_shock(mach, shock, gamma):
    """The deflection, the pressure and the Mach number behind a shock at this angle."""
    across = mach * math.sin(shock)
    turn = math.atan(2 / math.tan(shock) * (across ** 2 - 1)
                     / (mach ** 2 * (gamma + math.cos(2 * shock)) + 2))
    pressure, behind = normal_shock(across, gamma)
    return turn, pressure, behind / math.sin(shock - turn)


def cone(mach, shock, gamma):
    """The half angle of the cone under a shock at this angle, and the pressure on it, by Taylor and
    Maccoll's equation. Speeds are over the greatest that the gas can reach."""
    def rates(angle, along, across):
        square = (gamma - 1) / 2 * (1 - along ** 2 - across ** 2)
        return across, ((across ** 2 * along - square * (2 * along + across / math.tan(angle)))
                        / (square - across ** 2))

    turn, pressure, behind = oblique_shock(mach, shock, gamma)
    speed = (1 + 2 / ((gamma - 1) * behind ** 2)) ** -0.5
    angle, along, across = shock, speed * math.cos(shock - turn), -speed * math.sin(shock - turn)
    while across < -1e-12:
        first = rates(angle, along, across)
        step = max(-1e-4, -across / first[1])
        second = rates(angle + step / 2, along + step / 2 * first[0], across + step / 2 * first[1])
        angle, along, across = angle + step, along + step * second[0], across + step * second[1]
    return angle, pressure * ((1 - along ** 2) / (1 - speed ** 2)) ** (gamma / (gamma - 1))


def prandtl_meyer(mach, gamma):
    ratio, slope = math.sqrt((gamma + 1) / (gamma - 1)), math.sqrt(mach ** 2 - 1)
    return ratio * math.atan(slope / ratio) - math.atan(slope)


def expansion(mach, turn, gamma):
    """The pressure after a stream has turned round a corner."""
    after = root(lambda m: prandtl_meyer(m, gamma) - prandtl_meyer(mach, gamma) - turn, mach, 100)
    return total_pressure(mach, gamma) / total_pressure(after, gamma)
