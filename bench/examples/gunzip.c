// The twin of `gunzip --stdout FILE` in examples/gunzip, with the same tables, window and fast
// loop. It takes only headers that have no optional fields, on a little-endian machine.
#include <err.h>
#include <stdbool.h>
#include <stdint.h>
#include <stdio.h>
#include <string.h>

enum { FIRST_BITS = 10, FIRST_SIZE = 1024, SECOND_SIZE = 32 };
enum { TABLE_SIZE = FIRST_SIZE + 144 * SECOND_SIZE };
enum { MISSING = 1, LITERAL = 0x1000, BASE = 0x2000, END_OF_BLOCK = 0x4000, LINK = 0x8000 };
enum { HISTORY = 32768, WINDOW_FULL = 8 * HISTORY };

typedef uint32_t Entry;

typedef struct {
    uint64_t word;
    unsigned count;
} Bits;

typedef struct {
    FILE *file;
    uint8_t data[65536];
    size_t start, end;
    Bits bits;
} Input;

typedef struct {
    uint8_t window[WINDOW_FULL + 272];
    size_t end, sent;
    uint32_t checksum, length;
    Entry literals[TABLE_SIZE], distances[TABLE_SIZE];
} Inflater;

static uint32_t crc_rows[16][256];

static void require(bool holds, const char *damage) {
    if (!holds) errx(1, "%s", damage);
}

static void make_crc_rows(void) {
    for (uint32_t byte = 0; byte < 256; byte++) {
        uint32_t crc = byte;
        for (int row = 0; row < 16; row++) {
            for (int bit = 0; bit < 8; bit++) crc = crc >> 1 ^ (crc & 1) * 0xEDB88320;
            crc_rows[row][byte] = crc;
        }
    }
}

static uint32_t crc32(uint32_t before, const uint8_t *data, size_t length) {
    uint32_t crc = ~before;
    for (; length >= 16; data += 16, length -= 16) {
        uint32_t first;
        memcpy(&first, data, 4);
        first ^= crc;
        crc = 0;
        for (int i = 4; i < 16; i++) crc ^= crc_rows[15 - i][data[i]];
        for (int i = 0; i < 4; i++) crc ^= crc_rows[15 - i][first >> 8 * i & 0xFF];
    }
    for (size_t at = 0; at < length; at++) crc = crc >> 8 ^ crc_rows[0][(crc & 0xFF) ^ data[at]];
    return ~crc;
}

static Entry make_entry(unsigned kind, unsigned value, unsigned extra_bits) {
    return value << 16 | extra_bits << 8 | kind;
}

static size_t value_of(Entry entry) {
    return entry >> 16;
}

static unsigned code_bits(Entry entry) {
    return entry & 0xF;
}

static unsigned extra_bits(Entry entry) {
    return entry >> 8 & 0xF;
}

static Entry literal_or_length(unsigned symbol) {
    if (symbol < 256) return make_entry(LITERAL, symbol, 0);
    if (symbol == 256) return END_OF_BLOCK;
    if (symbol <= 264) return make_entry(BASE, symbol - 254, 0);
    unsigned extra = (symbol - 261) / 4;
    if (symbol <= 284) return make_entry(BASE, 3 + ((4 + (symbol - 261) % 4) << extra), extra);
    return symbol == 285 ? make_entry(BASE, 258, 0) : 0;
}

static Entry distance(unsigned symbol) {
    if (symbol <= 3) return make_entry(BASE, symbol + 1, 0);
    unsigned extra = symbol / 2 - 1;
    return symbol <= 29 ? make_entry(BASE, 1 + ((2 + symbol % 2) << extra), extra) : 0;
}

static inline Entry find(const Entry *table, uint64_t bits) {
    Entry entry = table[bits % FIRST_SIZE];
    return entry & LINK ? table[value_of(entry) + (bits >> FIRST_BITS) % SECOND_SIZE] : entry;
}

static void spread(Entry *entries, size_t size, size_t code, unsigned length, Entry entry) {
    for (size_t at = code; at < size; at += (size_t)1 << length) entries[at] = entry;
}

