# Stores some lanes of a vector of shorts side by side, and puts them back. So costly work can be
# done on full vectors of just the samples that need it.

from core.shorts cimport vs

cdef extern from "core/packing.h" nogil:
    ctypedef struct Packing:
        pass

    # The lanes that are above zero, and perhaps some others; 0 if none is. None may be negative.
    unsigned lanes_in_use(vs v)
    int count_of(unsigned lanes)
    Packing packing_for(unsigned lanes)
    Packing unpacking_for(unsigned lanes)
    void pack(short* p, vs v, Packing how)  # may write a whole vector
    vs unpack(const short* p, Packing how)  # with zeros in the other lanes
