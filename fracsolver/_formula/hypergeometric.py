"""₁F₁ and ₂F₁ with bounded work: NaN rather than a doubtful value.

SciPy's ₂F₁ overflows on the `rational` source from about 340 dimensions on, and loses all digits
when a − b is nearly whole; its ₁F₁(224; 0.5; −0.49) is off by 10⁹. Summing the series where that
is safe, and else following the differential equation, has no such special cases.
"""

import math

from .._base.arrays import Floats
from .._kernel.jit import hot, inner

MAX_CONFLUENT = 600.0  # e^t must stay well within the floats
_NEARLY_INFINITE = 2.0**100
_ROUNDING = 1e-17
_SAFE = 1e4  # how far the terms of a series may exceed its sum
_MAX_TERMS = 4000
_MAX_TAYLOR_TERMS = 20_000  # of all steps of a run together


@hot
def confluent_values(a: Floats, b: Floats, t: Floats, values: Floats) -> None:
    """₁F₁ as the limit of ₂F₁(a, B; b; t/B), for |t| ≤ MAX_CONFLUENT and b not a pole."""
    for i in range(len(t)):
        # After Kummer's transformation the function grows, which is the stable direction.
        top, w = b[i] - a[i] if t[i] < 0 else a[i], abs(t[i]) / _NEARLY_INFINITE
        value = _series(top, _NEARLY_INFINITE, b[i], w, _SAFE)[0]
        if math.isnan(value):
            value = _checked(top, _NEARLY_INFINITE, b[i], w, 1.0, min(t[i], 0.0))
        else:
            value *= math.exp(min(t[i], 0.0))
        values[i] = value


@hot
def gauss_values(a: Floats, b: Floats, c: Floats, t: Floats, values: Floats) -> None:
    for i in range(len(t)):
        values[i] = _gauss(a[i], b[i], c[i], t[i])


@inner
def _gauss(a: float, b: float, c: float, t: float) -> float:
    if _ends_series(b, c) and not (_ends_series(a, c) and a > b):
        a, b = b, a
    if _ends_series(a, c):
        value = _series(a, b, c, t, _SAFE)[0]
        if math.isnan(value) and t > 1:
            value = _series(a, c - b, c, t / (t - 1), _SAFE)[0] * (1 - t) ** -a
        if math.isnan(value) and a >= -12 and (t > 1 or c <= 0):  # a short sum loses few digits
            value = _series(a, b, c, t, math.inf)[0]
        if not math.isnan(value):
            return value
    if t > 1 or (c <= 0 and c == math.floor(c)):
        return math.nan  # not real, or a pole
    # Pfaff's transformation brings the argument w into [0, 1]; v is 1 − w without cancellation.
    w, v, log_factor = t, 1 - t, 0.0
    if t < 0:
        a, b = min(a, b), c - max(a, b)
        w, v, log_factor = t / (t - 1), 1 / (1 - t), -a * math.log1p(-t)
    # Euler's transformation gives a second form. The one that stays finite at w = 1 goes first.
    excess = c - a - b
    other_a, other_b, other_log_factor = c - a, c - b, log_factor + excess * math.log(v)
    if excess < 0:
        a, b, other_a, other_b = other_a, other_b, a, b
        log_factor, other_log_factor = other_log_factor, log_factor
    if _ends_series(other_a, c) or _ends_series(other_b, c) or v > 0.25:
        value = _series(other_a, other_b, c, w, _SAFE)[0]
        if not math.isnan(value):
            return _times_exp(value, other_log_factor)
    if _ends_series(a, c) or _ends_series(b, c) or v > 0.1 or abs(excess) > 20:
        value = _series(a, b, c, w, _SAFE)[0]
        if not math.isnan(value):
            return _times_exp(value, log_factor)
    return _checked(a, b, c, w, v, log_factor)


