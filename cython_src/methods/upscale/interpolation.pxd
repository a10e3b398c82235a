# The smooth band of a doubling: Catmull-Rom, with the borders repeated. A longer kernel would ring
# further than the network can see. The general passes take over twice as long for this.

from core.rows cimport Rows

# band + the doubled base
cdef extern Rows* interpolate_onto(Rows* base, Rows* band) noexcept nogil
