"""Random draws from a one-word state that a kernel can reset, unlike NumPy's generators."""

import math

import numpy as np
from numpy.typing import NDArray

from shooting.kernels.compiling import step

State = NDArray[np.uint64]

_INCREMENT = 0x9E3779B97F4A7C15
# Streams that start this far apart do not meet within a million draws.
STREAM_SPACING = (_INCREMENT << 20) % 2**64


def seeded_state(seed: int) -> State:
    return np.random.SeedSequence(seed).generate_state(1, np.uint64).astype(np.uint64)


@step
def uniform(state: State) -> float:
    """SplitMix64, on the open interval (0, 1)."""
    state[0] += np.uint64(_INCREMENT)
    bits = (state[0] ^ (state[0] >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    bits = (bits ^ (bits >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return (float(np.int64((bits ^ (bits >> np.uint64(31))) >> np.uint64(12))) + 0.5) / 2.0**52


@step
def normal(state: State) -> float:
    """Marsaglia's polar method."""
    while True:
        u, v = 2 * uniform(state) - 1, 2 * uniform(state) - 1
        square = u * u + v * v
        if square < 1.0:
            return u * math.sqrt(-2 * math.log(square) / square)


@step
def gamma(state: State, shape: float) -> float:
    """Marsaglia and Tsang's method, with unit scale."""
    boost = uniform(state) ** (1 / shape) if shape < 1.0 else 1.0
    d = shape + (2 / 3 if shape < 1.0 else -1 / 3)
    while True:
        z, u = normal(state), uniform(state)
        root = 1 + z / math.sqrt(9 * d)
        cube = root * root * root
        if root > 0 and (
            u < 1 - 0.0331 * z * z * z * z
            or math.log(u) < z * z / 2 + d * (1 - cube + math.log(cube))
        ):
            return boost * d * cube