@inner
def _checked(a: float, b: float, c: float, w: float, v: float, log_factor: float) -> float:
    """e^log_factor F(w), if two runs with different steps, so different roundings, agree."""
    value, scale = _continued(a, b, c, w, v, 0.5)
    error = abs(value - _continued(a, b, c, w, v, 0.43)[0])
    trusted = error <= 1e-10 * scale < math.inf or _times_exp(error, log_factor) <= 1e-14
    underflowed = scale < 1e-290 and log_factor > 0
    return _times_exp(value, log_factor) if trusted and not underflowed else math.nan


@inner
def _times_exp(value: float, logarithm: float) -> float:
    half = math.exp(logarithm / 2)
    return value * half * half


@inner
def _ends_series(a: float, c: float) -> bool:
    """Whether the series stops at the factor a + k, before any division by c + k = 0."""
    return a <= 0 and a == math.floor(a) and not (a < c and c == math.floor(c) and c <= 0)


@inner
def _series(a: float, b: float, c: float, w: float, safe: float) -> tuple[float, float]:
    """F and w F′ from the power series; NaN if it is slow, or cancels by more than `safe`."""
    term = total = size = 1.0
    slope, excess = 0.0, c - a - b
    for k in range(_MAX_TERMS):
        top = (a + k) * (b + k) * w
        ratio = top / ((c + k) * (k + 1)) if top != 0 else 0.0
        term *= ratio
        total += term
        slope += (k + 1) * term
        size += abs(term)
        if not size < 1e300:
            break
        # What is left, in units of this term: it shrinks geometrically, or else like a power.
        rest = 1 / max(1 - max(abs(ratio), abs(w)), 0.0)
        if excess > 2 and abs(ratio) < 1 and abs(w) <= 1:
            rest = min(rest, 1 + (k + abs(c)) / (excess - 1))
        # Terms can dip while a + k or b + k passes 0, and then grow again.
        past_dips = c + k > 0 and (max(a, b) + k) * abs(w) < c + k
        if top == 0 or (past_dips and abs(term) * rest <= _ROUNDING * size):
            return (total, slope) if size / safe <= abs(total) else (math.nan, math.nan)
    return math.nan, math.nan


@inner
def _continued(
    a: float, b: float, c: float, end: float, end_gap: float, stride: float
) -> tuple[float, float]:
    """F(end) and its size nearby, by Taylor steps of w (1 − w) F″ + (c − (a + b + 1) w) F′ = ab F.

    A step covers the part `stride` of the way to the nearer singularity, or less where F or the
    equation's other solution changes quickly.
    """
    w = min(end, stride, 4 * stride * max(c, 1.0) / ((abs(a) + 1) * (abs(b) + 1)))
    v = 1 - w
    value, change = _series(a, b, c, w, _SAFE)
    step = w  # change is step · F′
    terms = 0
    while terms < _MAX_TAYLOR_TERMS:
        remaining = end - w if end < 0.5 else v - end_gap
        settled = v < 1e-3 and abs(change) <= _ROUNDING * abs(value) * min(c - a - b, 1.0)
        if remaining <= 0 or settled:
            return value, abs(value) + abs(change)
        drift = c - (a + b + 1) * w
        reach = min(w, v, 16 * w * v / abs(drift), 4 * math.sqrt(w * v / abs(a * b)))
        new_step = min(stride * reach, remaining)
        previous, term, step = value, change * new_step / step, new_step
        value, change, unit = previous + term, term, step / (w * v)
        for k in range(100):
            following = (a + k) * (b + k) * step * previous
            following -= (k + 1) * ((v - w) * k + drift) * term
            previous, term = term, following * (unit / ((k + 1) * (k + 2)))
            terms += 1
            value += term
            change += (k + 2) * term
            if abs(term) + abs(previous) <= _ROUNDING * (abs(value) + abs(change)):
                break
        if step == remaining:
            return value, abs(value) + abs(change) / step * stride * reach
        w, v = w + step, v - step
    return math.nan, math.nan
