// Answers in libcuda's place, so that Numba's compiler, cache, allocator and launches can run with
// no GPU. It refuses what a real driver would refuse. It runs kernels and moves samples only when
// runner.py asks. __init__.py describes its settings and its journal.
#define _GNU_SOURCE
#include <dlfcn.h>
#include <pthread.h>
#include <stdarg.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>

#include "machine.h"

enum Status {
    SUCCESS = 0,
    INVALID_VALUE = 1,
    OUT_OF_MEMORY = 2,
    INVALID_CONTEXT = 201,
    NO_BINARY_FOR_GPU = 209,
    LAUNCH_FAILED = 719,
    NOT_SUPPORTED = 801,
};
enum Attribute { MOST_THREADS = 1, PROCESSORS = 16, MAJOR = 75, MINOR = 76 };
enum { THREADS_IN_BLOCK = 1024, SHARED_BYTES = 48 * 1024, GRID_HEIGHT = 65535, MOST_BLOCKS = 8192 };

typedef struct {
    char *start;
    size_t size;
} Block;

typedef struct {
    Block blocks[MOST_BLOCKS + 1];
    int ever_used;  // of those
    size_t used;
} Memory;

static Memory device, pinned;
static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
static int runs_kernels;
static char context;  // only its address matters
static _Thread_local int bindings;

static long setting(const char *name, long usual) {
    const char *text = getenv(name);
    return text ? atol(text) : usual;
}

static void note(const char *format, ...) {
    const char *path = getenv("STAND_IN_JOURNAL");
    FILE *journal = path ? fopen(path, "a") : NULL;
    if (!journal) return;
    va_list values;
    va_start(values, format);
    vfprintf(journal, format, values);
    va_end(values);
    fclose(journal);
}

static int fault(enum Status status, const char *what) {
    note("fault %s\n", what);
    return status;
}

