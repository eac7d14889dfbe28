"""Plain scalar numba loops, as one would first write them. Each returns (mean score, steps)."""
# ruff: noqa: NPY002  (numba compiles only these generators)

import math

import numpy as np
from numba import njit

import fracsolver as fs

EPS = 1e-6


@njit(fastmath=True)
def _jump(alpha: float) -> float:
    return np.random.beta(alpha / 2, 1 - alpha / 2) ** -0.5


@njit(fastmath=True)
def _source_radius(alpha: float, dim: int) -> float:
    return math.sqrt(np.random.beta(dim / 2, alpha / 2)) * np.random.random() ** (1 / alpha)


@njit(fastmath=True)
def _direction() -> tuple[float, float]:
    angle = 2 * math.pi * np.random.random()
    return math.cos(angle), math.sin(angle)


@njit(fastmath=True)
def disk(alpha: float, start: np.ndarray, paths: int) -> tuple[float, int]:
    """`ball` for n = 2, where ζ·f = 1."""
    total, steps = 0.0, 0
    for _ in range(paths):
        x, y = start[0], start[1]
        while True:
            r = 1 - math.sqrt(x * x + y * y)
            if r <= EPS:
                break
            total += r**alpha
            length, (c, s) = r * _jump(alpha), _direction()
            x, y, steps = x + length * c, y + length * s, steps + 1
    return total / paths, steps


@njit(fastmath=True)
def ball(alpha: float, start: np.ndarray, paths: int) -> tuple[float, int]:
    """`ball` in any dimension."""
    total, steps, dim = 0.0, 0, len(start)
    x, normal = np.empty(dim), np.empty(dim)
    for _ in range(paths):
        x[:] = start
        while True:
            r = 1 - _norm(x)
            if r <= EPS:
                break
            total += r**alpha
            for axis in range(dim):
                normal[axis] = np.random.standard_normal()
            length = r * _jump(alpha) / _norm(normal)
            for axis in range(dim):
                x[axis] += length * normal[axis]
            steps += 1
    return total / paths, steps


@njit(fastmath=True)
def _norm(vector: np.ndarray) -> float:
    square = 0.0
    for value in vector:
        square += value * value
    return math.sqrt(square)


@njit(fastmath=True)
def _lshape_distance(x: float, y: float) -> float:
    to_notch = math.sqrt(min(x, 0.0) ** 2 + min(y, 0.0) ** 2)
    return min(1 - abs(x), 1 - abs(y), to_notch)


@njit(fastmath=True)
def _kummer(a: float, z: float) -> float:
    """₁F₁(a; 1; z), by its series."""
    term, total, k = 1.0, 1.0, 0
    while abs(term) > 1e-12:
        term *= (a + k) * z / (k + 1) ** 2
        total, k = total + term, k + 1
    return total


@njit(fastmath=True)
def _hexagon_distance(x: float, y: float) -> float:
    height = math.sqrt(3) / 2
    return height - max(abs(y), height * abs(x) + abs(y) / 2)


@njit(fastmath=True)
def _with_source(
    is_lshape: bool, alpha: float, zeta: float, start: np.ndarray, paths: int
) -> tuple[float, int]:
    total, steps, k, pi = 0.0, 0, 2**alpha * math.gamma(1 + alpha / 2), math.pi
    for _ in range(paths):
        x, y = start[0], start[1]
        while True:
            r = _lshape_distance(x, y) if is_lshape else _hexagon_distance(x, y)
            if r <= EPS:
                break
            length, (c, s) = r * _source_radius(alpha, 2), _direction()
            p, q = x + length * c, y + length * s
            if is_lshape:
                f = k * _kummer(1 + alpha / 2, -(p * p + q * q))
            else:
                f = math.sin(pi * (p / 3 - q / 4)) ** 2 + math.cos(pi * (2 * q / 3 - p / 2)) ** 2
                f -= (alpha * p * q) ** 3
            total += zeta * r**alpha * f
            length, (c, s) = r * _jump(alpha), _direction()
            x, y, steps = x + length * c, y + length * s, steps + 1
        if is_lshape:
            total += math.exp(-(x * x + y * y))
    return total / paths, steps


def lshape(alpha: float, start: np.ndarray, paths: int) -> tuple[float, int]:
    return _with_source(True, alpha, fs.ball_weight(alpha, 2), start, paths)


def hexagon(alpha: float, start: np.ndarray, paths: int) -> tuple[float, int]:
    return _with_source(False, alpha, fs.ball_weight(alpha, 2), start, paths)


@njit(fastmath=True)
def _kanter(b: float, angle: float) -> float:
    return math.sin(b * angle) ** b * math.sin((1 - b) * angle) ** (1 - b) / math.sin(angle)


@njit(fastmath=True)
def _sized_mittag_leffler(b: float) -> float:
    least = b**b * (1 - b) ** (1 - b)
    while True:
        k = _kanter(b, math.pi * np.random.random())
        if np.random.random() * k <= least:
            return np.random.gamma(2 - b) ** (1 - b) / k


@njit(fastmath=True)
def timed_disk(alpha: float, start: np.ndarray, paths: int, time: float) -> tuple[float, int]:
    """The chance to be inside the unit disk at `time`, for α < 2, by the solver's own steps."""
    b, inside, steps = alpha / 2, 0, 0
    for _ in range(paths):
        x, y, left = start[0], start[1], time
        while True:
            r = 1 - math.sqrt(x * x + y * y)
            if r <= EPS:
                break
            z, under = np.random.gamma(2.0), np.random.beta(b, 1 - b)
            brownian = r * r / 4 * math.exp(1 - z)
            left, steps = left - (brownian * under) ** b * _sized_mittag_leffler(b), steps + 1
            if left < 0:
                inside += 1
                break
            length, (c, s) = math.sqrt(4 * brownian * z), _direction()
            spread = math.sqrt(2 * brownian * (1 - under) * (np.random.random() ** (-1 / b) - 1))
            x += length * c + spread * np.random.standard_normal()
            y += length * s + spread * np.random.standard_normal()
    return inside / paths, steps