static void first_codes(const uint8_t *lengths, unsigned count, uint32_t codes[16]) {
    uint32_t counts[16] = {0}, code = 0;
    for (unsigned at = 0; at < count; at++) counts[lengths[at]]++;
    for (int length = 1; length < 16; length++) {
        codes[length] = code * 2;
        code = code * 2 + counts[length];
    }
    bool is_tiny = counts[1] <= 1 && counts[0] + counts[1] == count;
    require(code == 1 << 15 || is_tiny, "invalid code lengths");
}

static void build(Entry *table, const uint8_t *lengths, unsigned count, Entry meaning(unsigned)) {
    uint32_t next_codes[16];
    first_codes(lengths, count, next_codes);
    spread(table, FIRST_SIZE, 0, 0, MISSING);
    unsigned used = FIRST_SIZE;
    for (unsigned symbol = 0; symbol < count; symbol++) {
        unsigned length = lengths[symbol];
        if (length == 0) continue;
        uint32_t code = __builtin_bitreverse32(next_codes[length]++) >> (32 - length);
        Entry entry = meaning(symbol) | length, *link = &table[code % FIRST_SIZE];
        if (length <= FIRST_BITS) {
            spread(table, FIRST_SIZE, code, length, entry);
            continue;
        }
        if (!(*link & LINK)) {
            *link = make_entry(LINK, used, 0);
            used += SECOND_SIZE;
        }
        Entry *second = table + value_of(*link);
        spread(second, SECOND_SIZE, code >> FIRST_BITS, length - FIRST_BITS, entry);
    }
}

static inline size_t take(Bits *bits, unsigned count) {
    size_t value = bits->word & (((uint64_t)1 << count) - 1);
    bits->word >>= count;
    bits->count -= count;
    return value;
}

static bool has_more(Input *input) {
    if (input->start < input->end) return true;
    input->start = 0;
    input->end = fread(input->data, 1, sizeof input->data, input->file);
    return input->end > 0;
}

static void load_byte(Input *input) {
    require(has_more(input), "unexpected end of input");
    input->bits.word |= (uint64_t)input->data[input->start++] << input->bits.count;
    input->bits.count += 8;
}

static size_t read_number(Input *input, unsigned count) {
    while (input->bits.count < count) load_byte(input);
    return take(&input->bits, count);
}

static Entry read_symbol(Input *input, const Entry *table) {
    for (;; load_byte(input)) {
        Entry entry = find(table, input->bits.word);
        if (code_bits(entry) > input->bits.count) continue;
        take(&input->bits, code_bits(entry));
        return entry;
    }
}

static inline void copy_match(uint8_t *to, size_t back, size_t length) {
    const uint8_t *from = to - back;
    if (back < 8) {
        for (size_t at = 0; at < length; at++) to[at] = from[at];
        return;
    }
    for (size_t at = 0; at < length; at += 16) {
        memcpy(to + at, from + at, 8);
        memcpy(to + at + 8, from + at + 8, 8);
    }
}

static void send(Inflater *self) {
    size_t length = self->end - self->sent;
    self->checksum = crc32(self->checksum, self->window + self->sent, length);
    self->length += length;
    require(fwrite(self->window + self->sent, 1, length, stdout) == length, "cannot write");
    self->sent = self->end;
}

static void make_room(Inflater *self) {
    if (self->end < WINDOW_FULL) return;
    send(self);
    memmove(self->window, self->window + self->end - HISTORY, HISTORY);
    self->end = self->sent = HISTORY;
}

static void stored_block(Inflater *self, Input *input) {
    input->bits = (Bits){0};
    size_t left = read_number(input, 16);
    require(read_number(input, 16) == (left ^ 0xFFFF), "invalid stored length");
    for (; left > 0; left--) {
        make_room(self);
        self->window[self->end++] = read_number(input, 8);
    }
}

static void use_fixed_codes(Inflater *self) {
    uint8_t lengths[288];
    memset(lengths, 8, sizeof lengths);
    memset(lengths + 144, 9, 256 - 144);
    memset(lengths + 256, 7, 280 - 256);
    build(self->literals, lengths, 288, literal_or_length);
    memset(lengths, 5, 32);
    build(self->distances, lengths, 32, distance);
}

