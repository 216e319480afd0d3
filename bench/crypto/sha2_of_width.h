// SHA-2 on words of the type WORD. It is included once for each width, with names made by NAME.

typedef struct {
    WORD state[8];
    uint8_t waiting[16 * sizeof(WORD)];
    uint64_t length;
} NAME(_state);

INLINE void NAME(_round)(WORD v[8], WORD schedule[80], size_t first, size_t turn) {
    size_t t = first + turn;
    if (first >= 16)
        schedule[t] = schedule[t - 16] + SMALL_SIGMA(schedule[t - 15], 7, 18, 3, 1, 8, 7) +
                      schedule[t - 7] + SMALL_SIGMA(schedule[t - 2], 17, 19, 10, 19, 61, 6);
    WORD a = v[(8 - turn) % 8], b = v[(9 - turn) % 8], c = v[(10 - turn) % 8];
    WORD e = v[(12 - turn) % 8], f = v[(13 - turn) % 8], g = v[(14 - turn) % 8];
    WORD sum = v[7 - turn] + HIGH_PART(SHA2_ROUNDS[t]) + schedule[t] + (g ^ (e & (f ^ g))) +
               BIG_SIGMA(e, 6, 11, 25, 14, 18, 41);
    v[(11 - turn) % 8] += sum;
    v[7 - turn] = sum + BIG_SIGMA(a, 2, 13, 22, 28, 34, 39) + (b ^ ((a ^ b) & (b ^ c)));
}

static void NAME(_block)(WORD *restrict state, const uint8_t *restrict data) {
    WORD schedule[80], v[8];
    for (size_t t = 0; t < 16; t++) {
        memcpy(&schedule[t], data + t * sizeof(WORD), sizeof(WORD));
        schedule[t] = SWAPPED(schedule[t]);
    }
    memcpy(v, state, sizeof v);
    for (size_t first = 0; first < PICK(64, 80); first += 8) {
        NAME(_round)(v, schedule, first, 0);
        NAME(_round)(v, schedule, first, 1);
        NAME(_round)(v, schedule, first, 2);
        NAME(_round)(v, schedule, first, 3);
        NAME(_round)(v, schedule, first, 4);
        NAME(_round)(v, schedule, first, 5);
        NAME(_round)(v, schedule, first, 6);
        NAME(_round)(v, schedule, first, 7);
    }
    for (size_t i = 0; i < 8; i++) state[i] += v[i];
}

static void NAME(_start)(NAME(_state) * hash) {
    for (size_t i = 0; i < 8; i++) hash->state[i] = HIGH_PART(SHA2_START[i]);
    hash->length = 0;
}

static void NAME(_absorb)(NAME(_state) * hash, const uint8_t *data, size_t length) {
    size_t size = sizeof hash->waiting, used = hash->length % size;
    hash->length += length;
    if (used) {
        size_t count = least(size - used, length);
        memcpy(hash->waiting + used, data, count);
        if (used + count < size) return;
        NAME(_block)(hash->state, hash->waiting);
        data += count, length -= count;
    }
    for (; length >= size; data += size, length -= size) NAME(_block)(hash->state, data);
    memcpy(hash->waiting, data, length);
}

static void NAME(_finish)(NAME(_state) * hash, uint8_t *into) {
    size_t size = sizeof hash->waiting, used = hash->length % size;
    hash->waiting[used] = 0x80;
    memset(hash->waiting + used + 1, 0, size - used - 1);
    if (used >= size - 2 * sizeof(WORD)) {
        NAME(_block)(hash->state, hash->waiting);
        memset(hash->waiting, 0, size);
    }
    uint64_t bits = __builtin_bswap64(hash->length * 8);
    memcpy(hash->waiting + size - 8, &bits, 8);
    NAME(_block)(hash->state, hash->waiting);
    for (size_t i = 0; i < 8; i++)
        memcpy(into + i * sizeof(WORD), &(WORD){SWAPPED(hash->state[i])}, sizeof(WORD));
}

void NAME()(const uint8_t *data, size_t size, uint8_t digest[8 * sizeof(WORD)]) {
    NAME(_state) hash;
    NAME(_start)(&hash);
    NAME(_absorb)(&hash, data, size);
    NAME(_finish)(&hash, digest);
}
