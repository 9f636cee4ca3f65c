"""The sources that make any sines a solution of the Navier-Stokes equations, as a case's `define`.

This differentiates the equations as textbooks give them, and shares nothing with the solver.
"""

import functools


class Field:
    """An expression with a rule for its derivatives. A long or a costly one gets a name."""

    def __init__(self, define, text, derive):
        self.define, self.text, self.d = define, f"({text})", functools.cache(derive)
        if len(text) > 40 or "sin" in text or "^" in text:
            known = [name for name, value in define.items() if value == text]
            self.text = known[0] if known else f"f{len(define)}"
            define[self.text] = text

    def __str__(self):
        return self.text

    def __add__(self, other):
        if other == 0:
            return self
        return Field(self.define, f"{self}+{other}", lambda by: self.d(by) + d(other, by))

    def __mul__(self, other):
        if other in (0, 1):
            return other and self
        return Field(self.define, f"{self}*{other}",
                     lambda by: self.d(by) * other + self * d(other, by))

    def __pow__(self, n):
        return Field(self.define, f"{self} ^ ({n})", lambda by: n * self ** (n - 1) * self.d(by))

    def __sub__(self, other):
        return self + other * -1

    __radd__, __rmul__ = __add__, __mul__


def d(value, by):
    return value.d(by) if isinstance(value, Field) else 0


def sine(define, x, y, t, quarters=0):
    if quarters == 2:
        return -1 * sine(define, x, y, t)
    rates = {"x": x, "y": y, "t": t}
    return Field(define, f"sin({x}*x + {y}*y + {t}*t + {quarters}*pi/2)",
                 lambda by: rates[by] * sine(define, x, y, t, quarters + 1))


def plane_waves(define):
    """rho, u, v and p / rho."""
    return (1 + 0.2 * sine(define, 1, 1, -1), 0.4 + 0.3 * sine(define, 1, -1, 2),
            -0.2 + 0.3 * sine(define, 0, 1, 1, 1) * sine(define, 1, 0, 0),
            1 + 0.2 * sine(define, -1, 1, 1.5, 1))


def round_waves(define):
    """The same, with v odd in y and the others even."""
    even, odd = sine(define, 0, 1, 0, 1), sine(define, 0, 1, 0)
    return (1 + 0.2 * sine(define, 1, 0, -1) * even, 0.4 + 0.3 * sine(define, 1, 0, 2) * even,
            0.3 * sine(define, 1, 0, 1, 1) * odd, 1 + 0.2 * sine(define, -1, 0, 1.5, 1) * even)


def manufactured(viscosity, gas_constant=1, gamma=1.4, axisymmetric=False):
    """The keys of a case whose solution is unsteady, and has the period 2 pi in x and y."""
    define = {}
    rho, u, v, warmth = (round_waves if axisymmetric else plane_waves)(define)
    over_radius = Field(define, "y", lambda by: int(by == "y")) ** -1 if axisymmetric else 0
    p, temperature = rho * warmth, warmth * (1 / gas_constant)
    energy = p * (1 / (gamma - 1)) + 0.5 * rho * (u * u + v * v)

    mu = viscosity["mu"]
    if "sutherland" in viscosity:
        t0, s = viscosity["sutherland"]["T0"], viscosity["sutherland"]["S"]
        mu = mu * (t0 + s) * (temperature * (1 / t0)) ** 1.5 * (temperature + s) ** -1
    conductivity = mu * (gamma * gas_constant / (gamma - 1) / viscosity.get("prandtl", 0.72))
    squeeze = 2 / 3 * (u.d("x") + v.d("y") + v * over_radius)
    xx, yy = mu * (2 * u.d("x") - squeeze), mu * (2 * v.d("y") - squeeze)
    xy = mu * (u.d("y") + v.d("x"))
    laws = [(rho, rho * u, rho * v),
            (rho * u, rho * u * u + p - xx, rho * u * v - xy),
            (rho * v, rho * u * v - xy, rho * v * v + p - yy),
            (energy, u * (energy + p - xx) - v * xy - conductivity * temperature.d("x"),
             v * (energy + p - yy) - u * xy - conductivity * temperature.d("y"))]
    source = [held.d("t") + in_x.d("x") + in_y.d("y") + in_y * over_radius
              for held, in_x, in_y in laws]
    if axisymmetric:
        source[2] -= (p - mu * (2 * v * over_radius - squeeze)) * over_radius
    return {"viscosity": viscosity, "gas_constant": gas_constant, "gamma": gamma, "define": define,
            "source": list(map(str, source)), "initial": "exact", "axisymmetric": axisymmetric,
            "exact": {"rho": str(rho), "u": str(u), "v": str(v), "p": str(p)}}
