"""The exact solution of the Riemann problem for a perfect gas. States are (rho, u, p)."""

import math


class Riemann:
    """`p` and `u` hold between the outer waves, which must not part to leave a vacuum."""

    def __init__(self, left, right, gamma=1.4):
        self.left, self.right, self.gamma = left, right, gamma
        low, high = 1e-14 * min(left[2], right[2]), 1e6 * max(left[2], right[2])
        for _ in range(200):
            self.p = math.sqrt(low * high)
            gap = right[1] - left[1] + self._speed_change(left) + self._speed_change(right)
            low, high = (low, self.p) if gap > 0 else (self.p, high)
        self.u = left[1] - self._speed_change(left)

    def _sound(self, state):
        return math.sqrt(self.gamma * state[2] / state[0])

    def _speed_change(self, state):
        g, ratio = self.gamma, self.p / state[2]
        if ratio > 1:
            return (ratio - 1) * self._sound(state) / (g * self._shock_mach(ratio))
        return 2 * self._sound(state) / (g - 1) * (ratio ** ((g - 1) / (2 * g)) - 1)

    def _shock_mach(self, ratio):
        return math.sqrt(1 + (self.gamma + 1) / (2 * self.gamma) * (ratio - 1))

    def _side(self, sign):
        """The outer state, the inner state, and the outer and inner speeds of the wave between."""
        outer = self.right if sign > 0 else self.left
        g, ratio = self.gamma, self.p / outer[2]
        if ratio > 1:
            k = (g - 1) / (g + 1)
            speed = outer[1] + sign * self._sound(outer) * self._shock_mach(ratio)
            return outer, (outer[0] * (ratio + k) / (k * ratio + 1), self.u, self.p), speed, speed
        inner = (outer[0] * ratio ** (1 / g), self.u, self.p)
        return (outer, inner, outer[1] + sign * self._sound(outer),
                self.u + sign * self._sound(inner))

    def plateaus(self):
        """The two ranges of x / t between the contact and the outer waves."""
        return (self._side(-1)[3], self.u), (self.u, self._side(1)[3])

    def at(self, speed):
        """The state where x / t is `speed`."""
        sign = 1 if speed > self.u else -1
        outer, inner, head, tail = self._side(sign)
        if sign * speed >= sign * head:
            return outer
        if sign * speed <= sign * tail:
            return inner
        g, sound = self.gamma, self._sound(outer)
        ratio = (2 + (g - 1) * sign * (speed - outer[1]) / sound) / (g + 1)
        return (outer[0] * ratio ** (2 / (g - 1)), speed - sign * sound * ratio,
                outer[2] * ratio ** (2 * g / (g - 1)))
