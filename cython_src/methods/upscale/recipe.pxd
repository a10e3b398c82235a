# Upscale's settings, and the fitted constants behind its presets.

from resample.induction cimport Source

cdef enum Preset:
    FAST, BALANCED, BEST

cdef struct Recipe:
    # All floats, in the order of recipe.table.

    # The side tap of the blur that splits off the fine band, at a large ratio. At ratio r it is
    # blur * (1 - r ** -blur_onset), so the band vanishes as r nears 1.
    float blur
    float blur_onset
    # On the pasted band: gain * r ** gain_growth, for a source reduced with Catmull-Rom.
    float gain
    float gain_growth
    float later_gain  # a factor for every step after the first
    float kernel_gain  # how much less a sharper source_kernel needs
    float generic_gain  # a factor where the kernel is unknown
    # The blend's temperature is softness * (the best distance) + floor.
    float softness
    float floor
    float taper  # the weight of a patch's outermost samples where patches overlap
    # A patch pastes less where its examples' mean distance is no more than
    # match_doubt * (the best distance) + noise_doubt * noise ** 2.
    float match_doubt
    float noise_doubt
    # Ringing is removed from this likeness to two levels on, and in full after two_level_ramp more.
    float two_level_start
    float two_level_ramp

cdef struct Settings:
    Preset preset
    Recipe recipe
    float strength
    float antiring
    Source source

cdef extern Recipe recipe_of(Preset preset) noexcept nogil
