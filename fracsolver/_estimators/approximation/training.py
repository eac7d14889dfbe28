"""Training a network on the scores of walks, with JAX and Optax."""

import functools
import importlib.util
from collections.abc import Generator
from typing import Any

import numpy as np

from ..._base.arrays import Array, Floats
from . import network

_BATCH, _STEPS_AT_ONCE, _PASSES, _FEWEST_STEPS = 256, 32, 5, 1024
_RATE, _LAST_RATE = 4e-3, 2e-5
# Weight decay. That of the coordinates in the hidden layer is strong, since they are many.
_DECAY, _COORDINATE_DECAY = 1e-3, 0.01


def require_library() -> None:
    if not all(map(importlib.util.find_spec, ("jax", "optax"))):
        raise ModuleNotFoundError(
            "Above three dimensions, approximate trains a network, which needs JAX and Optax. "
            'Install them: pip install "fracsolver[network]"',
            name="jax",
        )


def first_layers(inputs: int, rng: np.random.Generator) -> list[Array]:
    """At first the hidden layers see hardly more than the depth and the radius."""
    layers = [rng.standard_normal(shape) / np.sqrt(shape[1]) for shape in network.shapes(inputs)]
    first, _, last, linear = layers
    first[:, [0, 1, 2, -1]] = rng.standard_normal((len(first), 4))
    first[:, 3:-1] *= 4 / np.sqrt(inputs)
    last *= 0.3
    linear *= 0.3
    linear[0, -1] = 1.0
    return [each.astype(np.float32) for each in layers]


def trained(
    layers: list[Array], rows: Array, values: Floats, weights: Floats, rng: np.random.Generator
) -> Generator[None, None, list[Array]]:
    """Weighted least squares, with a learning rate that falls along a cosine."""
    optimiser, take_steps = _compiled()
    rounds = max(_PASSES * len(rows) // _BATCH, _FEWEST_STEPS) // _STEPS_AT_ONCE
    waves = np.cos(np.linspace(0, np.pi, rounds * _STEPS_AT_ONCE), dtype=np.float32)
    rates = _LAST_RATE + _RATE * (1 + waves.reshape(rounds, -1)) / 2
    decays = [np.full(each.shape, _DECAY, np.float32) for each in layers]
    decays[0][:, 3:-1] = _COORDINATE_DECAY * rows.shape[1]
    targets, state = np.stack([values, weights], axis=1).astype(np.float32), optimiser.init(layers)
    order, size = np.zeros(0, np.int64), _STEPS_AT_ONCE * _BATCH
    for own_rates in rates:
        while len(order) < size:
            order = np.append(order, rng.permutation(len(rows)))
        chosen, order = order[:size].reshape(-1, _BATCH), order[size:]
        layers, state = take_steps(
            layers, state, decays, (rows[chosen], targets[chosen], own_rates)
        )
        layers = [np.asarray(each) for each in layers]
        yield
    return layers


@functools.cache
def _compiled() -> tuple[Any, Any]:
    import jax
    import optax

    optimiser = optax.chain(optax.clip_by_global_norm(1.0), optax.scale_by_adam(b2=0.99))

    def layer(weights: Any, inputs: Any, is_hidden: bool) -> Any:
        sums = inputs @ weights[:, :-1].T + weights[:, -1]
        return sums * (0.5 + 0.5 * sums * jax.lax.rsqrt(1 + sums * sums)) if is_hidden else sums

    def loss(layers: Any, rows: Any, targets: Any) -> Any:
        return (targets[:, 1] * (network.forward(layers, rows, layer) - targets[:, 0]) ** 2).mean()

    def take_steps(layers: Any, state: Any, decays: Any, batches: Any) -> Any:
        def step(carried: Any, batch: Any) -> Any:
            (layers, state), (rows, targets, rate) = carried, batch
            moves, state = optimiser.update(jax.grad(loss)(layers, rows, targets), state)
            terms = zip(layers, moves, decays, strict=True)
            return (
                [each - rate * (move + decay * each) for each, move, decay in terms],
                state,
            ), None

        return jax.lax.scan(step, (layers, state), batches)[0]

    return optimiser, jax.jit(take_steps)
