# Upscale: steps of synthesis, each followed by induction, and then the removal of ringing.

from methods.method cimport Method
from methods.upscale.recipe cimport Settings
from methods.upscale.ringing cimport Antiring
from methods.upscale.synthesis cimport Synthesis
from resample.induction cimport Induction

cdef struct Step:
    Synthesis* synthesis
    Induction* induction  # always against the original source

cdef struct Plan:
    const Settings* settings
    int step_count
    Step* steps
    Antiring* antiring

# Its settings are a Settings, and its plan a Plan.
cdef extern Method upscale_method() noexcept nogil