#define REQUIRE(condition) \
    if (!(condition)) return fault(INVALID_VALUE, #condition)
#define REQUIRE_CONTEXT() \
    if (!bindings) return fault(INVALID_CONTEXT, __func__)
#define ANSWER(place, value) return *(place) = (value), SUCCESS

// The device and its one context

int cuInit(unsigned flags) { return SUCCESS; }
int cuDriverGetVersion(int *version) { ANSWER(version, setting("STAND_IN_VERSION", 13000)); }
int cuDeviceGetCount(int *count) { ANSWER(count, 1); }
int cuDeviceGet(int *handle, int index) { ANSWER(handle, index); }
int cuDeviceGetName(char *name, int room, int handle) {
    return snprintf(name, room, "a stand-in"), SUCCESS;
}
int cuDeviceGetUuid(char *uuid, int handle) { return memset(uuid, 1, 16), SUCCESS; }

int cuDeviceGetAttribute(int *value, enum Attribute attribute, int handle) {
    int capability = setting("STAND_IN_CAPABILITY", 86);
    switch (attribute) {
        case MAJOR: ANSWER(value, capability / 10);
        case MINOR: ANSWER(value, capability % 10);
        case MOST_THREADS: ANSWER(value, THREADS_IN_BLOCK);
        case PROCESSORS: ANSWER(value, 32);
        default: ANSWER(value, 1);
    }
}

int cuDevicePrimaryCtxRetain(void **handle, int index) { ANSWER(handle, &context); }
int cuDevicePrimaryCtxRelease(int index) { return SUCCESS; }
int cuCtxGetCurrent(void **handle) { ANSWER(handle, bindings ? &context : NULL); }
int cuCtxGetDevice(int *handle) { return *handle = 0, bindings ? SUCCESS : INVALID_CONTEXT; }
int cuCtxSynchronize(void) { return SUCCESS; }

int cuCtxSetCurrent(void *handle) {
    bindings += handle ? bindings == 0 : -(bindings > 0);
    return SUCCESS;
}

int cuCtxPushCurrent(void *handle) {
    REQUIRE(bindings < 8);  // or something pushes and never pops
    return bindings++, SUCCESS;
}

int cuCtxPopCurrent(void **handle) {
    REQUIRE_CONTEXT();
    if (handle) *handle = &context;
    return bindings--, SUCCESS;
}

typedef struct {
    // Its downloads arrive only when it is waited for.
    int count;
    struct {
        void *to, *bytes;
        size_t size;
    } downloads[8];
} Stream;

int cuStreamCreate(void **stream, unsigned flags) {
    REQUIRE_CONTEXT();
    ANSWER(stream, calloc(1, sizeof(Stream)));
}
int cuStreamCreateWithPriority(void **stream, unsigned flags, int priority) {
    return cuStreamCreate(stream, flags);
}
int cuStreamDestroy(void *stream) { return free(stream), SUCCESS; }
int cuStreamGetCtx(void *stream, void **handle) { ANSWER(handle, &context); }

int cuStreamSynchronize(Stream *stream) {
    for (int i = 0; i < stream->count; i++) {
        memcpy(stream->downloads[i].to, stream->downloads[i].bytes, stream->downloads[i].size);
        free(stream->downloads[i].bytes);
    }
    ANSWER(&stream->count, 0);
}

// Memory. The device's can be touched only if kernels run, and pinned memory not once it is freed.

static size_t capacity(void) { return (size_t)setting("STAND_IN_MEGABYTES", 8192) << 20; }

static Block *block_at(Memory *memory, const char *start, size_t size) {
    for (Block *block = memory->blocks; block <= memory->blocks + memory->ever_used; block++)
        if (size <= block->size && (uintptr_t)start - (uintptr_t)block->start <= block->size - size)
            return block;
    return NULL;
}

static int is_allocated(const void *start, size_t size) {
    pthread_mutex_lock(&lock);
    Block *within_one_block = block_at(&device, start, size);
    pthread_mutex_unlock(&lock);
    return within_one_block != NULL;
}

static int take(Memory *memory, void **start, size_t size, size_t limit, int protection) {
    REQUIRE_CONTEXT();
    REQUIRE(size > 0);
    pthread_mutex_lock(&lock);
    Block *vacant = memory->used + size <= limit ? block_at(memory, NULL, 0) : NULL;
    if (vacant == memory->blocks + MOST_BLOCKS) vacant = NULL;
    if (vacant) {
        memory->ever_used += vacant == memory->blocks + memory->ever_used;
        *start = mmap(NULL, size, protection, MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE, -1, 0);
        *vacant = (Block){*start, size};
        memory->used += size;
    }
    if (memory == &device) note("%s %zu\n", vacant ? "used" : "full", memory->used);
    pthread_mutex_unlock(&lock);
    return vacant ? SUCCESS : OUT_OF_MEMORY;
}

static int give_back(Memory *memory, void *start) {
    pthread_mutex_lock(&lock);
    Block *taken = block_at(memory, start, 1);
    if (taken) {
        munmap(taken->start, taken->size);
        memory->used -= taken->size;
        *taken = (Block){NULL, 0};
    }
    pthread_mutex_unlock(&lock);
    REQUIRE(taken);
    return SUCCESS;
}

int cuDeviceTotalMem(size_t *size, int handle) { ANSWER(size, capacity()); }
int cuMemGetInfo(size_t *left, size_t *all) { ANSWER(left, (*all = capacity()) - device.used); }
int cuMemAlloc(void **start, size_t size) {
    return take(&device, start, size, capacity(), runs_kernels ? PROT_READ | PROT_WRITE : 0);
}
int cuMemFree(void *start) { return give_back(&device, start); }
int cuMemHostAlloc(void **start, size_t size, unsigned flags) {
    return take(&pinned, start, size, SIZE_MAX, PROT_READ | PROT_WRITE);
}
int cuMemFreeHost(void *start) { return give_back(&pinned, start); }

int cuMemcpyHtoDAsync(void *to, void *from, size_t size, Stream *stream) {
    REQUIRE_CONTEXT();
    REQUIRE(is_allocated(to, size));
    note("upload %zu\n", size);
    if (runs_kernels) memcpy(to, from, size);
    return SUCCESS;
}

int cuMemcpyDtoHAsync(void *to, void *from, size_t size, Stream *stream) {
    REQUIRE_CONTEXT();
    REQUIRE(is_allocated(from, size) && stream->count < 8);
    note("download %zu\n", size);
    if (runs_kernels)
        stream->downloads[stream->count++] =
            (typeof(*stream->downloads)){to, memcpy(malloc(size), from, size), size};
    return SUCCESS;
}

// Kernels

typedef struct Translation {
    char *name, *stem;  // of its .ptx and its .so
    const Kernel *kernel;
    struct Translation *next;
} Translation;

static Translation *translations;

void stand_in_run_kernels(void) { runs_kernels = 1; }

void stand_in_add_kernel(const char *name, const char *stem) {
    char path[4096];
    snprintf(path, sizeof path, "%s.so", stem);
    Translation added = {strdup(name), strdup(stem), dlsym(dlopen(path, RTLD_NOW), "kernel"),
                         translations};
    translations = memcpy(malloc(sizeof added), &added, sizeof added);
}

int cuLibraryLoadData(void **library, const void *code, void *options, void *values, unsigned count,
                      void *own_options, void *own_values, unsigned own_count) {
    if (setting("STAND_IN_CAPABILITY", 86) < 75 || setting("STAND_IN_VERSION", 13000) < 13000)
        return NO_BINARY_FOR_GPU;
    ANSWER(library, malloc(1));
}
int cuLibraryUnload(void *library) { return free(library), SUCCESS; }
int cuLibraryGetModule(void **module, void *library) { ANSWER(module, library); }
int cuLibraryGetKernel(void **kernel, void *library, const char *name) {
    Translation *found = translations;
    while (found && strcmp(found->name, name)) found = found->next;
    REQUIRE(found || !runs_kernels);
    ANSWER(kernel, found ? found : library);
}
int cuKernelGetFunction(void **function, void *kernel) { ANSWER(function, kernel); }
int cuKernelGetAttribute(int *value, int attribute, void *kernel, int handle) { ANSWER(value, 0); }
int cuFuncGetAttribute(int *value, int attribute, void *function) { ANSWER(value, 0); }

int cuLaunchKernelEx(const Launch *launch, Translation *function, void **arguments, void **extra) {
    Extent grid = launch->grid, block = launch->block;
    REQUIRE_CONTEXT();
    REQUIRE(grid.x && grid.y && grid.z && block.x && block.y && block.z);
    REQUIRE(grid.x <= INT32_MAX && grid.y <= GRID_HEIGHT && grid.z <= GRID_HEIGHT);
    REQUIRE((uint64_t)block.x * block.y * block.z <= THREADS_IN_BLOCK);
    REQUIRE(launch->shared_bytes <= SHARED_BYTES);
    note("launch %u\n", launch->shared_bytes);
    if (!runs_kernels) return SUCCESS;
    Outcome outcome = run_kernel(function->kernel, launch, arguments, is_allocated);
    if (outcome.fault) note("fault %s, at %s.ptx:%d\n", outcome.fault, function->stem, outcome.line);
    note("instructions %ju\n", (uintmax_t)outcome.instructions);
    return outcome.fault ? LAUNCH_FAILED : SUCCESS;
}

// How the bindings find all of the above

int cuGetErrorName(int status, const char **name) { ANSWER(name, "a stand-in's error"); }
int cuGetErrorString(int status, const char **text) { return cuGetErrorName(status, text); }

static int not_supported(void) { return NOT_SUPPORTED; }
static int device_of(int *handle, void *of) {
    return of ? (*handle = 0, SUCCESS) : cuCtxGetDevice(handle);
}

int cuGetProcAddress_v2(const char *name, void **function, int version, uint64_t flags,
                        int *found) {
    Dl_info own;
    dladdr(&context, &own);
    if (found) *found = SUCCESS;
    if (!strcmp(name, "cuGetProcAddress")) ANSWER(function, cuGetProcAddress_v2);
    if (!strcmp(name, "cuCtxGetDevice") && version >= 13000) ANSWER(function, device_of);
    void *known = dlsym(dlopen(own.dli_fname, RTLD_NOW), name);
    ANSWER(function, known ? known : not_supported);
}
