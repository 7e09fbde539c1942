"""Random draws from a one-word state that a kernel can reset, unlike NumPy's generators."""

import numpy as np
from numpy.typing import NDArray

from shooting.kernels.compiling import step

State = NDArray[np.uint64]

_INCREMENT = 0x9E3779B97F4A7C15


def seeded_state(seed: int) -> State:
    return np.random.SeedSequence(seed).generate_state(1, np.uint64).astype(np.uint64)


@step
def uniform(state: State) -> float:
    """SplitMix64, on the open interval (0, 1)."""
    state[0] += np.uint64(_INCREMENT)
    bits = (state[0] ^ (state[0] >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    bits = (bits ^ (bits >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return (float(np.int64((bits ^ (bits >> np.uint64(31))) >> np.uint64(12))) + 0.5) / 2.0**52
