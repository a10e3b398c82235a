from libc.string cimport memcpy, memset

from core.arena cimport Arena, abandon
from core.grid cimport Geometry, Shape, refined
from core.rows cimport Rows, new_plane, whole
from methods.method cimport Luma, Method
from methods.upscale.fusion cimport Sight, fusion_sight
from methods.upscale.route cimport Picture, before_fusion
from methods.upscale.settings cimport Settings
from methods.upscale.steps cimport Plan, appraised, upscale_method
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


cdef int lay_out(Rows* part, Rows* tiles, int tile) noexcept nogil:
    cdef int channel, y
    for channel in range(part.channels):
        for y in range(part.height):
            memcpy(
                tiles.table[tile // TILES_ACROSS * part.height + y]
                + tile % TILES_ACROSS * part.width,
                part.table[y] + channel * part.pitch, sizeof(float) * part.width,
            )
        tile += 1
    return tile


cdef Rows* show_inputs(const void* made, Luma* luma) noexcept nogil:
    cdef const Plan* plan = <const Plan*>made
    cdef Picture picture = appraised(plan, luma)
    cdef Sight sight = fusion_sight(
        before_fusion(plan.luma, picture), luma.source,
        &luma.neighbours if luma.neighbours.count else NULL,
    )
    cdef Rows* tiles = new_plane(
        luma.source.arena, TILES_ACROSS * luma.source.width, TILES_DOWN * luma.source.height)
    cdef int y
    for y in range(tiles.height):
        memset(tiles.table[y], 0, sizeof(float) * tiles.width)
    cdef int tile = lay_out(whole(sight.phases), tiles, 0)
    whole(sight.inputs)  # before the liveliness reads them
    tile = lay_out(whole(sight.lively), tiles, tile)
    lay_out(sight.inputs, tiles, tile)
    return tiles


cdef void create_fusion_inputs(Call* call) noexcept nogil:
    cdef Trial trial = Trial(upscale_arguments(call), number(call, "ratio", 2, 1.1, 4))
    create_scaler(
        call,
        Method(make_plan, show_inputs, NULL, False, False, trial.settings.radius, False, False),
        &trial, sizeof(Trial),
    )
