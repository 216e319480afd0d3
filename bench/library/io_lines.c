// Buffered input and output: reads a file of orders line by line, and writes each one's cost.
#include "support.h"

int main(int count, char **arguments) {
    FILE *input = count == 2 ? fopen(arguments[1], "r") : NULL;
    if (!input) return 1;
    static char input_buffer[65536], output_buffer[65536];
    setvbuf(input, input_buffer, _IOFBF, sizeof input_buffer);
    setvbuf(stdout, output_buffer, _IOFBF, sizeof output_buffer);
    char *line = NULL;
    size_t capacity = 0;
    for (uint64_t number = 1; getline(&line, &capacity, input) > 0; number++) {
        char *rest = strchr(line, ',');
        if (!rest) abort();
        *rest = 0;
        uint64_t cost = strtoull(rest + 1, &rest, 10);
        if (*rest != ',') abort();
        cost *= strtoull(rest + 1, NULL, 10);
        printf("%" PRIu64 ": %s costs %" PRIu64 "\n", number, line, cost);
    }
    free(line);
    fclose(input);
}
