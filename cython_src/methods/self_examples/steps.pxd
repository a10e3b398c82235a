# SelfExamples, after Freedman and Fattal: small steps through filter banks, each of which pastes
# the fine band of the nearest examples, and then a bicubic fit.

from methods.method cimport Method

# Its settings are a Settings, and its plan a Plan, both from plan.pxd.
cdef extern Method self_examples_method() noexcept nogil
