"""A panel method for incompressible flow round an airfoil whose trailing edge may be open.

Linear vorticity holds the stream function constant at the nodes. A panel of source and vorticity
across the base carries the two streams on as a wake (Drela 1989, Low Reynolds Number Aerodynamics).
"""

import numpy as np


def read_outline(path):
    """The points of a file in Selig's order, as complex numbers."""
    points = []
    for line in path.read_text(encoding="latin-1").splitlines():
        try:
            x, y = map(float, line.split())
        except ValueError:
            if len(points) > 10 and line.strip():
                break
            continue
        if not points or complex(x, y) != points[-1]:
            points.append(complex(x, y))
    return np.array(points)


def refined(points, parts):
    """More points, on a natural cubic spline by the chord length."""
    step = abs(np.diff(points))
    matrix = np.diag(np.r_[1, 2 * (step[:-1] + step[1:]), 1])
    matrix += np.diag(np.r_[0, step[1:]], 1) + np.diag(np.r_[step[:-1], 0], -1)
    bend = np.linalg.solve(matrix, np.r_[0, 6 * np.diff(np.diff(points) / step), 0])
    t = (np.arange(parts) / parts)[None, :]
    a, b, square = (values[:, None] for values in (points[:-1], points[1:], step ** 2 / 6))
    between = a + t * (b - a) + square * (((1 - t) ** 3 - (1 - t)) * bend[:-1, None]
                                          + (t ** 3 - t) * bend[1:, None])
    return np.r_[between.ravel(), points[-1]]


def log_integrals(at, start, end):
    """Of log(z - s) and of s / length times that along panels, in each one's own frame."""
    length = abs(end - start)
    near = (at[:, None] - start) * length / (end - start)
    far = near - length

    def z_log(z):
        # The base has the airfoil on its left, where angles run from 0 to pi.
        z = z.real + 1j * np.where(abs(z.imag) < 1e-14, 0, z.imag)
        return z * np.log(np.where(abs(z) < 1e-14, 1, z))

    plain = z_log(near) - z_log(far) - length
    moment = near * plain - (near * z_log(near) - far * z_log(far)) / 2 + (near**2 - far**2) / 4
    return plain, moment / length


def lift_and_moment(points, alpha):
    """Of an open outline that runs counter-clockwise, on a chord of 1 and about (0.25, 0)."""
    count, stream = len(points), np.exp(1j * np.radians(alpha))
    plain, moment = log_integrals(points, points[:-1], points[1:])
    matrix = np.zeros((count + 1, count + 1))
    matrix[:count, :count - 1] -= (plain - moment).real / (2 * np.pi)
    matrix[:count, 1:count] -= moment.real / (2 * np.pi)
    # The vorticity is the velocity along the outline; the wake leaves with its mean.
    ends = points[[0, -1]] - points[[1, -2]]
    wake = (ends / abs(ends)).sum()
    across = wake / abs(wake) * abs(points[0] - points[-1]) / (points[0] - points[-1])
    base = log_integrals(points, points[-1:], points[:1])[0][:, 0]
    of_base = (-across.real * base.real - across.imag * base.imag) / (2 * np.pi)
    matrix[:count, count - 1] += of_base / 2
    matrix[:count, 0] -= of_base / 2
    matrix[:count, count] = -1
    matrix[count, [0, count - 1]] = 1
    speed = np.linalg.solve(matrix, np.r_[-(points / stream).imag, 0])[:count]
    closed, cp = np.r_[points, points[0]], 1 - np.r_[speed, speed[0]] ** 2
    force = 1j * np.diff(closed) * (cp[:-1] + cp[1:]) / 2
    arm = (closed[:-1] + closed[1:]) / 2 - 0.25
    return (force.sum() / stream).imag, -(arm.conjugate() * force).imag.sum()
