"""Arithmetic modulo primes below 2^50: from values at roots of unity back to coefficients."""

import math
from collections.abc import Sequence

import numpy as np

from ranknull.common.types import Integers
from ranknull.jit import compiled

PRIME_BITS = 50
# Miller-Rabin with these bases is a proof for every number below 3·10^18.
_WITNESSES = (2, 3, 5, 7, 11, 13, 17, 19, 23)


def _is_prime(candidate: int) -> bool:
    twos = ((candidate - 1) & (1 - candidate)).bit_length() - 1
    odd = (candidate - 1) >> twos
    return candidate % 2 == 1 and all(
        pow(witness, odd, candidate) == 1
        or any(pow(witness, odd << k, candidate) == candidate - 1 for k in range(twos))
        for witness in _WITNESSES
    )


def primes_with_roots(order: int, how_many: int) -> list[int]:
    """The largest primes that have a root of unity of this order."""
    primes: list[int] = []
    candidate = (2**PRIME_BITS - 2) // order * order + 1
    while len(primes) < how_many:
        if _is_prime(candidate):
            primes.append(candidate)
        candidate -= order
    return primes


def powers_of_root(order: int, prime: int) -> Integers:
    """All powers, from the 0th, of a primitive root of unity."""
    for base in range(2, prime):
        powers = _powers(pow(base, (prime - 1) // order, prime), order, prime)
        if np.count_nonzero(powers == 1) == 1:
            break
    return powers


@compiled
def _times(a: int, b: int, prime: int) -> int:
    """a·b mod prime. The float quotient is off by 1 at most, and the overflows cancel."""
    quotient = int((1.0 * a) * (1.0 * b) / prime)
    return (a * b - quotient * prime) % prime


@compiled
def _powers(root: int, order: int, prime: int) -> Integers:
    powers = np.ones(order, np.int64)
    for k in range(1, order):
        powers[k] = _times(powers[k - 1], root, prime)
    return powers


@compiled
def multiply(a: Integers, b: Integers, prime: int) -> Integers:
    return np.array([_times(a[k], b[k], prime) for k in range(len(a))])


@compiled
def fourier_transform(values: Integers, powers: Integers, rows: int, prime: int) -> Integers:
    """Σ_t values[t]·root^(t·k) for each k, in two passes; `rows` divides the length."""
    length = len(values)
    columns = length // rows
    inner = np.zeros((rows, columns), np.int64)
    for k in range(rows):
        for row in range(rows):
            factor = powers[columns * row * k % length]
            for column in range(columns):
                term = _times(values[row * columns + column], factor, prime)
                inner[k, column] = (inner[k, column] + term) % prime
    result = np.zeros(length, np.int64)
    for k in range(length):
        for column in range(columns - 1, -1, -1):
            result[k] = (_times(result[k], powers[k], prime) + inner[k % rows, column]) % prime
    return result


def chinese_remainder(residues: Sequence[Integers], primes: Sequence[int]) -> list[int]:
    """The least non-negative integers with these residues."""
    modulus = math.prod(primes)
    basis = [modulus // prime * pow(modulus // prime, -1, prime) for prime in primes]
    return [
        sum(residue * element for residue, element in zip(column, basis, strict=True)) % modulus
        for column in zip(*(row.tolist() for row in residues), strict=True)
    ]
