# SiSS, after Liang, Chiu and Lam: a patch that looks like its own centre is that centre's
# enlargement. Doubles as often as needed, fits the result to the target, and induces each time.

from methods.method cimport Method
from methods.siss.layout cimport Likeness
from resample.induction cimport Source

cdef struct SissSettings:
    Likeness likeness
    Source source

# Its settings are a SissSettings.
cdef extern Method siss_method() noexcept nogil
