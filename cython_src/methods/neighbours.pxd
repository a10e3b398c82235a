# Hands a method's neighbours to motion/.

from core.rows cimport Rows
from methods.method cimport Neighbours
from motion.search cimport Motion

# With every plane read, but no vectors yet.
cdef extern Motion* new_motion(Rows* own, const Neighbours* neighbours) noexcept nogil
