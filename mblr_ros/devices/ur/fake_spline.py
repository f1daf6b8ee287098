"""The trajectory controller's interpolation between points."""

import numpy as np

from mblr_ros.geometry.poses import Array

State = tuple[Array, Array | None, Array | None]
"""Positions, and velocities and accelerations where they were given."""


class Spline:
    """Linear through positions alone, cubic with velocities, and quintic with accelerations too."""

    def __init__(self, times: list[float], states: list[State]) -> None:
        self._times = np.array(times)
        spans = np.diff(self._times)
        self._coefficients = np.array([_segment(*ends) for ends in zip(states, states[1:], spans, strict=False)])
        self.duration, self.end = times[-1], states[-1][0]

    def sample(self, times: Array) -> tuple[Array, Array, Array]:
        """Positions, velocities and accelerations, a row for each time. Outside its span the spline stands still."""
        inside = np.clip(times, self._times[0], self.duration)
        segments = np.clip(np.searchsorted(self._times, inside) - 1, 0, len(self._coefficients) - 1)
        powers = (inside - self._times[segments])[:, None] ** np.arange(6)
        coefficients, derivatives = self._coefficients[segments], []
        for order in range(3):
            derivatives.append(np.einsum("tp,tpj->tj", powers[:, : 6 - order], coefficients))
            coefficients = coefficients[:, 1:] * np.arange(1, 6 - order)[:, None]
        running = ((times >= self._times[0]) & (times < self.duration))[:, None]
        return derivatives[0], derivatives[1] * running, derivatives[2] * running


def _segment(start: State, end: State, span: float) -> Array:
    (p0, v0, a0), (p1, v1, a1) = start, end
    coefficients = np.zeros((6, len(p0)))
    slope = (p1 - p0) / span
    if v0 is None or v1 is None:
        coefficients[:2] = p0, slope
    elif a0 is None or a1 is None:
        coefficients[:4] = p0, v0, (3 * slope - 2 * v0 - v1) / span, (v0 + v1 - 2 * slope) / span**2
    else:
        coefficients[:3] = p0, v0, a0 / 2
        coefficients[3] = (10 * slope - 6 * v0 - 4 * v1 - (3 * a0 - a1) * span / 2) / span**2
        coefficients[4] = (-15 * slope + 8 * v0 + 7 * v1 + (3 * a0 - 2 * a1) * span / 2) / span**3
        coefficients[5] = (6 * slope - 3 * v0 - 3 * v1 - (a0 - a1) * span / 2) / span**4
    return coefficients
