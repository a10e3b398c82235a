from methods.upscale.network cimport FEW_UNITS, MANY_UNITS, TRAINED_CALM
from methods.upscale.settings cimport BEST, FAST

cdef extern from "fast_first_table.h":
    const float* FAST_FIRST_TABLE
cdef extern from "fast_later_table.h":
    const float* FAST_LATER_TABLE
cdef extern from "fast_fusion_table.h":
    const float* FAST_FUSION_TABLE
cdef extern from "balanced_first_table.h":
    const float* BALANCED_FIRST_TABLE
cdef extern from "balanced_later_table.h":
    const float* BALANCED_LATER_TABLE
cdef extern from "balanced_fusion_table.h":
    const float* BALANCED_FUSION_TABLE
cdef extern from "best_first_table.h":
    const float* BEST_FIRST_TABLE
cdef extern from "best_detail_table.h":
    const float* BEST_DETAIL_TABLE
cdef extern from "best_fusion_table.h":
    const float* BEST_FUSION_TABLE
cdef extern from "chroma_first_table.h":
    const float* CHROMA_FIRST_TABLE
cdef extern from "chroma_guidance_table.h":
    const float* CHROMA_GUIDANCE_TABLE

# Higher ones would be faster still, but cost more than 0.02 dB, or 0.03 in chroma.
cdef const float FAST_CALM = 32
cdef const float BALANCED_CALM = 64
cdef const float CODED_CHROMA_CALM = 64  # its hard edges still gain about 0.3 dB
cdef const float LATER_CALM = 256  # a later doubling gains only at hard edges
cdef const float FLAT_LUMA = 16
cdef const float FLAT_CHROMA = 0.5  # nearly all of chroma's detail is faint


cdef inline Network later_network(
    const Settings* settings, const float* table, int units
) noexcept nogil:
    # More than 1 would compound from one doubling to the next.
    return Network(table, units, LATER_CALM, min(settings.strength, <float>1), False)


cdef Tables luma_tables(const Settings* settings) noexcept nogil:
    if settings.preset == FAST:
        return Tables(
            Network(FAST_FIRST_TABLE, FEW_UNITS, FAST_CALM, settings.strength, False),
            later_network(settings, FAST_LATER_TABLE, FEW_UNITS), NULL, NULL, FAST_FUSION_TABLE,
            FLAT_LUMA,
        )
    cdef Tables tables = Tables(
        Network(BALANCED_FIRST_TABLE, MANY_UNITS, BALANCED_CALM, settings.strength, False),
        later_network(settings, BALANCED_LATER_TABLE, MANY_UNITS), NULL, NULL,
        BALANCED_FUSION_TABLE, FLAT_LUMA,
    )
    if settings.preset == BEST:
        tables.first.table, tables.first.calm = BEST_FIRST_TABLE, TRAINED_CALM
        tables.detail, tables.fusion = BEST_DETAIL_TABLE, BEST_FUSION_TABLE
    return tables


cdef Tables chroma_tables(const Settings* settings) noexcept nogil:
    cdef Tables tables = Tables(
        Network(CHROMA_FIRST_TABLE, FEW_UNITS, CODED_CHROMA_CALM, settings.strength, True),
        later_network(settings, FAST_LATER_TABLE, FEW_UNITS), NULL, NULL, FAST_FUSION_TABLE,
        FLAT_CHROMA,
    )
    if settings.preset == BEST:
        tables.first.calm, tables.guidance = TRAINED_CALM, CHROMA_GUIDANCE_TABLE
    return tables
