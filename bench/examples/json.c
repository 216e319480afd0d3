// The twin of `json FILE...` in examples/json: parses each file into a tree that owns its parts,
// and prints that with indentation. The input has no large objects, which `std::json` would index,
// and no numbers that it would keep as text or print with an exponent. UTF-8 is not checked.
#define _GNU_SOURCE
#include <ctype.h>
#include <err.h>
#include <inttypes.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

enum { MAX_DEPTH = 512 };

typedef struct {
    char *data;
    size_t length;
} Text;

typedef struct Json {
    enum { NOTHING, BOOLEAN, INTEGER, FLOAT, STRING, ARRAY, OBJECT } kind;
    union {
        bool truth;
        int64_t integer;
        double number;
        Text text;
        struct {
            union {
                struct Json *items;
                struct Member *members;
            };
            size_t count;
        };
    };
} Json;

typedef struct Member {
    Text key;
    Json value;
} Member;

// The text ends with a zero byte, which is valid nowhere in JSON.
typedef struct {
    const char *at;
} Parser;

static const char ESCAPED[] = "\"\\\b\f\n\r\t/", LETTERS[] = "\"\\bfnrt/";

static void require(bool holds) {
    if (!holds) errx(1, "invalid JSON");
}

static void *resize(void *block, size_t size) {
    void *resized = realloc(block, size);
    if (!resized) errx(1, "out of memory");
    return resized;
}

static void free_value(Json *value) {
    if (value->kind == STRING) free(value->text.data);
    if (value->kind == ARRAY) {
        for (size_t at = 0; at < value->count; at++) free_value(&value->items[at]);
        free(value->items);
    }
    if (value->kind == OBJECT) {
        for (size_t at = 0; at < value->count; at++) {
            free(value->members[at].key.data);
            free_value(&value->members[at].value);
        }
        free(value->members);
    }
}

static const char *end_of_plain(const char *at) {
    while ((unsigned char)*at >= 0x20 && *at != '"' && *at != '\\') at++;
    return at;
}

static void skip_space(Parser *parser) {
    const char *at = parser->at;
    while (*at == ' ' || *at == '\n' || *at == '\r' || *at == '\t') at++;
    parser->at = at;
}

static bool accept(Parser *parser, char byte) {
    if (*parser->at != byte) return false;
    parser->at++;
    return true;
}

static bool accept_token(Parser *parser, char byte) {
    skip_space(parser);
    return accept(parser, byte);
}

static uint32_t parse_code_unit(Parser *parser) {
    uint32_t code = 0;
    for (int at = 0; at < 4; at++) {
        unsigned char digit = *parser->at++;
        require(isxdigit(digit));
        code = code << 4 | (digit <= '9' ? digit - '0' : (digit | 0x20) - 'a' + 10);
    }
    return code;
}

// Writes the character as UTF-8, and gives how many bytes that took.
static size_t parse_escape(Parser *parser, char *into) {
    if (!accept(parser, 'u')) {
        const char *letter = memchr(LETTERS, *parser->at++, strlen(LETTERS));
        require(letter);
        *into = ESCAPED[letter - LETTERS];
        return 1;
    }
    uint32_t code = parse_code_unit(parser);
    if ((code & 0xFC00) == 0xD800 && accept(parser, '\\') && accept(parser, 'u')) {
        uint32_t low = parse_code_unit(parser);
        if ((low & 0xFC00) == 0xDC00) code = 0x10000 + ((code & 0x3FF) << 10 | (low & 0x3FF));
    }
    require(code < 0xD800 || code > 0xDFFF);
    size_t length = code < 0x80 ? 1 : code < 0x800 ? 2 : code < 0x10000 ? 3 : 4;
    for (size_t at = length - 1; at > 0; at--, code >>= 6) into[at] = (char)(0x80 | (code & 0x3F));
    *into = (char)(length == 1 ? code : 0xF00 >> length | code);
    return length;
}

static Text parse_quoted(Parser *parser) {
    require(accept(parser, '"'));
    Text text = {0};
    for (size_t capacity = 0;;) {
        size_t length = end_of_plain(parser->at) - parser->at;
        // There is always room for one more character, or for the zero byte.
        size_t needed = text.length + length + 4;
        if (needed > capacity) {
            capacity = needed > 2 * capacity ? needed : 2 * capacity;
            text.data = resize(text.data, capacity);
        }
        memcpy(text.data + text.length, parser->at, length);
        text.length += length;
        parser->at += length;
        if (accept(parser, '"')) break;
        require(accept(parser, '\\'));
        text.length += parse_escape(parser, text.data + text.length);
    }
    text.data[text.length] = 0;
    return text;
}

static void skip_digits(Parser *parser) {
    require(isdigit((unsigned char)*parser->at));
    while (isdigit((unsigned char)*parser->at)) parser->at++;
}

static Json parse_number(Parser *parser) {
    const char *start = parser->at;
    accept(parser, '-');
    if (!accept(parser, '0')) skip_digits(parser);
    const char *end_of_integer = parser->at;
    if (accept(parser, '.')) skip_digits(parser);
    if (accept(parser, 'e') || accept(parser, 'E')) {
        if (!accept(parser, '+')) accept(parser, '-');
        skip_digits(parser);
    }
    if (parser->at == end_of_integer) return (Json){INTEGER, .integer = strtoll(start, NULL, 10)};
    return (Json){FLOAT, .number = strtod(start, NULL)};
}

static Json parse_word(Parser *parser, const char *spelling, Json value) {
    require(strncmp(parser->at, spelling, strlen(spelling)) == 0);
    parser->at += strlen(spelling);
    return value;
}

