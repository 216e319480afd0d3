// Copies CSV from standard input as tab-separated values, holding little more than one row.
#include "csv_reader.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

// A row has no more text than input, and at most one more field than bytes.
typedef struct {
    uint8_t *input, *text;
    size_t *ends;
    size_t capacity, start, end; // What is unread of the input is from `start` to `end`.
} Buffers;

static void fail(const char *problem) {
    fprintf(stderr, "csv_to_tsv: %s\n", problem);
    exit(EXIT_FAILURE);
}

static void *resize(void *memory, size_t size) {
    memory = realloc(memory, size);
    if (!memory) fail("out of memory");
    return memory;
}

static void read_more(Buffers *buffers) {
    size_t kept = buffers->end - buffers->start;
    if (kept == buffers->capacity) {
        buffers->capacity = kept ? 2 * kept : 4096;
        buffers->input = resize(buffers->input, buffers->capacity);
        buffers->text = resize(buffers->text, buffers->capacity);
        buffers->ends = resize(buffers->ends, (buffers->capacity + 1) * sizeof(size_t));
    }
    memmove(buffers->input, buffers->input + buffers->start, kept);
    buffers->start = 0;
    buffers->end = kept + fread(buffers->input + kept, 1, buffers->capacity - kept, stdin);
    if (ferror(stdin)) fail("cannot read the input");
}

static void print_row(const Buffers *buffers, size_t fields) {
    static const char SPECIAL[] = "\t\n\r\\", ESCAPES[] = "tnr\\";
    for (size_t field = 0, at = 0; field < fields; field++) {
        if (field) putchar('\t');
        for (; at < buffers->ends[field]; at++) {
            const char *special = memchr(SPECIAL, buffers->text[at], strlen(SPECIAL));
            if (special) putchar('\\');
            putchar(special ? ESCAPES[special - SPECIAL] : buffers->text[at]);
        }
    }
    putchar('\n');
}

static Outcome copy_rows(Buffers *buffers, uint8_t delimiter) {
    for (;;) {
        Row row = csv_read_row(buffers->input + buffers->start, buffers->end - buffers->start,
                               feof(stdin), delimiter, buffers->text, buffers->capacity,
                               buffers->ends, buffers->capacity + 1);
        if (row.outcome == Outcome_NeedsInput) {
            read_more(buffers);
        } else if (row.outcome == Outcome_Complete) {
            print_row(buffers, row.fields);
            buffers->start += row.length;
        } else {
            return row.outcome;
        }
    }
}

int main(void) {
    Buffers buffers = {0};
    read_more(&buffers);
    uint8_t delimiter = 0;
    if (csv_guess_delimiter(buffers.input, buffers.end, &delimiter) != CURSIVE_OK)
        fail(csv_reader_last_error());
    Outcome outcome = copy_rows(&buffers, delimiter);
    free(buffers.input);
    free(buffers.text);
    free(buffers.ends);
    if (outcome == Outcome_TextAfterQuote) fail("a field goes on after its closing quote");
    if (outcome == Outcome_UnclosedQuote) fail("a quote is never closed");
    if (fflush(stdout) || ferror(stdout)) fail("cannot write the output");
    return EXIT_SUCCESS;
}
