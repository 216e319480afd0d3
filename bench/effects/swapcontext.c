// The twin of `general` in kernels.cursive: each number costs a switch out of the producer's stack,
// and one back into it.
#include <inttypes.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <ucontext.h>

static ucontext_t consumer, producer;
static uint64_t count, number;
static bool is_done;

static void emit_all(void) {
    uint64_t state = count;
    for (uint64_t draw = 0; draw < count; draw++) {
        state = state * 6364136223846793005u + 1442695040888963407u;
        number = state >> 33;
        swapcontext(&producer, &consumer);
    }
    is_done = true;
}

int main(int argument_count, char **arguments) {
    static char stack[1 << 16];
    if (argument_count != 2 || getcontext(&producer) != 0) return 1;
    count = strtoull(arguments[1], NULL, 10);
    producer.uc_stack = (stack_t){.ss_sp = stack, .ss_size = sizeof stack};
    producer.uc_link = &consumer;
    makecontext(&producer, emit_all, 0);
    uint64_t sum = 0;
    while (swapcontext(&consumer, &producer) == 0 && !is_done) sum += number;
    printf("%" PRIu64 "\n", sum);
    return 0;
}
