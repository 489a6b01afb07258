"""Counter-based random numbers: the SplitMix64 output function (Steele, Lea and Flood, 2014).

A number depends only on its key and its counter, so lanes draw independently and any run can be replayed.
"""

import hashlib
import math

import numpy as np

from orbitswarm.native.cache import inlined

GOLDEN = 0x9E3779B97F4A7C15
MIXERS = (0xBF58476D1CE4E5B9, 0x94D049BB133111EB)


def derive(seed: int, *labels: int | str) -> int:
    """An independent key for each list of labels. It has 53 bits, so that JSON carries it exactly."""
    text = "/".join(str(part) for part in (seed, *labels))
    return int.from_bytes(hashlib.blake2b(text.encode(), digest_size=8).digest(), "little") >> 11


@inlined
def bits(key: int, counter: int) -> np.uint64:
    """64 random bits."""
    z = np.uint64(key) + np.uint64(counter) * np.uint64(GOLDEN)
    z = (z ^ (z >> np.uint64(30))) * np.uint64(MIXERS[0])
    z = (z ^ (z >> np.uint64(27))) * np.uint64(MIXERS[1])
    return z ^ (z >> np.uint64(31))


@inlined
def uniform(key: int, counter: int) -> float:
    """Uniform on [0, 1)."""
    return np.int64(bits(key, counter) >> np.uint64(11)) * 2.0**-53


@inlined
def normal(key: int, counter: int) -> float:
    """Standard normal, from the counters ``counter`` and ``counter + 1``."""
    radius = math.sqrt(-2.0 * math.log(1.0 - uniform(key, counter)))
    return radius * math.cos(2.0 * math.pi * uniform(key, counter + 1))
