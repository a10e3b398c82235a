cdef extern from "recipe_table.h":
    const float* RECIPE_TABLE


cdef Recipe recipe_of(Preset preset) noexcept nogil:
    # The table has a row for each constant: its value for "fast", and for the other presets.
    cdef Recipe recipe
    cdef size_t i
    for i in range(sizeof(Recipe) // sizeof(float)):
        (<float*>&recipe)[i] = RECIPE_TABLE[2 * i + (preset != FAST)]
    return recipe
