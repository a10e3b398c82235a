# Upscale's settings, and the fitted constants behind its presets.

from resample.induction cimport Source

cdef enum Preset:
    FAST, BALANCED, BEST

cdef struct Recipe:
    # All floats, in the order of recipe.table.

    float blur  # the side tap of the blur that splits off the fine band
    float gain  # on the pasted band, for a source reduced with Catmull-Rom
    float onset  # an axis with the ratio r gets 1 - r ** -onset of the band
    float later_gain  # a factor for every step after the first
    float kernel_gain  # how much less a sharper source_kernel needs
    float generic_gain  # a factor where the kernel is unknown
    float noise_share  # of the appraised noise
    float band_noise  # the fine band is shrunk where it is below this times the noise
    # An example counts until its distance exceeds the best by softness * best + floor.
    float softness
    float floor
    float taper  # the weight of a patch's outermost samples where patches overlap

cdef struct Settings:
    Preset preset
    Recipe recipe
    float strength
    float antiring
    Source source
    bint appraises  # whether to judge each picture's softening, or use the figure below
    float softening

cdef extern Recipe recipe_of(Preset preset) noexcept nogil
