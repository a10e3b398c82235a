# How well one block of a picture matches another picture. A change of brightness hardly counts.

from libc.stdint cimport int16_t, uint8_t

from motion.pyramid cimport BytePlane

cdef enum:
    BLOCK_SIDE = 16
    BLOCK_AREA = BLOCK_SIDE * BLOCK_SIDE
    SAMPLE_PARTS = 64  # that a shift counts

cdef struct Shift:
    int x
    int y

cdef struct Match:
    int cost  # the sum of the absolute differences about their mean, and a quarter of that mean's
    int excess  # of the other picture's sum

cdef struct MotionBlock:
    uint8_t[BLOCK_AREA] bytes
    # In an order of the variant's own.
    int16_t[BLOCK_AREA] samples
    int16_t[2][BLOCK_AREA] slopes
    int left
    int top
    int total
    int[2] slope_totals
    double[2][2] inverse  # of how the pull on a shift changes with it

cdef extern void study_block(
    MotionBlock* block, const BytePlane* own, int left, int top
) noexcept nogil
# At the nearest whole samples.
cdef extern Match match_at(
    const MotionBlock* block, const BytePlane* other, Shift shift
) noexcept nogil
# Moves by up to a sample, after Lucas and Kanade, "An Iterative Image Registration Technique with
# an Application to Stereo Vision". `excess` is set as in a Match, for the new place.
cdef extern Shift improved(
    const MotionBlock* block, const BytePlane* other, Shift shift, int* excess
) noexcept nogil


cdef inline int nearest_whole(int parts) noexcept nogil:
    return (parts + SAMPLE_PARTS // 2) >> 6


cdef inline int whole_below(int parts) noexcept nogil:
    return parts >> 6
