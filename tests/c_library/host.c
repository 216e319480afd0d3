// Calls library.cursive as a C program would. The one argument names a scenario.
#include <pthread.h>
#include <sched.h>
#include <stdbool.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define CHECK(condition) \
    ((condition) ? (void)0 : (fprintf(stderr, "line %d: %s\n", __LINE__, #condition), exit(1)))

enum { OK, PANIC, NULL_POINTER, INVALID_POINTER, INVALID_VALUE, INVALID_UTF8, OVERLAP };
enum { THREADS = 4, ROUNDS = 500 };

// These are written by hand, with bytes for `bool`, so that bad values can be passed.
typedef struct {
    uint8_t flags[2];
    uint32_t kind, letter;
} Item;

int first_scalars(uint8_t mode, uint8_t flag, uint32_t letter, int (*then)(int), int *result);
int first_items(Item one, const Item *all, size_t count, Item *out, const uint32_t *pair,
                size_t *result);
int first_copy(char *to, size_t room, const char *from, size_t length);
size_t first_strict(const char *text, size_t length, size_t divisor);
int first_pick(size_t index, int *result);
int first_twice(void);
int first_count(void (*between)(void), bool fails, uint64_t *result);
int second_count(void (*between)(void), bool fails, uint64_t *result);
int second_pick(size_t index, int *result);
uint64_t first_parallel(void (*meet)(void), uint64_t count);
void first_greet(const char *name, size_t length);
const char *first_last_error(void);
const char *second_last_error(void);

static _Thread_local char notes[64];
static _Atomic int initialisers_run;
static void (*on_note)(void);

void host_note(int mark) {
    if (mark < 0) initialisers_run++;
    if (mark > 0) notes[strlen(notes)] = (char)('0' + mark);
    if (mark == 9) puts("dropped");
    if (mark == 3 && on_note) on_note();
}

static int negate(int value) {
    return -value;
}

static void scalars(void) {
    int result = 7;
    CHECK(first_scalars(2, 1, 'a', negate, &result) == INVALID_VALUE);
    CHECK(strstr(first_last_error(), "`mode` of `first_scalars`"));
    CHECK(first_scalars(4, 2, 'a', negate, &result) == INVALID_VALUE);
    CHECK(first_scalars(4, 1, 0xDFFF, negate, &result) == INVALID_VALUE);
    CHECK(first_scalars(4, 1, 0x110000, negate, &result) == INVALID_VALUE);
    CHECK(first_scalars(4, 1, 'a', NULL, &result) == NULL_POINTER);
    CHECK(first_scalars(4, 1, 'a', negate, NULL) == NULL_POINTER);
    CHECK(result == 7);
    CHECK(first_scalars(4, 1, 0xE000, negate, &result) == OK && result == -0xE005);
}

static void records(void) {
    Item good = {{0, 1}, 70000, 'x'}, all[3] = {good, good, good}, out = good;
    uint32_t pair[2] = {1, 10};
    size_t result = 0;
    CHECK(first_items(good, all, 3, &out, pair, &result) == OK && result == 13);
    CHECK(first_items(good, NULL, 0, &out, pair, &result) == OK && result == 10);
    CHECK(first_items(good, all, 2, &all[2], pair, &result) == OK);
    CHECK(first_items(good, all, 3, &all[2], pair, &result) == OVERLAP);
    CHECK(first_items(good, all, 3, &out, &out.kind, &result) == OVERLAP);
    CHECK(first_items(good, NULL, 1, &out, pair, &result) == NULL_POINTER);
    CHECK(first_items(good, all, 3, NULL, pair, &result) == NULL_POINTER);
    CHECK(first_items(good, all, 3, &out, NULL, &result) == NULL_POINTER);
    CHECK(first_items(good, (void *)((char *)all + 1), 1, &out, pair, &result) == INVALID_POINTER);
    CHECK(first_items(good, all, SIZE_MAX / 6, &out, pair, &result) == INVALID_POINTER);
    CHECK(first_items((Item){{0, 2}, 0, 0}, all, 3, &out, pair, &result) == INVALID_VALUE);
    CHECK(first_items(good, all, 3, &(Item){.kind = 1}, pair, &result) == INVALID_VALUE);
    all[2].letter = 0xD800;
    CHECK(first_items(good, all, 3, &out, pair, &result) == INVALID_VALUE);
}

static void text(void) {
    char buffer[8] = "abcd";
    CHECK(first_copy(buffer + 4, 4, buffer, 4) == OK && memcmp(buffer, "abcdabcd", 8) == 0);
    CHECK(first_copy(buffer + 3, 4, buffer, 4) == OVERLAP);
    CHECK(first_copy(buffer, 8, buffer + 2, 0) == OK);
    CHECK(first_copy(buffer, 8, "\xC3", 1) == INVALID_UTF8 && buffer[0] == 'a');
    CHECK(first_copy(buffer, 1, "\xC3\xA9", 2) == PANIC);
}

static void pick_again(void) {
    on_note = NULL;
    CHECK(first_pick(7, &(int){0}) == PANIC);
}

static void drops(void) {
    int result = 0;
    CHECK(first_pick(5, &result) == PANIC && result == 0 && strcmp(notes, "321") == 0);
    CHECK(strstr(first_last_error(), "panic: ") && strstr(first_last_error(), "main.cursive:"));
    CHECK(first_pick(0, &result) == OK && result == 2);
    // One panic is caught while the drops of another are running.
    memset(notes, 0, sizeof notes);
    on_note = pick_again;
    CHECK(first_pick(5, &result) == PANIC && strcmp(notes, "332121") == 0);
}

static void two_libraries(void) {
    uint64_t count = 0;
    CHECK(first_pick(0, &(int){0}) == OK && initialisers_run == 0);
    CHECK(first_count(NULL, false, &count) == OK && first_count(NULL, false, &count) == OK);
    CHECK(count == 102 && second_count(NULL, false, &count) == OK && count == 101);
    CHECK(second_pick(1, &(int){0}) == PANIC && *second_last_error() && !*first_last_error());
}

static void yield(void) {
    sched_yield();
}

static void enter_again(void) {
    CHECK(first_count(yield, true, &(uint64_t){0}) == PANIC);
}

static pthread_barrier_t barrier;

static void meet(void) {
    pthread_barrier_wait(&barrier);
}

static void *work(void *unused) {
    // This returns only if all the threads are inside at once.
    CHECK(first_parallel(meet, 1000) == 182 && !*first_last_error());
    for (int i = 0; i < ROUNDS; i++)
        CHECK(first_count(i % 2 ? yield : enter_again, false, &(uint64_t){0}) == OK);
    return unused;
}

static void threads(void) {
    pthread_t all[THREADS];
    pthread_barrier_init(&barrier, NULL, THREADS);
    for (int i = 0; i < THREADS; i++) CHECK(pthread_create(&all[i], NULL, work, NULL) == 0);
    for (int i = 0; i < THREADS; i++) pthread_join(all[i], NULL);
    uint64_t count = 0;
    CHECK(first_count(NULL, false, &count) == OK && count == 101 + THREADS * ROUNDS);
    CHECK(initialisers_run == 2);
}

static void output(void) {
    printf("one\n");
    first_greet("two", 3);
    printf("three\n");
}

static void guard_aborts(void) {
    first_strict("\xFF", 1, 1);
}

static void panic_aborts(void) {
    first_strict("a", 1, 0);
}

static void second_panic(void) {
    first_twice();
}

int main(int argc, char **argv) {
#define RUN(scenario) \
    if (strcmp(argv[argc - 1], #scenario) == 0) return scenario(), 0
    RUN(scalars);
    RUN(records);
    RUN(text);
    RUN(drops);
    RUN(two_libraries);
    RUN(threads);
    RUN(output);
    RUN(guard_aborts);
    RUN(panic_aborts);
    RUN(second_panic);
    return 2;
}
