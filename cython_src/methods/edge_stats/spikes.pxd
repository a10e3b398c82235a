# A lone sample far outside any picture's range rings widely, and that would rule the solver's sums.

from core.rows cimport Rows

# Limits how far a sample stands out from those above and below it, to more than from black to
# white. The plane must be whole.
cdef extern Rows* without_spikes(const Rows* plane) noexcept nogil
