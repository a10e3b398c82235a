"""What neighbours know of a doubling, as misfit.pyx and evidence.pyx in cython_src have it."""

import numpy as np

from vsupscale._cuda.motion import BLOCK, find_motion, nearest_whole
from vsupscale._cuda.operations import (
    HALF,
    ONE,
    ZERO,
    Array,
    Real,
    Runner,
    blurred_in,
    clamped,
    compilable,
    nearest_in,
)
from vsupscale._cuda.plans import Picture

MOST_NEIGHBOURS = 6
PHASES = 4
JUDGEMENTS = np.float32(2), np.float32(24)
EVIDENCE = len(JUDGEMENTS) * (PHASES + 1)
NOVEL, HOPELESS = np.float32(0.15), np.float32(1e6)
REDUCTION = tuple(np.float32(n / 256) for n in (-3, -9, 29, 111, 111, 29, -9, -3))
WIDE_BLUR = tuple(np.float32(n / 16) for n in (1, 4, 6, 4, 1))
TWO, THREE, FOUR, FIVE = map(np.float32, range(2, 6))


@compilable
def within_phase(index: int, size: int) -> int:
    """Each phase of a doubling repeats its own borders."""
    return 2 * clamped(index >> 1, 0, (size >> 1) - 1) + (index & 1)  # type: ignore[no-any-return]


@compilable
def reduce_down(y: int, x: int, out: Array, doubled: Array) -> None:
    total = ZERO
    for i, weight in enumerate(REDUCTION):
        total += weight * doubled[within_phase(y + i - 3, out.shape[0]), x]
    out[y, x] = total


@compilable
def reduce_across(y: int, x: int, out: Array, doubled: Array) -> None:
    total = ZERO
    for i, weight in enumerate(REDUCTION):
        total += weight * doubled[y, within_phase(x + i - 3, out.shape[1])]
    out[y, x] = total


def as_seen(run: Runner, doubled: Array) -> Array:
    return run.each(reduce_across, doubled.shape, run.each(reduce_down, doubled.shape, doubled))


@compilable
def stack_up(
    y: int, x: int, out: Array, planes: tuple[Array, ...], offsets: tuple[Real, ...]
) -> None:
    for channel in range(out.shape[0]):
        out[channel, y, x] = planes[channel][y, x] + offsets[channel]


@compilable
def true_place(shifts: Array, channel: int, y: int, x: int) -> Real:
    """Of a neighbour's moved sample, in fine samples from -1 to 1."""
    shift = shifts[channel, y // BLOCK, x // BLOCK]
    return TWO * (np.float32(nearest_whole(shift)) - shift)


@compilable
def cubic_taps(place: Real) -> tuple[int, tuple[Real, ...]]:
    """The first tap's fine sample, and the weights."""
    first, f = (-2, place + ONE) if place < ZERO else (-1, place)
    return first, (
        ((TWO - f) * f - ONE) * f * HALF,
        (THREE * f - FIVE) * f * f * HALF + ONE,
        ((FOUR - THREE * f) * f + ONE) * f * HALF,
        (f - ONE) * f * f * HALF,
    )


@compilable
def find_misfits(y: int, x: int, out: Array, seen: Array, stack: Array, shifts: Array) -> None:
    for neighbour in range(out.shape[0]):
        top, down = cubic_taps(true_place(shifts, 2 * neighbour, y, x))
        left, across = cubic_taps(true_place(shifts, 2 * neighbour + 1, y, x))
        predicted = ZERO
        for v, share_down in enumerate(down):
            row, line = within_phase(2 * y + top + v, seen.shape[0]), ZERO
            for u, share_across in enumerate(across):
                line += share_across * seen[row, within_phase(2 * x + left + u, seen.shape[1])]
            predicted += share_down * line
        moved_y = y + nearest_whole(shifts[2 * neighbour, y // BLOCK, x // BLOCK])
        moved_x = x + nearest_whole(shifts[2 * neighbour + 1, y // BLOCK, x // BLOCK])
        out[neighbour, y, x] = nearest_in(stack, 1 + neighbour, moved_y, moved_x) - predicted


@compilable
def find_energies(y: int, x: int, out: Array, misfits: Array) -> None:
    for neighbour in range(out.shape[0]):
        smooth = blurred_in(misfits, neighbour, y, x)
        out[neighbour, y, x] = smooth * smooth


@compilable
def spread_energies(y: int, x: int, out: Array, energies: Array) -> None:
    for neighbour in range(out.shape[0]):
        total = ZERO
        for v, down in enumerate(WIDE_BLUR):
            for u, across in enumerate(WIDE_BLUR):
                total += down * across * nearest_in(energies, neighbour, y + v - 2, x + u - 2)
        out[neighbour, y, x] = min(total, HOPELESS)


@compilable
def shares_of(place: Real, from_next: int) -> tuple[Real, Real]:
    """What a sample, or the next one, gives to the even and the odd fine sample."""
    if from_next:
        return ZERO, max(-place, ZERO)
    return ONE - abs(place), max(place, ZERO)


@compilable
def gather(y: int, x: int, out: Array, misfits: Array, energies: Array, shifts: Array) -> None:
    for judgement, half_trusted in enumerate(JUDGEMENTS):
        a = b = c = d = total = ZERO
        for neighbour in range(misfits.shape[0]):
            for v in range(min(2, out.shape[1] - y)):
                for u in range(min(2, BLOCK * shifts.shape[2] - x)):
                    down = true_place(shifts, 2 * neighbour, y + v, x + u)
                    across = true_place(shifts, 2 * neighbour + 1, y + v, x + u)
                    doubt = energies[neighbour, y + v, x + u] / half_trusted
                    novelty = min((down * down + across * across) / (NOVEL * NOVEL), ONE)
                    trust = novelty / (ONE + doubt * doubt)
                    total += ZERO if v or u else trust
                    trusted = trust * nearest_in(misfits, neighbour, y + v, x + u)
                    (upper, lower), (even, odd) = shares_of(down, v), shares_of(across, u)
                    a, b = a + upper * even * trusted, b + upper * odd * trusted
                    c, d = c + lower * even * trusted, d + lower * odd * trusted
        for i, value in enumerate((a, b, c, d, total)):
            out[judgement * (PHASES + 1) + i, y, x] = value


def evidence_of(run: Runner, seen: Array, picture: Picture) -> Array:
    count, (height, width) = len(picture.neighbours), picture.source.shape
    # Filled up, so that one kernel serves every radius.
    planes = (picture.source, *picture.neighbours, *[picture.source] * (MOST_NEIGHBOURS - count))
    offsets = (ZERO, *picture.offsets, *[ZERO] * (MOST_NEIGHBOURS - count))
    stack = run.each(stack_up, (1 + count, height, width), planes, offsets)
    shifts = find_motion(run, stack)
    misfits = run.each(find_misfits, (count, height, width), seen, stack, shifts)
    energies = run.each(find_energies, misfits.shape, misfits)
    energies = run.each(spread_energies, (count, height, width + 1), energies)
    return run.each(gather, (EVIDENCE, height, width), misfits, energies, shifts)
