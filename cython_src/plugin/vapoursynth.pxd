# The part of VapourSynth's API 4.0 that the plugin uses.

from libc.stddef cimport ptrdiff_t
from libc.stdint cimport int64_t, uint8_t, uint32_t

cdef extern from "VapourSynth4.h" nogil:
    enum:
        VAPOURSYNTH_API_VERSION
        cfUndefined, cfGray, cfRGB, cfYUV
        stInteger, stFloat
        arInitial, arAllFramesReady
        fmParallel
        rpGeneral, rpStrictSpatial
        maReplace, maAppend
        dtBinary, dtUtf8
        mtWarning
        ptInt, ptVideoFrame

    ctypedef struct VSCore
    ctypedef struct VSFrame
    ctypedef struct VSFrameContext
    ctypedef struct VSFunction
    ctypedef struct VSMap
    ctypedef struct VSNode
    ctypedef struct VSPlugin

    ctypedef struct VSVideoFormat:
        int colorFamily
        int sampleType
        int bitsPerSample
        int bytesPerSample
        int subSamplingW
        int subSamplingH
        int numPlanes

    ctypedef struct VSVideoInfo:
        VSVideoFormat format
        int64_t fpsNum
        int64_t fpsDen
        int width
        int height
        int numFrames

    ctypedef struct VSFilterDependency:
        VSNode* source
        int requestPattern

    ctypedef void (*VSPublicFunction)(
        const VSMap*, VSMap*, void*, VSCore*, const VSAPI*) noexcept nogil
    ctypedef const VSFrame* (*VSFilterGetFrame)(
        int, int, void*, void**, VSFrameContext*, VSCore*, const VSAPI*) noexcept nogil
    ctypedef void (*VSFilterFree)(void*, VSCore*, const VSAPI*) noexcept nogil

    ctypedef struct VSPLUGINAPI:
        int configPlugin(const char*, const char*, const char*, int, int, int, VSPlugin*) nogil
        int registerFunction(
            const char*, const char*, const char*, VSPublicFunction, void*, VSPlugin*) nogil

    ctypedef struct VSAPI:
        void createVideoFilter(
            VSMap*, const char*, const VSVideoInfo*, VSFilterGetFrame, VSFilterFree, int,
            const VSFilterDependency*, int, void*, VSCore*) nogil
        void freeNode(VSNode*) nogil
        const VSVideoInfo* getVideoInfo(VSNode*) nogil

        VSFrame* newVideoFrame(const VSVideoFormat*, int, int, const VSFrame*, VSCore*) nogil
        VSFrame* copyFrame(const VSFrame*, VSCore*) nogil
        void freeFrame(const VSFrame*) nogil
        const VSMap* getFramePropertiesRO(const VSFrame*) nogil
        VSMap* getFramePropertiesRW(VSFrame*) nogil
        ptrdiff_t getStride(const VSFrame*, int) nogil
        const uint8_t* getReadPtr(const VSFrame*, int) nogil
        uint8_t* getWritePtr(VSFrame*, int) nogil
        const VSVideoFormat* getVideoFrameFormat(const VSFrame*) nogil
        int getFrameWidth(const VSFrame*, int) nogil
        int getFrameHeight(const VSFrame*, int) nogil

        int getVideoFormatName(const VSVideoFormat*, char*) nogil
        int queryVideoFormat(VSVideoFormat*, int, int, int, int, int, VSCore*) nogil
        int getVideoFormatByID(VSVideoFormat*, uint32_t, VSCore*) nogil

        const VSFrame* getFrame(int, VSNode*, char*, int) nogil
        const VSFrame* getFrameFilter(int, VSNode*, VSFrameContext*) nogil
        void requestFrameFilter(int, VSNode*, VSFrameContext*) nogil
        void setFilterError(const char*, VSFrameContext*) nogil
        void logMessage(int, const char*, VSCore*) nogil

        void freeFunction(VSFunction*) nogil
        void callFunction(VSFunction*, const VSMap*, VSMap*) nogil

        VSMap* createMap() nogil
        void freeMap(VSMap*) nogil
        void mapSetError(VSMap*, const char*) nogil
        const char* mapGetError(const VSMap*) nogil
        int mapDeleteKey(VSMap*, const char*) nogil
        int mapNumElements(const VSMap*, const char*) nogil
        int mapGetType(const VSMap*, const char*) nogil
        int64_t mapGetInt(const VSMap*, const char*, int, int*) nogil
        int mapSetInt(VSMap*, const char*, int64_t, int) nogil
        double mapGetFloat(const VSMap*, const char*, int, int*) nogil
        int mapSetFloat(VSMap*, const char*, double, int) nogil
        const char* mapGetData(const VSMap*, const char*, int, int*) nogil
        int mapGetDataSize(const VSMap*, const char*, int, int*) nogil
        int mapSetData(VSMap*, const char*, const char*, int, int, int) nogil
        VSNode* mapGetNode(const VSMap*, const char*, int, int*) nogil
        const VSFrame* mapGetFrame(const VSMap*, const char*, int, int*) nogil
        int mapConsumeFrame(VSMap*, const char*, const VSFrame*, int) nogil
        VSFunction* mapGetFunction(const VSMap*, const char*, int, int*) nogil
