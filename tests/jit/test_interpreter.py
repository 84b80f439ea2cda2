"""The interpreter has numba's arithmetic, and leaves no trace of a call that it abandons."""

import math

import numpy as np
import pytest

from ranknull.jit import compiled, interpreter, lanes
from ranknull.jit.lanes import WIDTH, fma, larger, load, negate, root, splat, store
from ranknull.jit.sources import SOURCES


@compiled
def floats(values, out):
    for k, x in enumerate(values):
        y = float(x)
        out[0, k], out[1, k], out[2, k] = math.lgamma(y), math.exp(y), math.log(y)
        out[3, k], out[4, k], out[5, k] = 1 / y, y**5 + (y + 2) ** -3, y**0.3
        out[6, k], out[7, k], out[8, k] = math.sqrt(y), max(y, 1.0), math.erfc(y)
    return values[6:].sum()


@compiled
def integers(narrow, bits, seed):
    total = 0
    for k, small in enumerate(narrow):
        total += small * narrow[k] + (small > 0) + ((narrow[k] > 1) + (narrow[k] > 2))
        bits[k] = (bits[k] - np.uint64(9)) * bits[k] >> np.uint64(3)
    return total, np.int32(total) * np.int32(total), seed * seed * int(seed / 3), total / 0


@compiled
def vectors(values):
    for k in range(len(values) // WIDTH):
        x = load(values, k)
        store(values, k, root(larger(fma(x, x, negate(x * x)), splat(0.0))) / x + x - splat(1))


@compiled
def late_long_loop(shared, own, rounds):
    shared[own[0]] += 1
    own[1:] = 7
    store(shared, 1, splat(3.0))
    while rounds:
        own[1] += 1
        rounds -= 1


@compiled
def in_place(values):
    values[0] = 5
    values[1:] += 1


@compiled
def by_module(values):
    return values[lanes.WIDTH]


NOISE = np.random.default_rng(0).lognormal(size=400)


@pytest.mark.parametrize(
    ("kernel", "arguments"),
    [
        (floats, (np.array([0, -1, 1e3, -1e3, np.inf, np.nan, *NOISE]), np.zeros((9, 406)))),
        (
            integers,
            (np.array([3, -300, 30_000], np.int16), np.arange(3, dtype=np.uint64), 2**40 + 1),
        ),
        (vectors, (NOISE,)),
    ],
)
def test_arithmetic_is_numbas(kernel, arguments):
    ours, theirs = ([np.copy(one)[()] for one in arguments] for _ in range(2))
    assert repr(interpreter.attempt(SOURCES[kernel], tuple(ours), 1e9)[0]) == repr(kernel(*theirs))
    np.testing.assert_equal(ours, theirs)


def test_an_abandoned_call_undoes_its_own_writes_only(monkeypatch):
    shared, own = np.zeros(2 * WIDTH), np.array([1, 2, 3])
    undo = interpreter.MACHINE.undo

    def after_another_thread():
        assert shared[1] == 1
        shared[0] = 9
        undo()

    monkeypatch.setattr(interpreter.MACHINE, "undo", after_another_thread)
    with pytest.raises(interpreter.Abandoned):
        interpreter.attempt(SOURCES[late_long_loop], (shared, own, 10**12), 1e4)
    assert (shared.tolist(), own.tolist()) == ([9] + [0] * (2 * WIDTH - 1), [1, 2, 3])


def test_a_write_that_could_not_be_undone_is_left_to_the_compiler():
    values = np.zeros(3)
    with pytest.raises(interpreter.Abandoned):
        interpreter.attempt(SOURCES[in_place], (values,), 1e9)
    assert not values.any()


def test_a_huge_input_is_abandoned_after_one_round():
    with pytest.raises(interpreter.Abandoned):
        interpreter.attempt(SOURCES[vectors], (np.ones(10**6),), 1e6)
    assert interpreter.MACHINE.steps_left > 0.99e6


def test_a_kernel_cannot_read_what_its_stamp_would_miss():
    with pytest.raises(TypeError, match="by name"):
        SOURCES[by_module].stamp  # noqa: B018
