// The twin of examples/wordcount: counts the lines, words and bytes of each file in a folder.
#include <dirent.h>
#include <err.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

typedef struct {
    size_t lines, words, size;
} Counts;

static bool is_white_space(char byte) {
    return byte == ' ' || (byte >= '\t' && byte <= '\r');
}

static Counts count_file(const char *name) {
    FILE *file = fopen(name, "rb");
    if (!file) err(1, "%s", name);
    static char data[65536];
    Counts counts = {0};
    bool in_word = false;
    for (size_t length; (length = fread(data, 1, sizeof data, file)) > 0;) {
        for (size_t at = 0; at < length; at++) {
            bool is_blank = is_white_space(data[at]);
            if (data[at] == '\n') counts.lines++;
            if (!is_blank && !in_word) counts.words++;
            in_word = !is_blank;
        }
        counts.size += length;
    }
    if (ferror(file)) err(1, "%s", name);
    fclose(file);
    return counts;
}

static void print_row(Counts counts, const char *name) {
    printf("%9zu %9zu %9zu %s\n", counts.lines, counts.words, counts.size, name);
}

int main(int count, char **arguments) {
    if (count != 2) errx(2, "usage: wordcount FOLDER");
    struct dirent **entries;
    int entry_count = scandir(arguments[1], &entries, NULL, alphasort);
    if (entry_count < 0 || chdir(arguments[1]) != 0) err(1, "%s", arguments[1]);
    Counts total = {0};
    puts("    lines     words     bytes name");
    for (int at = 0; at < entry_count; at++) {
        if (entries[at]->d_type != DT_REG) continue;
        Counts counts = count_file(entries[at]->d_name);
        print_row(counts, entries[at]->d_name);
        total.lines += counts.lines;
        total.words += counts.words;
        total.size += counts.size;
    }
    print_row(total, "total");
}
