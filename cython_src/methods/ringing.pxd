# Removes halos. Where the source holds just two levels, as around drawn lines and text, the
# result is clamped to the range of the four source samples around it.
#
# It judges that on windows of 8 x 8 samples, around every other corner between them, and takes the
# mean at the corners between those.

from core.arena cimport Arena
from core.grid cimport Shape
from core.rows cimport Rows
from resample.columns cimport Columns, ShortColumns

cdef struct Antiring:
    float strength
    # Clamping begins at this likeness to two levels, and is whole after `ramp` more.
    float start
    float ramp
    float faint  # a variance well below this counts as two levels too, so flat ground stays flat
    # For each output sample, the source sample before it; and the columns again, by vectors.
    int* columns_before
    int* rows_before
    Columns* columns
    ShortColumns* short_columns

cdef extern Antiring* make_antiring(
    Arena* arena, float strength, float start, Shape source, Shape target
) noexcept nogil
# Takes either kind of rows, and makes the source's.
cdef extern Rows* remove_ringing(
    const Antiring* antiring, Rows* result, Rows* source
) noexcept nogil
