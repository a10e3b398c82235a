# Pictures that are computed row by row, as they are read.
#
# A stage is a struct that starts with a Rows and holds a Reader for each input. Rows that every
# reader has passed are reused, so a chain of stages stays in cache and needs no whole planes.
# Attach all readers of a stage before any of them reads.
#
# Borders repeat, so kernels need no special cases: a row may be read from -MARGIN to
# width + OVERRUN, and written from -MARGIN to width + OVERRUN; a table of rows may be indexed from
# -MARGIN to height + MARGIN.
#
# Rows hold floats, unless a function says that it takes or makes shorts. Those are the faster way
# from an 8-bit source to an 8-bit result. Their rows are passed as float pointers all the same.

from core.arena cimport Arena

cdef enum:
    MARGIN = 32
    OVERRUN = 80
    STEPS_PER_LEVEL = 32  # of a picture in shorts
    LARGEST_SHORT = 16383  # that a float becomes, so that two can be added

ctypedef const float* const* RowTable
ctypedef void (*Producer)(Rows* stage, int y, float* row) noexcept nogil

cdef struct Reader:
    Rows* rows
    int oldest
    Reader* next

cdef struct Rows:
    int width
    int height
    int channels  # side by side in each row, `pitch` samples apart
    int pitch
    bint holds_shorts
    bint repeats_borders  # turn off for rows in a layout of the stage's own
    float** table
    Producer produce
    int produced
    int placed  # rows that have memory
    int reused
    Reader* readers
    Arena* arena

# Returns a zeroed struct of `size` bytes whose first member, a Rows, is ready.
cdef extern void* new_stage(
    Arena* arena, size_t size, Producer produce, int width, int height, int channels
) noexcept nogil

# Makes a new stage's rows hold shorts, if `wanted`. Returns the stage.
cdef extern Rows* of_shorts(Rows* stage, bint wanted) noexcept nogil
# Each takes either kind, and returns `rows` itself if that is the right one.
cdef extern Rows* in_floats(Rows* rows) noexcept nogil
cdef extern Rows* in_shorts(Rows* rows) noexcept nogil

# A stage with one input and no other state. Its producer reads through input_of.
cdef extern Rows* stage_after(
    Rows* input, Producer produce, int width, int height, int channels
) noexcept nogil
cdef extern Reader* input_of(Rows* stage) noexcept nogil

cdef extern void attach(Reader* reader, Rows* rows) noexcept nogil
# Entries first to last of the table hold until this reader's next call. `first` must never fall.
cdef extern RowTable read_rows(Reader* reader, int first, int last) noexcept nogil

# For a producer that makes several rows at once: where a later one goes. The producer is still
# called for that row in its turn.
cdef extern float* row_ahead(Rows* rows, int y) noexcept nogil

# Computes and keeps all of a stage that nobody has read yet. Such a plane can be read at will
# through its table, by readers attached at any time; its rows are channels * pitch samples apart.
cdef extern Rows* whole(Rows* rows) noexcept nogil
# A whole plane for the caller to fill, calling extend_row on each row.
cdef extern Rows* new_plane(Arena* arena, int width, int height) noexcept nogil

# One row with margins, not initialised.
cdef extern float* new_row(Arena* arena, int width) noexcept nogil
cdef extern void extend_row(float* row, int width) noexcept nogil

# a_weight * a + b_weight * b, in floats, from either kind
cdef extern Rows* mix(Rows* a, float a_weight, Rows* b, float b_weight) noexcept nogil


cdef inline const float* read_row(Reader* reader, int y) noexcept nogil:
    return read_rows(reader, y, y)[y]


cdef inline void copy_table(RowTable table, int count, const float** copy) noexcept nogil:
    # The compiler looks a row up again after every store, unless the table is a local one.
    cdef int i
    for i in range(count):
        copy[i] = table[i]