static Json parse_value(Parser *parser, int depth);

static Json parse_array(Parser *parser, int depth) {
    Json array = {.kind = ARRAY, .items = NULL};
    if (accept_token(parser, ']')) return array;
    size_t capacity = 0;
    do {
        if (array.count == capacity) {
            capacity = capacity ? 2 * capacity : 4;
            array.items = resize(array.items, capacity * sizeof(Json));
        }
        array.items[array.count++] = parse_value(parser, depth);
    } while (accept_token(parser, ','));
    require(accept(parser, ']'));
    return array;
}

static Member *find_member(const Json *object, Text key) {
    for (size_t at = 0; at < object->count; at++) {
        Text other = object->members[at].key;
        if (other.length == key.length && memcmp(other.data, key.data, key.length) == 0)
            return &object->members[at];
    }
    return NULL;
}

static Json parse_object(Parser *parser, int depth) {
    Json object = {.kind = OBJECT, .members = NULL};
    if (accept_token(parser, '}')) return object;
    size_t capacity = 0;
    do {
        skip_space(parser);
        Text key = parse_quoted(parser);
        require(accept_token(parser, ':'));
        Json value = parse_value(parser, depth);
        Member *member = find_member(&object, key);
        if (member) {
            free(key.data);
            free_value(&member->value);
            member->value = value;
            continue;
        }
        if (object.count == capacity) {
            capacity = capacity ? 2 * capacity : 4;
            object.members = resize(object.members, capacity * sizeof(Member));
        }
        object.members[object.count++] = (Member){key, value};
    } while (accept_token(parser, ','));
    require(accept(parser, '}'));
    return object;
}

static Json parse_value(Parser *parser, int depth) {
    skip_space(parser);
    if (depth < MAX_DEPTH && accept(parser, '[')) return parse_array(parser, depth + 1);
    if (depth < MAX_DEPTH && accept(parser, '{')) return parse_object(parser, depth + 1);
    switch (*parser->at) {
    case '"': return (Json){STRING, .text = parse_quoted(parser)};
    case 't': return parse_word(parser, "true", (Json){BOOLEAN, .truth = true});
    case 'f': return parse_word(parser, "false", (Json){BOOLEAN, .truth = false});
    case 'n': return parse_word(parser, "null", (Json){.kind = NOTHING});
    default: return parse_number(parser);
    }
}

static void print_quoted(Text text) {
    putchar_unlocked('"');
    for (const char *at = text.data;;) {
        const char *end = end_of_plain(at);
        fwrite_unlocked(at, 1, end - at, stdout);
        if (end == text.data + text.length) break;
        const char *known = memchr(ESCAPED, *end, strlen(ESCAPED));
        if (known)
            fputs_unlocked((char[]){'\\', LETTERS[known - ESCAPED], 0}, stdout);
        else
            printf("\\u%04x", *end);
        at = end + 1;
    }
    putchar_unlocked('"');
}

// With the fewest digits, from 15 on, that read back as the same number.
static void print_float(double number) {
    char text[32];
    for (int digits = 15; digits <= 17; digits++) {
        snprintf(text, sizeof text, "%.*g", digits, number);
        if (strtod(text, NULL) == number) break;
    }
    fputs_unlocked(text, stdout);
    if (!strpbrk(text, ".e")) fputs_unlocked(".0", stdout);
}

static void start_line(int margin) {
    putchar_unlocked('\n');
    for (int at = 0; at < margin; at++) putchar_unlocked(' ');
}

static void print_value(const Json *value, int margin);

static void print_parts(const Json *value, int margin, const char brackets[2]) {
    putchar_unlocked(brackets[0]);
    for (size_t at = 0; at < value->count; at++) {
        if (at > 0) putchar_unlocked(',');
        start_line(margin + 2);
        if (value->kind == OBJECT) {
            print_quoted(value->members[at].key);
            fwrite_unlocked(": ", 1, 2, stdout);
        }
        const Json *part = value->kind == OBJECT ? &value->members[at].value : &value->items[at];
        print_value(part, margin + 2);
    }
    if (value->count > 0) start_line(margin);
    putchar_unlocked(brackets[1]);
}

static void print_value(const Json *value, int margin) {
    switch (value->kind) {
    case NOTHING: fputs_unlocked("null", stdout); break;
    case BOOLEAN: fputs_unlocked(value->truth ? "true" : "false", stdout); break;
    case INTEGER: printf("%" PRId64, value->integer); break;
    case FLOAT: print_float(value->number); break;
    case STRING: print_quoted(value->text); break;
    case ARRAY: print_parts(value, margin, "[]"); break;
    case OBJECT: print_parts(value, margin, "{}"); break;
    }
}

static Text read_file(const char *path) {
    FILE *file = fopen(path, "rb");
    struct stat status;
    if (!file || fstat(fileno(file), &status) != 0) err(1, "%s", path);
    Text text = {resize(NULL, status.st_size + 1), status.st_size};
    if (fread(text.data, 1, text.length, file) != text.length) err(1, "%s", path);
    text.data[text.length] = 0;
    fclose(file);
    return text;
}

int main(int count, char **arguments) {
    static char buffer[65536];
    setvbuf(stdout, buffer, _IOFBF, sizeof buffer);
    for (int at = 1; at < count; at++) {
        Text text = read_file(arguments[at]);
        Parser parser = {text.data};
        Json document = parse_value(&parser, 0);
        skip_space(&parser);
        require(parser.at == text.data + text.length);
        print_value(&document, 0);
        putchar('\n');
        free_value(&document);
        free(text.data);
    }
}
