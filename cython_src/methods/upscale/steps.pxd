# Upscale: the appraisal of the source, each plane's route, and the removal of ringing.

from core.rows cimport Rows
from methods.method cimport Method
from methods.ringing cimport Antiring
from methods.upscale.appraisal cimport Appraisal
from methods.upscale.route cimport Route
from methods.upscale.settings cimport Settings
from resample.induction cimport Induction
from resample.polyphase cimport Resampling

cdef struct Plan:
    const Settings* settings
    Route* luma
    Antiring* antiring
    # Colour takes a route, or else interpolation and induction. All are NULL for plain Lanczos.
    Route* colour
    Resampling* colour_interpolation
    Induction* colour_induction

# Its settings are a Settings, and its plan a Plan.
cdef extern Method upscale_method() noexcept nogil

# The softening and noise to use for this whole plane: the user's, or else the appraised.
cdef extern Appraisal appraisal_of(const Plan* plan, const Rows* source) noexcept nogil
