"""The random numbers of a replicate: xoshiro256++, seeded by SplitMix64."""

import itertools
import math

MASK = 2**64 - 1
GOLDEN = 0x9E3779B97F4A7C15


def _mix(x):
    x = (x ^ x >> 30) * 0xBF58476D1CE4E5B9 & MASK
    x = (x ^ x >> 27) * 0x94D049BB133111EB & MASK
    return x ^ x >> 31


def _rotate(x, by):
    return (x << by | x >> 64 - by) & MASK


def words(seed, replicate):
    a, b, c, d = (_mix(_mix(seed) + (4 * replicate + i) * GOLDEN & MASK) for i in (1, 2, 3, 4))
    while True:
        yield _rotate(a + d & MASK, 23) + a & MASK
        a, b, c, d = a ^ b ^ d, a ^ b ^ c, a ^ c ^ b << 17 & MASK, _rotate(b ^ d, 45)


def zero_or_two(seed, replicate, n):
    bits = (word >> i & 1 for word in words(seed, replicate) for i in range(32))
    return [2 * bit for bit in itertools.islice(bits, n)]


def normals(seed, replicate, n):
    values = []
    for word in words(seed, replicate):
        a, b = ((half + 0.5) / 2**31 - 1 for half in (word % 2**32, word >> 32))
        if (radius := a * a + b * b) < 1:
            values += [x * math.sqrt(-2 * math.log(radius) / radius) for x in (a, b)]
        if len(values) >= n:
            return values[:n]
