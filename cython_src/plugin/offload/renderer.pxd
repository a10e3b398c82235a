# Takes the place of pipeline/scaling's renderer, and makes requests of its pictures.
#
# Requests point straight at the frames' samples. The CPU converts only what is rare: halves, a
# source that reaches past its borders or is resampled first, and SelfExamples' luma of RGB.

from methods.self_examples.plan cimport Settings as SelfExamplesSettings
from methods.upscale.settings cimport Settings as UpscaleSettings
from pipeline.renderer cimport Renderer
from plugin.offload.request cimport Helper

cdef enum:
    UPSCALE, SELF_EXAMPLES

cdef union MethodSettings:
    UpscaleSettings upscale
    SelfExamplesSettings self_examples

cdef struct Offload:
    MethodSettings settings  # first, so that the method can take the whole for its own
    int filter
    Helper helper

# Its settings are a Scaling, whose own are an Offload.
cdef extern Renderer offload_renderer() noexcept nogil
