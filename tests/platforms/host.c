/* Runs one filter in a VapourSynth core, where there is no Python for it, and prints the planes.
 *
 * Usage: host CORE PLUGIN FILTER [NAME int|float|data VALUE | NAME clip FORMAT,W,H,LENGTH,FILE]...
 */
#include <dlfcn.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "VapourSynth4.h"

static const VSAPI *api;
static VSCore *core;

static void require(int holds, const char *complaint) {
    if (!holds) {
        fprintf(stderr, "%s\n", complaint);
        exit(1);
    }
}

static void move_rows(VSFrame *frame, FILE *file) {
    const VSVideoFormat *format = api->getVideoFrameFormat(frame);
    for (int plane = 0; plane < format->numPlanes; plane++) {
        size_t size = (size_t)api->getFrameWidth(frame, plane) * format->bytesPerSample;
        for (int y = 0; y < api->getFrameHeight(frame, plane); y++) {
            ptrdiff_t row = y * api->getStride(frame, plane);
            size_t moved = file == stdout
                               ? fwrite(api->getReadPtr(frame, plane) + row, size, 1, file)
                               : fread(api->getWritePtr(frame, plane) + row, size, 1, file);
            require(moved == 1, "a row could not be read or written");
        }
    }
}

static const VSFrame *stored_frame(int n, int reason, void *frames, void **state,
                                   VSFrameContext *context, VSCore *core, const VSAPI *api) {
    return api->addFrameRef(((VSFrame **)frames)[n]);
}

static VSNode *read_clip(const char *description) {
    VSVideoInfo info = {.fpsNum = 24, .fpsDen = 1};
    unsigned format;
    int name = 0;
    sscanf(description, "%u,%d,%d,%d,%n", &format, &info.width, &info.height, &info.numFrames,
           &name);
    FILE *file = fopen(description + name, "rb");
    require(file && api->getVideoFormatByID(&info.format, format, core), description);
    VSFrame **frames = calloc(info.numFrames, sizeof *frames);
    for (int n = 0; n < info.numFrames; n++) {
        frames[n] = api->newVideoFrame(&info.format, info.width, info.height, NULL, core);
        move_rows(frames[n], file);
    }
    return api->createVideoFilter2("Source", &info, stored_frame, NULL, fmParallel, NULL, 0, frames,
                                   core);
}

static VSMap *call(const char *space, const char *function, char **words) {
    VSMap *given = api->createMap();
    for (; *words; words += 3) {
        const char *name = words[0], *kind = words[1], *value = words[2];
        if (!strcmp(kind, "int")) api->mapSetInt(given, name, atoll(value), maAppend);
        if (!strcmp(kind, "float")) api->mapSetFloat(given, name, atof(value), maAppend);
        if (!strcmp(kind, "data")) api->mapSetData(given, name, value, -1, dtUtf8, maAppend);
        if (!strcmp(kind, "clip")) api->mapConsumeNode(given, name, read_clip(value), maAppend);
    }
    VSPlugin *plugin = api->getPluginByNamespace(space, core);
    require(plugin != NULL, space);
    VSMap *result = api->invoke(plugin, function, given);
    require(!api->mapGetError(result), api->mapGetError(result));
    return result;
}

int main(int count, char **words) {
    void *library = dlopen(words[1], RTLD_NOW);
    require(library != NULL, dlerror());
    VSGetVapourSynthAPI get_api = (VSGetVapourSynthAPI)dlsym(library, "getVapourSynthAPI");
    api = get_api(VAPOURSYNTH_API_VERSION);
    core = api->createCore(ccfDisableAutoLoading);
    call("std", "LoadPlugin", (char *[]){"path", "data", words[2], NULL});

    VSNode *clip = api->mapGetNode(call("vsupscale", words[3], words + 4), "clip", 0, NULL);
    for (int n = 0; n < api->getVideoInfo(clip)->numFrames; n++) {
        char error[1024];
        const VSFrame *frame = api->getFrame(n, clip, error, sizeof error);
        require(frame != NULL, error);
        move_rows((VSFrame *)frame, stdout);
    }
    fflush(stdout);
    _Exit(0); /* the core's threads are still there */
}
