# Judges the noise from a picture's tiles, with a network that tools/training/judging.py trains.
#
# Two layers look at each tile, and a third says how much attention each of a few heads pays to it.
# Two more judge from the heads' weighted means. So the verdict rests on the tiles that detail,
# aliasing and bad vectors leave alone, and moves smoothly as they change.

from core.rows cimport Rows

cdef struct Noise:
    float deviation  # in levels; a codec's errors count half
    # From 0 to 1.
    float coded  # the share that a codec made
    float across  # how far it is like that of the next column,
    float down  # the next row,
    float lasting  # and the next frame
    float doubt  # how many octaves the deviation is likely to be off
    # Whether the neighbours show the same scene. As it falls the verdict becomes that on the
    # picture alone, so a frame between two cuts is cleaned as if it had no neighbours.
    float continuity

cdef extern Noise judged_noise(Rows* tiles) noexcept nogil
