// Runs a translated kernel, one thread after another from barrier to barrier, and checks it.
//
// A kernel may load only from the planes that it is given, and must store each sample of the first
// once. No plane then has a sample that was never written, and no two blocks can race.
#include "machine.h"

#include <setjmp.h>
#include <stdlib.h>
#include <string.h>

enum { WARP = 32, MOST_PLANES = 64, TILE_WORDS = 12 * 1024, SEVERAL = -1 };

// The parameters that vsupscale/_cuda/core/planes.py's Planes become.
enum { ADDRESS, APART, PICTURES, CHANNELS, HEIGHT, WIDTH, ZERO, FIELDS };

typedef struct {
    uint64_t start, apart, size;  // of one picture
    int pictures, sample_size;
} Planes;

typedef struct {
    // Times count the stretches between barriers, from 1.
    uint64_t stored_at, loaded_at;
    int storer, loader;
} Use;

// Launches take turns.
static Planes planes[MOST_PLANES];
static int plane_count, picture, thread_number, tile_bytes;
static uint8_t *stored;  // for each sample of the first planes
static uint32_t tile[TILE_WORDS];
static Use uses[TILE_WORDS];
static uint64_t now, block_start;
static Outcome outcome;
static jmp_buf escape;

static void require(int holds, const char *fault, int line) {
    if (holds) return;
    outcome.fault = fault, outcome.line = line;
    longjmp(escape, 1);
}

static void *shared(uint64_t address, int size, int stores, int line) {
    address = (uint32_t)address;
    require(address + size <= tile_bytes, "an access outside the tile", line);
    require(size >= 4 && !(address & (size - 1)), "a misaligned access", line);
    for (Use *use = uses + address / 4; use < uses + (address + size) / 4; use++) {
        require(use->stored_at != now || use->storer == thread_number, "a race", line);
        int others_loaded = use->loaded_at == now && use->loader != thread_number;
        if (stores) {
            require(!others_loaded, "a race", line);
            use->stored_at = now, use->storer = thread_number;
        } else {
            require(use->stored_at >= block_start, "a load of what was never stored", line);
            use->loaded_at = now, use->loader = others_loaded ? SEVERAL : thread_number;
        }
    }
    return (char *)tile + address;
}

static int holds(const Planes *in, uint64_t address, int size) {
    return address - (in->start + picture * in->apart) < in->size && size == in->sample_size;
}

static void *global(uint64_t address, int size, int stores, int line) {
    require(!(address & (size - 1)), "a misaligned access", line);
    if (stores) {
        require(holds(planes, address, size), "a store outside the result", line);
        require(!stored[(address - planes->start) / size]++, "a sample stored twice", line);
        return (void *)address;
    }
    int i = 1;
    while (i < plane_count && !holds(planes + i, address, size)) i++;
    require(i < plane_count, "a load outside the inputs", line);
    return (void *)address;
}

static uint64_t end_of(const Planes *of) { return of->start + of->pictures * of->size; }

static void find_planes(const Kernel *kernel, void **parameters,
                        int (*is_allocated)(const void *, size_t)) {
    plane_count = 0;
    for (int i = 0; i + FIELDS <= kernel->parameters; i++) {
        uint64_t **field = (uint64_t **)parameters + i;
        if (kernel->parameter_sizes[i] != 8 || !is_allocated((void *)*field[ADDRESS], 1)) continue;
        int sample_size = kernel->parameter_sizes[i + ZERO];
        uint64_t size = *field[CHANNELS] * *field[HEIGHT] * *field[WIDTH] * sample_size;
        Planes found = {*field[ADDRESS], *field[APART], size, *field[PICTURES], sample_size};
        require(plane_count < MOST_PLANES, "too many planes", 0);
        require(is_allocated((void *)found.start, end_of(&found) - found.start),
                "planes beyond their memory", 0);
        require(!plane_count || end_of(&found) <= planes->start || end_of(planes) <= found.start,
                "a result on top of an input", 0);
        planes[plane_count++] = found;
        i += FIELDS - 1;
    }
    require(plane_count, "no result", 0);
}

static void run_block(const Kernel *kernel, Thread *thread, Register *registers) {
    int threads = thread->ntid.x * thread->ntid.y, from = 0;
    block_start = now + 1;
    do {
        int barrier = 0;
        uint64_t slowest = 0;
        now++;
        for (thread_number = 0; thread_number < threads; thread_number++) {
            thread->tid = (Extent){thread_number % thread->ntid.x, thread_number / thread->ntid.x};
            thread->instructions = 0;
            // Without a tile there are no barriers, and nothing to keep.
            Register *own = registers + (tile_bytes ? thread_number * kernel->registers : 0);
            int reached = kernel->run(own, thread, from);
            require(tile_bytes || !reached, "a barrier without a tile", reached);
            require(!thread_number || reached == barrier, "a barrier that some threads miss",
                    reached ? reached : barrier);
            barrier = reached;
            if (thread->instructions > slowest) slowest = thread->instructions;
            if (thread_number % WARP == WARP - 1 || thread_number == threads - 1)
                outcome.instructions += WARP * slowest, slowest = 0;
        }
        from = barrier;
    } while (from);
}

Outcome run_kernel(const Kernel *kernel, const Launch *launch, void **parameters,
                   int (*is_allocated)(const void *start, size_t size)) {
    Extent grid = launch->grid, block = launch->block;
    Register *registers = malloc(sizeof(Register) * kernel->registers * block.x * block.y);
    outcome = (Outcome){0}, stored = NULL, tile_bytes = launch->shared_bytes;
    if (!setjmp(escape)) {
        Thread thread = {grid, block, .parameters = parameters, .global = global, .shared = shared};
        find_planes(kernel, parameters, is_allocated);
        size_t samples = (end_of(planes) - planes->start) / planes->sample_size;
        stored = calloc(samples, 1);
        for (picture = 0; picture < grid.z; picture++)
            for (unsigned i = 0; i < grid.x * grid.y; i++) {
                thread.ctaid = (Extent){i % grid.x, i / grid.x, picture};
                run_block(kernel, &thread, registers);
            }
        require(!memchr(stored, 0, samples), "a sample never stored", 0);
    }
    free(stored), free(registers);
    return outcome;
}
