// Dynamic dispatch: passes a number through a pipeline of stages of three types.
// The stages are picked at run time, so no call can be resolved when compiling.
#include "../support.h"

enum { STAGES = 64, ROUNDS = 3000000 };

typedef struct {
    const void *object;
    uint64_t (*apply)(const void *object, uint64_t value);
} Stage;

static uint64_t apply_scale(const void *factor, uint64_t value) {
    return value * *(const uint64_t *)factor;
}

static uint64_t apply_offset(const void *amount, uint64_t value) {
    return value + *(const uint64_t *)amount;
}

static uint64_t apply_fold(const void *distance, uint64_t value) {
    return value ^ value >> *(const uint32_t *)distance;
}

int main(void) {
    Random random = {5};
    uint64_t factor = random_next(&random) | 1;
    uint64_t amount = random_next(&random);
    uint32_t distance = random_next(&random) % 16 + 16;
    Stage choices[] = {{&factor, apply_scale}, {&amount, apply_offset}, {&distance, apply_fold}};
    Stage pipeline[STAGES];
    for (size_t at = 0; at < STAGES; at++) pipeline[at] = choices[random_next(&random) % 3];

    uint64_t value = 0;
    for (uint64_t round = 0; round < ROUNDS; round++) {
        value ^= round;
        for (size_t at = 0; at < STAGES; at++)
            value = pipeline[at].apply(pipeline[at].object, value);
    }
    print_checksum(value);
}
