"""What a user would write instead of walks: fractional centred differences on a square lattice.

The operator is the power α/2 of the five-point Laplacian, with u = 0 outside the domain. Products
with it are FFTs, and the system is solved by preconditioned conjugate gradients.
"""

import numpy as np
from scipy import fft, special
from scipy.sparse.linalg import LinearOperator, cg

import fracsolver as fs


def stencil(alpha: float, size: int) -> np.ndarray:
    """The weights at the offsets 0 to size − 1 along both axes, for a spacing of 1 and α < 2.

    They are integrals over time of the lattice's heat kernel. An FFT of the symbol would be
    shorter, but it wraps the slowly decaying weights around, an error that refining does not cure.
    """
    half, step = alpha / 2, 0.4
    times = np.exp(np.arange(-25 / (1 - half), 19, step))
    heat = special.ive(np.arange(size), 2 * times[:, None])
    measure = step * times**-half / special.gamma(-half)
    weights = (heat.T * measure) @ heat
    # The centre's integral converges once exp(−4t) is taken out, whose own share is known.
    late = times > 1e-6
    weights[0, 0] = measure[late] @ (heat[late, 0] ** 2 - np.exp(-4 * times[late])) + 4**half
    return weights


def solve(problem: fs.Problem, cells: int) -> np.ndarray:
    """u at the centres of cells × cells squares over [−1, 1]², which must hold the domain."""
    spacing = 2 / cells
    centres = -1 + spacing * (np.arange(cells) + 0.5)
    points = np.stack(np.meshgrid(centres, centres), axis=-1)
    inside = problem.domain.contains(points.reshape(-1, 2)).reshape(cells, cells)

    period = fft.next_fast_len(2 * cells, real=True)
    offsets = np.minimum(np.arange(period), period - np.arange(period))
    wrapped = stencil(problem.alpha, period // 2 + 1)[np.ix_(offsets, offsets)]
    symbol = fft.rfft2(wrapped).real / spacing**problem.alpha

    def convolution(factors: np.ndarray) -> LinearOperator:
        def product(values: np.ndarray) -> np.ndarray:
            field = np.zeros((cells, cells))
            field[inside] = values
            spectrum = fft.rfft2(field, (period, period)) * factors
            return fft.irfft2(spectrum, (period, period))[:cells, :cells][inside]

        return LinearOperator((inside.sum(),) * 2, product, dtype=float)

    # The shift stands for the smallest eigenvalue. Going on past 10⁻⁴ changes no error shown.
    preconditioner = convolution(1 / (symbol + 2**problem.alpha))
    values, failed = cg(convolution(symbol), problem.f(points[inside]), rtol=1e-4, M=preconditioner)
    assert not failed
    u = np.zeros((cells, cells))
    u[inside] = values
    return u
