# The library's one exported function, and the table of what it registers.

from libc.stdio cimport snprintf

from core.vector cimport VARIANT
from plugin.arguments cimport Call
from plugin.filters.deinterlace cimport create_deinterlace
from plugin.filters.denoise cimport create_denoise
from plugin.filters.edge_stats cimport create_edge_stats
from plugin.filters.filter_bank cimport create_filter_bank
from plugin.filters.induce cimport create_induce
from plugin.filters.internal cimport run_internal
from plugin.filters.layered cimport create_layered
from plugin.filters.self_examples cimport create_self_examples
from plugin.filters.siss cimport create_siss
from plugin.filters.upscale cimport create_upscale
from plugin.node cimport report_problem
from plugin.vapoursynth cimport (
    VAPOURSYNTH_API_VERSION, VSAPI, VSCore, VSMap, VSPLUGINAPI, VSPlugin, dtUtf8, maReplace,
)

cdef extern from "version.h":
    const char* VERSION
    int VERSION_NUMBER

ctypedef void (*Body)(Call* call) noexcept nogil

cdef struct Function:
    const char* name
    Body body
    int shared  # which of the groups of arguments below it takes
    const char* own

cdef enum:
    # A signature has these in this order, with the function's own between SIZE and WINDOW.
    SIZE = 1
    SOURCE = 2
    WINDOW = 4
    RADIUS = 8


cdef Function function_at(size_t row) noexcept nogil:
    # Scripts may pass arguments by position, so a released signature may only grow at its end.
    cdef Function* table = [
        Function("Version", report_version, 0, ""),
        Function("Internal", run_internal, 0, "task:data;clip:vnode:opt;any"),
        Function(
            "Upscale", create_upscale, SIZE | SOURCE | WINDOW | RADIUS,
            "preset:data:opt;strength:float:opt;antiring:float:opt;",
        ),
        Function(
            "Induce", create_induce, SOURCE | WINDOW,
            "clip:vnode;source:vnode;mode:data:opt;iterations:int:opt;",
        ),
        Function(
            "Layered", create_layered, SIZE | SOURCE | WINDOW,
            "beta:float:opt;neighbours:int:opt;window:int:opt;antiring:float:opt;",
        ),
        Function(
            "SiSS", create_siss, SIZE | SOURCE | WINDOW,
            "threshold:float:opt;sigma_p:float:opt;sigma_l:float:opt;",
        ),
        Function(
            "SelfExamples", create_self_examples, SIZE | WINDOW,
            "steps:data[]:opt;patch:int:opt;window:int:opt;texture:float:opt;",
        ),
        Function("FilterBank", create_filter_bank, 0, "clip:vnode;ratio:data;"),
        Function("EdgeStats", create_edge_stats, SIZE | SOURCE | WINDOW, "iterations:int:opt;"),
        Function(
            "Deinterlace", create_deinterlace, 0,
            "clip:vnode;tff:int:opt;double_rate:int:opt;preset:data:opt;",
        ),
        Function(
            "Denoise", create_denoise, 0,
            "clip:vnode;strength:float[]:opt;radius:int:opt;preset:data:opt;noise:float[]:opt;",
        ),
        Function(NULL, NULL, 0, NULL),
    ]
    return table[row]


cdef void report_version(Call* call) noexcept nogil:
    call.api.mapSetData(call.result, "version", VERSION, -1, dtUtf8, maReplace)
    call.api.mapSetData(call.result, "variant", VARIANT, -1, dtUtf8, maReplace)


cdef const char* returned_by(Function function) noexcept nogil:
    if function.body == report_version:
        return "version:data;variant:data;"
    if function.body == run_internal:
        return "any"
    return "clip:vnode;"


cdef const char* group(Function function, int which, const char* arguments) noexcept nogil:
    return arguments if function.shared & which else <const char*>""


cdef void run_function(
    const VSMap* arguments, VSMap* result, void* row, VSCore* core, const VSAPI* api
) noexcept nogil:
    cdef Function function = function_at(<size_t>row)
    cdef Call call
    call.filter = function.name
    call.arguments = arguments
    call.result = result
    call.core = core
    call.api = api
    call.problem.found = False
    function.body(&call)
    report_problem(&call)


cdef public void VapourSynthPluginInit2(VSPlugin* plugin, const VSPLUGINAPI* api) noexcept nogil:
    api.configPlugin(
        "org.vsupscale.vsupscale", "vsupscale",
        "Enlarges and restores video with small trained networks and neighbouring frames",
        VERSION_NUMBER, VAPOURSYNTH_API_VERSION, 0, plugin,
    )
    cdef char[1024] signature
    cdef size_t row = 0
    cdef Function function = function_at(row)
    while function.name != NULL:
        snprintf(
            signature, sizeof(signature), "%s%s%s%s%s",
            group(
                function, SIZE,
                "clip:vnode;width:int:opt;height:int:opt;format:int:opt;factor:float:opt;",
            ),
            function.own,
            group(
                function, SOURCE,
                "source_kernel:data:opt;noise:float:opt;"
                "filter_param_a:float:opt;filter_param_b:float:opt;",
            ),
            group(
                function, WINDOW,
                "src_left:float:opt;src_top:float:opt;src_width:float:opt;src_height:float:opt;",
            ),
            group(function, RADIUS, "radius:int:opt;"),
        )
        api.registerFunction(
            function.name, signature, returned_by(function), run_function, <void*>row, plugin)
        row += 1
        function = function_at(row)
