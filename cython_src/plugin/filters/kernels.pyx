from libc.stdio cimport snprintf
from libc.string cimport memcpy, memset

from core.arena cimport MESSAGE_SIZE, Arena, Work, abandon, allocate, attempt, empty_arena
from core.rows cimport Rows, extend_row, new_stage, whole
from methods.method cimport Neighbours
from methods.neighbours cimport new_motion
from methods.offers cimport shown_rows
from methods.restorer cimport ITS_FEATURES, Observer, Subject
from motion.search cimport MOST_NEIGHBOURS, Motion, MotionVector, find_motion
from motion.warp cimport warp_neighbours
from nn.layers cimport FIRST_PAIR, run_layers
from nn.table cimport CONDITIONS
from plugin.arguments cimport integer
from plugin.problem cimport complaint
from plugin.vapoursynth cimport dtBinary, maAppend

cdef struct Trial:
    Call* call
    Arena arena
    int width
    int height


cdef void give(void* call, Subject subject, const void* data, size_t size) noexcept nogil:
    (<Call*>call).api.mapSetData(
        (<Call*>call).result, "results", <const char*>data, <int>size, dtBinary, maAppend)


cdef void give_rows(Trial* trial, Rows* rows) noexcept nogil:
    cdef Observer observer = Observer(ITS_FEATURES, trial.call, give)
    shown_rows(&observer, ITS_FEATURES, rows)


cdef const float* floats_of(Trial* trial, const char* name, int index, size_t count) noexcept nogil:
    # At least `count` of them.
    cdef int missing = 0
    cdef const char* data = trial.call.api.mapGetData(trial.call.arguments, name, index, &missing)
    cdef size_t size = trial.call.api.mapGetDataSize(trial.call.arguments, name, index, &missing)
    if missing or size < count * sizeof(float):
        abandon(&trial.arena, "an array is missing or too short")
    return <const float*>memcpy(allocate(&trial.arena, size), data, size)


cdef Rows* rows_of(Trial* trial, const char* name, int index, int channels) noexcept nogil:
    cdef const float* given = floats_of(
        trial, name, index, <size_t>channels * trial.width * trial.height)
    cdef Rows* rows = whole(
        <Rows*>new_stage(&trial.arena, sizeof(Rows), NULL, trial.width, trial.height, channels))
    cdef int channel, y
    for channel in range(channels):
        for y in range(rows.height):
            memcpy(rows.table[y] + channel * rows.pitch, given, sizeof(float) * rows.width)
            extend_row(rows.table[y] + channel * rows.pitch, rows.width)
            given += rows.width
    return rows


cdef void try_layers(void* context) noexcept nogil:
    cdef Trial* trial = <Trial*>context
    cdef const float* table = floats_of(trial, "table", 0, 3)
    cdef Rows* features = rows_of(trial, "features", 0, FIRST_PAIR + (<int>table[1] + 1) // 2)
    give_rows(trial, run_layers(table, features, floats_of(trial, "conditions", 0, CONDITIONS)))


cdef void try_motion(void* context) noexcept nogil:
    cdef Trial* trial = <Trial*>context
    cdef Neighbours others
    others.count = integer(trial.call, "count", 1, 1, MOST_NEIGHBOURS)
    cdef const float* times = floats_of(trial, "times", 0, others.count)
    cdef int i
    for i in range(others.count):
        others.planes[i], others.present[i] = rows_of(trial, "planes", 1 + i, 1), times[i] != 0
        others.times[i], others.parities[i] = <int>times[i], <int>times[i] & 1
    cdef Motion* motion = new_motion(rows_of(trial, "planes", 0, 1), &others)
    find_motion(motion)
    give(
        trial.call, ITS_FEATURES, motion.vectors,
        sizeof(MotionVector) * motion.columns * motion.rows * motion.count,
    )
    if trial.width % 2 == 0 and trial.height % 2 == 0:
        give_rows(trial, warp_neighbours(motion))


cdef void run_alone(Call* call, Work work) noexcept nogil:
    cdef Trial trial
    cdef char[MESSAGE_SIZE] reason
    memset(&trial, 0, sizeof(Trial))
    trial.call = call
    trial.width = integer(call, "width", 1, 1, 4096)
    trial.height = integer(call, "height", 1, 1, 4096)
    if not attempt(&trial.arena, work, &trial, reason):
        snprintf(complaint(&call.problem), MESSAGE_SIZE, "%s", reason)
    empty_arena(&trial.arena)


cdef void run_layers_alone(Call* call) noexcept nogil:
    run_alone(call, try_layers)


cdef void run_motion_alone(Call* call) noexcept nogil:
    run_alone(call, try_motion)
