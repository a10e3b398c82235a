# Upscale: the appraisal of the source, each plane's route, and the removal of ringing.

from core.grid cimport Shape
from methods.method cimport Luma, Method
from methods.ringing cimport Antiring
from methods.upscale.conditions cimport Conditions
from methods.upscale.route cimport Picture, Route
from methods.upscale.settings cimport Settings
from resample.induction cimport Induction
from resample.polyphase cimport Resampling

cdef struct Plan:
    const Settings* settings
    Shape luma_shape  # of the sources, where there is colour
    Shape colour_shape
    Route* luma
    Antiring* antiring
    # Chroma takes a route, or else interpolation and induction. All are NULL for plain Lanczos.
    Route* colour
    Resampling* colour_interpolation
    Induction* colour_induction

# Its settings are a Settings, and its plan a Plan.
cdef extern Method upscale_method(const Settings* settings) noexcept nogil

# Luma with its conditions, which it also leaves for chroma.
cdef extern Picture appraised(const Plan* plan, Luma* luma) noexcept nogil

# How much of its induction chroma gets where it takes no route, from 0 to 1.
cdef extern float induction_share(
    const Settings* settings, const Conditions* conditions
) noexcept nogil
