# Upscale: steps of synthesis, each followed by induction, and then the removal of ringing.

from core.rows cimport Rows
from methods.method cimport Method
from methods.upscale.appraisal cimport Appraisal
from methods.upscale.recipe cimport Settings
from methods.ringing cimport Antiring
from methods.upscale.synthesis cimport Synthesis
from resample.induction cimport Induction
from resample.polyphase cimport Resampling

cdef struct Step:
    Resampling* reduction  # first, where "best" has doubled an axis past its target; else NULL
    Resampling* interpolation  # of the source, where only `kept` of that reduction is; else NULL
    float kept
    Synthesis* synthesis  # NULL in a step that only reduces
    Induction* induction  # always against the source
    bint corrects  # whether the learned correction follows

cdef struct Plan:
    const Settings* settings
    double ratio  # of the axis that grows more
    float caution  # the share of synthesis and sharpening to use; below 1 at small ratios
    bint grows_x
    bint grows_y
    int step_count
    Step* steps
    Antiring* antiring
    Resampling* colour_interpolation
    Induction* colour_induction  # NULL where colour is only interpolated

# Its settings are a Settings, and its plan a Plan.
cdef extern Method upscale_method() noexcept nogil

# The softening and noise to use for this whole plane: the user's, or else the appraised.
cdef extern Appraisal appraisal_of(const Plan* plan, const Rows* source) noexcept nogil
