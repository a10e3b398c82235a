# The neighbours' residuals, each weighed by how far it is trusted, spread over the 2 x 2 fine
# samples around its true place, and summed.
#
# Trust falls with the local energy of the blurred residual, so cuts, occlusions and bad vectors
# drop out. It is judged twice: strictly, for clean sources, and leniently, for coded ones. A block
# whose samples fall on the picture's own has nothing new, and drops out too.

from core.rows cimport Rows
from methods.upscale.correction cimport PHASES
from motion.search cimport Motion

cdef enum:
    JUDGEMENTS = 2
    TRUST = PHASES  # each judgement has a channel for each phase, and then this one
    EVIDENCE = JUDGEMENTS * (PHASES + 1)

cdef extern Rows* evidence_of(Rows* residuals, const Motion* motion) noexcept nogil
