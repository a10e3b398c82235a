# The first thing that went wrong in a call or a frame.

from core.arena cimport MESSAGE_SIZE

cdef struct Problem:
    bint found
    char[MESSAGE_SIZE] text
    char[MESSAGE_SIZE] ignored


cdef inline char* complaint(Problem* problem) noexcept nogil:
    # Where to print a message of up to MESSAGE_SIZE; it is kept only if it is the first.
    if problem.found:
        return problem.ignored
    problem.found = True
    return problem.text
