# The library's one exported function, and the table of what it registers.

from core.vector cimport VARIANT
from plugin.vapoursynth cimport (
    VAPOURSYNTH_API_VERSION, VSAPI, VSCore, VSMap, VSPLUGINAPI, VSPlugin, dtUtf8, maReplace,
)

cdef extern from "version.h":
    const char* VERSION
    int VERSION_NUMBER


cdef void report_version(
    const VSMap* arguments, VSMap* result, void* unused, VSCore* core, const VSAPI* api
) noexcept nogil:
    api.mapSetData(result, "version", VERSION, -1, dtUtf8, maReplace)
    api.mapSetData(result, "variant", VARIANT, -1, dtUtf8, maReplace)


cdef public void VapourSynthPluginInit2(VSPlugin* plugin, const VSPLUGINAPI* api) noexcept nogil:
    api.configPlugin(
        "org.vsupscale.vsupscale", "vsupscale", "Enlarges video from examples of its own edges",
        VERSION_NUMBER, VAPOURSYNTH_API_VERSION, 0, plugin,
    )
    api.registerFunction("Version", "", "version:data;variant:data;", report_version, NULL, plugin)
