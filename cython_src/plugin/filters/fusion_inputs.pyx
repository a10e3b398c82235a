from libc.stdint cimport int16_t
from libc.string cimport memset

from core.arena cimport Arena, abandon
from core.grid cimport Geometry, Shape, refined
from core.rows cimport Rows, new_plane, whole
from methods.method cimport Luma, Method
from methods.upscale.correction cimport PHASES, Correction
from methods.upscale.fusion cimport fusion_features
from methods.upscale.route cimport Picture, before_fusion
from methods.upscale.settings cimport Settings
from methods.upscale.steps cimport Plan, appraised, upscale_method
from nn.layers cimport FEATURE_STEPS, FIRST_PAIR
from plugin.arguments cimport number
from plugin.filters.upscale cimport upscale_arguments
from plugin.scaler cimport create_scaler

cdef struct Trial:
    Settings settings
    double ratio


cdef void* make_plan(
    Arena* arena, const void* given, const Geometry* luma, const Geometry* colour
) noexcept nogil:
    cdef const Trial* trial = <const Trial*>given
    cdef Shape source = luma.source
    if (
        colour != NULL or luma.target.x.size != TILES_ACROSS * source.x.size
        or luma.target.y.size != TILES_DOWN * source.y.size
    ):
        abandon(arena, "needs a GRAY clip, and the size of all the tiles")
    cdef Geometry job = Geometry(
        source, Shape(refined(source.x, trial.ratio), refined(source.y, trial.ratio)))
    cdef Plan* plan = <Plan*>upscale_method(&trial.settings).plan(
        arena, &trial.settings, &job, NULL)
    if trial.settings.radius == 0:  # these are the inputs of that very correction
        plan.luma.tables.detail = NULL
    return plan


cdef void lay_out(Rows* part, int first_pair, Rows* tiles, int tile) noexcept nogil:
    cdef const float* row
    cdef float* out
    cdef int channel, half, x, y
    for channel in range(part.channels):
        for half in range(1 + (channel >= first_pair)):
            for y in range(part.height):
                row = part.table[y] + channel * part.pitch
                out = tiles.table[tile // TILES_ACROSS * part.height + y]
                for x in range(part.width):
                    out[tile % TILES_ACROSS * part.width + x] = (
                        row[x] if channel < first_pair
                        else (<const int16_t*>row)[2 * x + half] / <float>FEATURE_STEPS)
            tile += 1


cdef Rows* show_inputs(const void* made, Luma* luma) noexcept nogil:
    cdef const Plan* plan = <const Plan*>made
    cdef Picture picture = appraised(plan, luma)
    cdef Correction correction = fusion_features(
        before_fusion(plan.luma, picture), luma.source, picture.motion, plan.luma.tables.flat)
    cdef Rows* tiles = new_plane(
        luma.source.arena, TILES_ACROSS * luma.source.width, TILES_DOWN * luma.source.height)
    cdef int y
    for y in range(tiles.height):
        memset(tiles.table[y], 0, sizeof(float) * tiles.width)
    lay_out(whole(correction.phases), PHASES, tiles, 0)
    lay_out(whole(correction.features), FIRST_PAIR, tiles, PHASES)
    return tiles


cdef void create_fusion_inputs(Call* call) noexcept nogil:
    cdef Trial trial = Trial(upscale_arguments(call), number(call, "ratio", 2, 1.1, 4))
    create_scaler(
        call,
        Method(make_plan, show_inputs, NULL, False, False, trial.settings.radius, False, False),
        &trial, sizeof(Trial),
    )
