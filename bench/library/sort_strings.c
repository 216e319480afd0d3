// `qsort` on owned strings, and on pointers to them.
#include "support.h"

enum { WORDS = 100000 };

static int ascending(const void *a, const void *b) {
    return strcmp(*(char *const *)a, *(char *const *)b);
}

static int descending(const void *a, const void *b) {
    return ascending(b, a);
}

int main(void) {
    Random random = {25};
    static char *words[WORDS], *owned[WORDS], *views[WORDS];
    for (size_t at = 0; at < WORDS; at++) {
        char word[LONGEST_WORD];
        write_random_word(&random, word);
        words[at] = granted(strdup(word));
    }
    uint64_t checksum = 0;
    for (int round = 0; round < 8; round++) {
        for (size_t at = 0; at < WORDS; at++) owned[at] = granted(strdup(words[at]));
        qsort(owned, WORDS, sizeof *owned, descending);
        for (size_t at = 0; at < WORDS; at++) checksum = mix(checksum, strlen(owned[at]));
        memcpy(views, words, sizeof views);
        qsort(views, WORDS, sizeof *views, ascending);
        for (size_t at = 0; at < WORDS; at++) checksum = mix(checksum, strlen(views[at]));
        for (size_t at = 0; at < WORDS; at++) free(owned[at]);
    }
    print_checksum(checksum);
}