static void read_codes(Inflater *self, Input *input) {
    static const uint8_t ORDER[] = {16, 17, 18, 0, 8,  7, 9,  6, 10, 5,
                                    11, 4,  12, 3, 13, 2, 14, 1, 15};
    size_t literal_count = read_number(input, 5) + 257;
    size_t distance_count = read_number(input, 5) + 1;
    size_t length_count = read_number(input, 4) + 4, total = literal_count + distance_count;
    require(literal_count <= 286 && distance_count <= 30, "too many codes");
    uint8_t lengths[286 + 30] = {0};
    for (size_t at = 0; at < length_count; at++) lengths[ORDER[at]] = read_number(input, 3);
    build(self->literals, lengths, 19, literal_or_length);
    for (size_t at = 0, run; at < total; at += run) {
        Entry entry = read_symbol(input, self->literals);
        size_t value = value_of(entry);
        require(entry & LITERAL && (value != 16 || at > 0), "invalid length");
        if (value < 16)
            run = 1;
        else if (value == 18)
            run = 11 + read_number(input, 7);
        else
            run = 3 + read_number(input, value == 16 ? 2 : 3);
        require(at + run <= total, "too many lengths");
        memset(lengths + at, value < 16 ? (int)value : value == 16 ? lengths[at - 1] : 0, run);
    }
    build(self->literals, lengths, literal_count, literal_or_length);
    build(self->distances, lengths + literal_count, distance_count, distance);
}

static bool decode_one(Inflater *self, Input *input) {
    Entry first = read_symbol(input, self->literals);
    if (first & END_OF_BLOCK) return false;
    if (first & LITERAL) {
        self->window[self->end++] = value_of(first);
        return true;
    }
    require(first & BASE, "unused code");
    size_t length = value_of(first) + read_number(input, extra_bits(first));
    Entry second = read_symbol(input, self->distances);
    size_t back = value_of(second) + read_number(input, extra_bits(second));
    require(second & BASE && back <= self->end, "invalid distance");
    copy_match(self->window + self->end, back, length);
    self->end += length;
    return true;
}

static void decode_quickly(Inflater *self, Input *input) {
    Bits bits = input->bits;
    size_t at = input->start, stop = input->end, end = self->end;
    while (at + 8 <= stop && end < WINDOW_FULL) {
        uint64_t word;
        memcpy(&word, input->data + at, 8);
        bits.word |= word << bits.count;
        at += (63 - bits.count) / 8;
        bits.count |= 56;

        Entry first = find(self->literals, bits.word);
        if (first & LITERAL) {
            take(&bits, code_bits(first));
            self->window[end++] = value_of(first);
            continue;
        }
        Bits ahead = bits;
        take(&ahead, code_bits(first));
        size_t length = value_of(first) + take(&ahead, extra_bits(first));
        Entry second = find(self->distances, ahead.word);
        take(&ahead, code_bits(second));
        size_t back = value_of(second) + take(&ahead, extra_bits(second));
        if (!(first & BASE) || !(second & BASE) || back > end) break;
        bits = ahead;
        copy_match(self->window + end, back, length);
        end += length;
    }
    self->end = end;
    input->start = at - bits.count / 8;
    unsigned count = bits.count % 8;
    input->bits = (Bits){take(&bits, count), count};
}

static void inflate(Inflater *self, Input *input) {
    self->end = self->sent = self->checksum = self->length = 0;
    for (bool is_last = false; !is_last;) {
        is_last = read_number(input, 1);
        switch (read_number(input, 2)) {
        case 0: stored_block(self, input); continue;
        case 1: use_fixed_codes(self); break;
        case 2: read_codes(self, input); break;
        default: errx(1, "invalid block type");
        }
        do {
            decode_quickly(self, input);
            make_room(self);
        } while (decode_one(self, input));
    }
    send(self);
    input->bits = (Bits){0};
}

int main(int count, char **arguments) {
    if (count < 2) errx(2, "usage: gunzip FILE");
    static Input input;
    static Inflater inflater;
    input.file = fopen(arguments[count - 1], "rb");
    if (!input.file) err(1, "%s", arguments[count - 1]);
    make_crc_rows();
    while (has_more(&input)) {
        require(read_number(&input, 32) == 0x088B1F, "not a plain gzip header");
        read_number(&input, 48);
        inflate(&inflater, &input);
        require(read_number(&input, 32) == inflater.checksum, "wrong checksum");
        require(read_number(&input, 32) == inflater.length, "wrong length");
    }
}
