# Splits off the detail layer, and puts it through the curve where the patches disagreed.

from core.rows cimport Rows

# `edges` comes from edge_layer. Detail is looked for only along the axes that are named.
cdef extern Rows* boost_detail(
    Rows* edges, float beta, float noise, bint along_x, bint along_y
) noexcept nogil
