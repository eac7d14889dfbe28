"""A drift's arrays for the kernel, and the limits of a step that keep its bias small."""

import functools
import itertools
import math
from typing import NamedTuple

import numpy as np

from ..._base.arrays import Floats
from ..._domains import Domain, unit_domain
from ..._formula import Field, machine
from ..._formula.formula import plain_assembly
from ..._kernel.layout import Wave
from ..._laws.plain import ball_weight
from ..buffers import aligned_rows
from ..motion import Motion, probes
from .wave import CONSTANT, MACHINE, PYTHON, Drift

# K × the mean time of a step, and K × its longest time. These were tuned against known solutions.
_USUAL_TURN, _LARGEST_TURN = 0.06, 0.12
_LONGEST_STEP = 0.4  # in unit coordinates
# δ is halved while v bends within it by more than this share of its change, and while that moves a
# step by more than this share of δ. Below the third length that costs too much, and the bias is
# measured.
_BEND, _SHIFT, _SHORTEST_HALVED = 0.4, 0.02, 0.05
_PROBES, _PROBE_COORDINATES = 2048, 1 << 15
# From this many paths on, steps shrink with each doubling, so that the bias falls with the error.
_COARSE_BITS, _SHRINKING = 18, 2**-0.2


class Scales(NamedTuple):
    """δ in unit coordinates, K, a typical speed, and whether v bends sharply even within δ."""

    step: float
    steepness: float
    speed: float
    is_rough: bool


def scales_of(domain: Domain, alpha: float, motion: Motion) -> Scales:
    assert motion.drift is not None
    if (vector := motion.drift.constant_vector) is not None:
        motion.drift.check(domain.deep_point()[None], vector[None])
        return Scales(math.inf, 0.0, float(np.linalg.norm(vector)), False)
    # Python code is not sure to stay the same.
    measure = _remembered_scales if motion.drift.is_data else _scales
    return measure(domain, alpha, motion.drift, motion.diffusivity)


def _scales(domain: Domain, alpha: float, drift: Field, diffusivity: float) -> Scales:
    points, scale = probes(domain), unit_domain(domain).scaling.scale
    points = points[:: 1 + len(points) // min(_PROBES, _PROBE_COORDINATES // domain.dim)]
    directions = np.random.default_rng(0).standard_normal(points.shape)
    directions /= np.linalg.norm(directions, axis=1, keepdims=True)
    here, depths = drift.finite(points), domain.distance(points)
    speed = float(np.sqrt((here**2).sum(axis=1).mean()))
    per_length = ball_weight(alpha, domain.dim) / diffusivity

    def changes(length: float) -> tuple[float, float]:
        """K, and the largest second difference, over this length or the depth."""
        lengths = np.minimum(length, 0.9 * depths)[:, None]
        ahead, behind = (drift.finite(points + way * lengths * directions) for way in (1, -1))
        slopes = np.linalg.norm(np.vstack([ahead - here, behind - here]), axis=1)
        bends = np.linalg.norm(ahead + behind - 2 * here, axis=1)
        return float((slopes / np.tile(lengths[:, 0], 2)).max()), float(bends.max())

    length = _LONGEST_STEP * scale
    if steepness := changes(length / 4)[0]:
        # For small α the time limit shortens steps instead.
        shorter = min(_USUAL_TURN / (per_length * steepness * length**alpha), 1)
        length *= shorter ** (1 / max(alpha, 1))
    for halvings in itertools.count():
        slope, bend = changes(length)
        time = min(per_length * length**alpha, length / (speed + 1e-300))
        is_bent = bend > _BEND * slope * length
        is_rough = (is_bent and length < _LONGEST_STEP * scale / 4) or halvings > 1
        if not is_bent or bend * time < _SHIFT * length or length < _SHORTEST_HALVED * scale:
            break
        length /= 2
    return Scales(length / scale, max(slope, steepness), speed, is_rough)


_remembered_scales = functools.lru_cache(maxsize=64)(_scales)


def is_compiled(drift: Field) -> bool:
    """Whether the kernel can evaluate it without Python."""
    varying = (each for each in drift.formulas if each.constant is None)
    return bool(drift.formulas) and all(plain_assembly(each) is not None for each in varying)


def allocate_drift(drift: Field, wave: Wave) -> Drift:
    """Without the limits of a step, which `limited` sets."""
    machine.compile_once()
    dim, width = len(wave.points), len(wave.walks)
    source = PYTHON if not is_compiled(drift) else MACHINE
    velocities: Floats = aligned_rows(dim, 2 * width)
    codes, constants, registers = [np.zeros((0, 6), np.int64)], [np.zeros(0)], 0
    for row, formula in zip(velocities, drift.formulas if source == MACHINE else (), strict=False):
        assembly = plain_assembly(formula) if formula.constant is None else None
        row[:] = formula.constant or 0.0
        codes.append(assembly.code if assembly else codes[0])
        constants.append(assembly.constants if assembly else constants[0])
        registers = max(registers, assembly.registers if assembly else 0)
    return Drift(
        source=source if drift.constant_vector is None else CONSTANT,
        longest_step=0.0,
        longest_time=0.0,
        steepness=0.0,
        code=np.concatenate(codes),
        constants=np.concatenate(constants),
        starts=np.cumsum([[*map(len, pair)] for pair in zip(codes, constants, strict=True)], 0),
        places=aligned_rows(dim, 2 * width),
        velocities=velocities,
        directions=np.zeros_like(wave.directions),
        rows=aligned_rows(3, width),
        memory=np.empty(registers * machine.ROW + 8),
        scratch=np.empty(machine.CHUNK, np.int64),
        missed=np.zeros(2 * width, bool),
    )


def limited(drift: Drift, scales: Scales, coarseness: float, first_path: int) -> Drift:
    factor = coarseness * _SHRINKING ** max(int(first_path).bit_length() - _COARSE_BITS, 0)
    return drift._replace(
        longest_step=factor * scales.step,
        longest_time=factor * _LARGEST_TURN / scales.steepness if scales.steepness else math.inf,
        steepness=scales.steepness,
    )
