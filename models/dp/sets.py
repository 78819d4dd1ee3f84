"""What the searches need: task sets as rows of bits, and a choice of the best states."""

from typing import Any

import numpy as np

from dlbp.kernels.jit import Flags, Floats, helper, inlined
from dlbp.kernels.random_stream import scramble
from dlbp.results.objectives import SMOOTHNESS_TOLERANCE
from dlbp.search.arrays import Ints
from dlbp.search.problem import Problem


def words_for(tasks: int) -> int:
    return (tasks + 63) // 64


def slots_for(entries: int) -> Ints:
    """An empty hash table. A slot holds an index + 1, so that untouched pages cost no memory."""
    return np.zeros(1 << (2 * entries).bit_length(), np.int32)


def as_flags(bits: Ints, tasks: int) -> Flags:
    octets = np.ascontiguousarray(bits, "<i8").view(np.uint8)
    return np.unpackbits(octets, axis=1, count=tasks, bitorder="little").astype(bool)


def as_bits(flags: Flags) -> Ints:
    padded = np.ascontiguousarray(np.pad(flags, ((0, 0), (0, -flags.shape[1] % 64))))
    return np.packbits(padded, axis=1, bitorder="little").view("<i8").astype(np.int64)


def decisive_lead(problem: Problem) -> int:
    """The lead in squared idle times that no completion can bring within the tolerance.

    Their sum is at most tasks x cycle², which bounds how flat its root can be.
    """
    return 1 + int(
        16
        * SMOOTHNESS_TOLERANCE
        * len(problem)
        * (problem.fit.parallel * int(problem.cycle[2])) ** 2
    )


@inlined
def has(bits: Ints, index: int, task: int) -> bool:
    return bits[index, task >> 6] >> (task & 63) & 1 == 1


@inlined
def include(bits: Ints, index: int, task: int) -> None:
    bits[index, task >> 6] |= np.int64(1) << (task & 63)


@inlined
def mark(row: Ints, first_word: int, slot: int) -> int:
    """Small facts stand four to a word."""
    return row[first_word + (slot >> 2)] >> 16 * (slot & 3) & 0xFFFF


@inlined
def set_mark(row: Ints, first_word: int, slot: int, value: int) -> None:
    row[first_word + (slot >> 2)] ^= np.int64(mark(row, first_word, slot) ^ value) << 16 * (
        slot & 3
    )


def words_for_marks(marks: int) -> int:
    return (marks + 3) // 4


@inlined
def copy_set(source: Ints, source_index: int, target: Ints, target_index: int) -> None:
    for word in range(source.shape[1]):
        target[target_index, word] = source[source_index, word]


@inlined
def first_slot(slots: Ints, key: int) -> int:
    return np.int64(scramble(key)) & len(slots) - 1  # type: ignore[return-value]


@inlined
def find_set(slots: Ints, bits: Ints, index: int) -> int:
    """The slot of the row that equals row `index`, or the empty slot where it would go."""
    key: Any = np.int64(0)
    for word in range(bits.shape[1]):
        key = (key ^ key >> 29) * 0x2545F4914F6CDD1D + bits[index, word]
    slot = first_slot(slots, key)
    while slots[slot]:
        differs = 0
        for word in range(bits.shape[1]):
            differs |= bits[slots[slot] - 1, word] ^ bits[index, word]
        if not differs:
            break
        slot = slot + 1 & len(slots) - 1
    return slot


@inlined
def _ranks_before(keys: Floats, first: int, second: int) -> bool:
    for column in range(keys.shape[1]):
        if keys[first, column] != keys[second, column]:
            return keys[first, column] < keys[second, column]
    return first < second


@helper
def select_least(order: Ints, count: int, keep: int, keys: Floats) -> None:
    """Rearrange `order[:count]`: first the `keep` least rows of `keys`, then the next one."""
    start, end = 0, count - 1
    while start < end:
        pivot = order[(start + end) >> 1]
        left, right = start, end
        while left <= right:
            while _ranks_before(keys, order[left], pivot):
                left += 1
            while _ranks_before(keys, pivot, order[right]):
                right -= 1
            if left <= right:
                order[left], order[right] = order[right], order[left]
                left += 1
                right -= 1
        if keep <= right:
            end = right
        elif keep >= left:
            start = left
        else:
            return
