"""Shrink a tube, which is one box for each point of a cycle, by what each step says of its two ends.

A tube has shape (p n, 2): the ends of each coordinate of each point. Angles lie within one turn.
"""

import numpy as np
from numba import int64

from orbitswarm.arrays import Floats, Ints
from orbitswarm.native.cache import in_place, part
from orbitswarm.orbits.proof import intervals as iv
from orbitswarm.orbits.proof.intervals import Interval
from orbitswarm.orbits.proof.tape import HIGH, LOW, STATE, Tape, backward, forward, narrow, read

# A step is looked at again when one of its ends has shrunk to this share of its width.
_NOTABLE = 0.85
_MOST_ROUNDS = 12


@part
def turns(image: Interval, target: Interval, length: Interval) -> Interval:
    """The least and most whole turns that can lie between the two. None can if the first is greater."""
    if length[1] == 0:
        return 0.0, 0.0
    low, high = iv.divide(iv.subtract(image, target), length)
    return np.ceil(low), np.floor(high)


@part
def cut(tube: Floats, row: int, to: Interval) -> bool:
    """Whether that was notable. NaN cuts nothing."""
    width = tube[row, HIGH] - tube[row, LOW]
    tube[row, LOW], tube[row, HIGH] = iv.most(tube[row, LOW], to[0]), iv.least(tube[row, HIGH], to[1])
    return bool(tube[row, HIGH] - tube[row, LOW] < _NOTABLE * width)


@in_place
def propagate(tape: Tape, box: Floats, tube: Floats, stale: Ints) -> int:
    """Revise the steps until little changes. Gives the work in steps, negated if the tube is empty."""
    codes, registers, images, lengths = tape.codes, tape.registers, tape.images, tape.lengths
    n, period, first = len(images), len(stale), tape.variables
    revised = 1
    for k in range(period):
        stale[k] = 1
    for sweep in range(_MOST_ROUNDS):
        before = revised
        for index in range(period):
            k = period - 1 - index if sweep % 2 else index
            if not stale[k]:
                continue
            stale[k] = 0
            revised += 1
            after, previous = k + 1 if k + 1 < period else 0, k - 1 if k else period - 1
            for j in range(n):
                registers[first + j, LOW], registers[first + j, HIGH] = read(tube, k * n + j)
            forward(codes, registers, first + n, tape.image_end)
            for i in range(n):
                row, image = after * n + i, read(registers, images[i])
                count = turns(image, read(tube, row), read(lengths, i))
                if registers[images[i], STATE] == iv.UNDEFINED or count[0] > count[1]:
                    return -revised
                shift = iv.multiply(count, read(lengths, i))
                if cut(tube, row, iv.subtract(image, shift)):
                    stale[after] = 1
                empty = tube[row, LOW] > tube[row, HIGH]
                if empty or not narrow(registers, first, images[i], iv.add(read(tube, row), shift)):
                    return -revised
            if not backward(codes, registers, first, first + n, tape.image_end):
                return -revised
            for j in range(n):
                if cut(tube, k * n + j, read(registers, first + j)):
                    stale[k] = stale[previous] = 1
                if tube[k * n + j, LOW] > tube[k * n + j, HIGH]:
                    return -revised

        # Of an orbit's rotations only one is sought: its first point is the leftmost of those in the box.
        for k in range(1, period):
            inside = tube[k * n, LOW] >= box[0, LOW]
            for j in range(1, n):
                inside = (
                    inside and box[j, LOW] <= tube[k * n + j, LOW] and tube[k * n + j, HIGH] <= box[j, HIGH]
                )
            if inside:
                if tube[k * n, HIGH] < tube[0, LOW]:
                    return -revised
                if cut(tube, k * n, (tube[0, LOW], np.inf)):
                    stale[k] = stale[k - 1] = 1
                    before = 0
                if cut(tube, int64(0), (-np.inf, tube[k * n, HIGH])):
                    stale[0] = stale[period - 1] = 1
                    before = 0
        if revised == before:
            break
    return revised
