// What the driver, the machine that runs kernels, and the kernels that ptx.py translates share.
#include <math.h>
#include <stddef.h>
#include <stdint.h>

typedef struct {
    unsigned x, y, z;
} Extent;

typedef struct {
    Extent grid, block;
    unsigned shared_bytes;
} Launch;

// Registers are untyped. A write of an integer fills the whole of one.
typedef union {
    uint64_t u64;
    uint32_t u32;
    uint16_t u16;
    uint8_t u8;
    int64_t s64;
    int32_t s32;
    int16_t s16;
    int8_t s8;
    double f64;
    float f32;
} Register;

typedef struct {
    Extent nctaid, ntid, ctaid, tid;
    void **parameters;
    uint64_t instructions;
    // Each returns where the bytes really are, or ends the launch.
    void *(*global)(uint64_t address, int size, int stores, int line);
    void *(*shared)(uint64_t address, int size, int stores, int line);
} Thread;

typedef struct {
    // From a barrier, or from 0, to the next. Returns that one's line, or 0 at the end.
    int (*run)(Register *registers, Thread *thread, int from);
    int registers;
    int parameters;
    const char *parameter_sizes;
} Kernel;

typedef struct {
    const char *fault;  // NULL if there was none
    int line;           // of the PTX
    uint64_t instructions;
} Outcome;

// `is_allocated` tells whether so many bytes are within one of the device's allocations.
Outcome run_kernel(const Kernel *kernel, const Launch *launch, void **parameters,
                   int (*is_allocated)(const void *start, size_t size));
