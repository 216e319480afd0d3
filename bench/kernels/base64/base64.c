// Bytes: encodes a block as Base64, and takes the CRC-32 of the text.
// Both steps look bytes up in tables, and the encoder indexes two slices at once.
#include "../support.h"

enum { GROUPS = 50000, ROUNDS = 700 };

static void encode(const uint8_t *data, size_t length, uint8_t *restrict text) {
    const char *alphabet = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";
    for (size_t group = 0; group < length / 3; group++) {
        size_t high = data[group * 3], middle = data[group * 3 + 1], low = data[group * 3 + 2];
        size_t bits = high << 16 | middle << 8 | low;
        text[group * 4] = alphabet[bits >> 18];
        text[group * 4 + 1] = alphabet[bits >> 12 & 63];
        text[group * 4 + 2] = alphabet[bits >> 6 & 63];
        text[group * 4 + 3] = alphabet[bits & 63];
    }
}

static void fill_crc_table(uint32_t table[256]) {
    for (uint32_t index = 0; index < 256; index++) {
        uint32_t entry = index;
        for (int bit = 0; bit < 8; bit++) entry = entry & 1 ? entry >> 1 ^ 0xEDB88320 : entry >> 1;
        table[index] = entry;
    }
}

static uint32_t crc(const uint32_t table[256], const uint8_t *text, size_t length) {
    uint32_t state = 0xFFFFFFFF;
    for (size_t at = 0; at < length; at++) state = table[(state ^ text[at]) & 255] ^ state >> 8;
    return ~state;
}

int main(void) {
    uint32_t table[256];
    fill_crc_table(table);
    Random random = {2};
    uint8_t data[GROUPS * 3], text[GROUPS * 4];
    for (size_t index = 0; index < sizeof data; index++) data[index] = random_next(&random) & 255;
    uint64_t total = 0;
    for (size_t round = 0; round < ROUNDS; round++) {
        data[round] ^= 0x55;
        encode(data, sizeof data, text);
        total += crc(table, text, sizeof text);
    }
    print_checksum(total);
}
