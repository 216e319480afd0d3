// Values in memory, by the layouts of Cursive 0 §6.1: loading and storing them, and deciding
// whether bytes are a value of a type. Padding may hold anything. The host is little-endian.
#include "interp/machine.h"

#include "sema/foreign.h"

#include <inttypes.h>
#include <string.h>

// Each case lets the C compiler turn a call of the library into one instruction.
static inline void copy_small(void *to, const void *from, uint64_t size) {
    switch (size) {
    case 1: memmove(to, from, 1); break;
    case 4: memmove(to, from, 4); break;
    case 8: memmove(to, from, 8); break;
    default: memmove(to, from, size);
    }
}

static const uint8_t ALL_SET[sizeof(Uint128)] = {[0 ... sizeof(Uint128) - 1] = BYTE_SET};

static _Noreturn void report_uninitialised(Machine *machine, ByteState state, Access access) {
    if (access == ACCESS_DROP && state == BYTE_DROPPED)
        undefined(machine, NULL, "double drop of a value");
    const char *verb = access == ACCESS_DROP ? "drop" : access == ACCESS_READ ? "read" : "use";
    undefined(machine, NULL, "%s of uninitialised memory%s", verb,
              state == BYTE_MOVED     ? ", whose value was moved away"
              : state == BYTE_DROPPED ? ", whose value was dropped"
                                      : "");
}

void require_initialised(Machine *machine, Memory memory, uint64_t size, Access access) {
    uint64_t at = 0;
    while (size - at >= WORD_BYTES && memcmp(memory.states + at, ALL_SET, WORD_BYTES) == 0)
        at += WORD_BYTES;
    for (; at < size; at++)
        if (memory.states[at] != BYTE_SET) report_uninitialised(machine, memory.states[at], access);
}

Uint128 bits_load(Memory memory, uint64_t size) {
    uint64_t low = 0, high = 0;
    copy_small(&low, memory.bytes, size < WORD_BYTES ? size : WORD_BYTES);
    if (size > WORD_BYTES) memcpy(&high, memory.bytes + WORD_BYTES, WORD_BYTES);
    return (Uint128)high << 64 | low;
}

void bits_store(Memory memory, uint64_t size, Uint128 bits) {
    copy_small(memory.bytes, &bits, size);
    copy_small(memory.states, ALL_SET, size);
}

void pair_store(Memory memory, Pair pair) {
    bits_store(memory, sizeof pair, (Uint128)pair.extra << 64 | pair.pointer);
}

void bytes_copy(Memory to, Memory from, uint64_t size) {
    copy_small(to.bytes, from.bytes, size);
    copy_small(to.states, from.states, size);
}

void bytes_mark(Memory memory, uint64_t size, ByteState state) {
    memset(memory.states, state, size);
}

static _Noreturn void report_invalid(Machine *machine, const Type *type, const char *what,
                                     uint64_t bits) {
    undefined(machine, NULL, "invalid value: %" PRIu64 " is not %s `%s`", bits, what,
              type_name(machine->program, &machine->arena, type));
}

bool bits_are_valid(const Type *type, Uint128 bits) {
    enum { FIRST_SURROGATE = 0xD800, SURROGATES = 0x800, LAST_SCALAR = 0x10FFFF };
    if (type_plain(type)->kind == TYPE_BOOL) return bits <= 1;
    return type->kind != TYPE_CHAR || (bits <= LAST_SCALAR && bits - FIRST_SURROGATE >= SURROGATES);
}

static Uint128 checked_scalar(Machine *machine, const Type *type, Memory memory, Access access) {
    require_initialised(machine, memory, type->layout.size, access);
    Uint128 bits = bits_load(memory, type->layout.size);
    // No guard could refuse C's secret `bool` without telling of it.
    if (type->kind == TYPE_SECRET && type->element->kind == TYPE_BOOL && machine->meets_c)
        bits = bits != 0;
    if (!bits_are_valid(type, bits)) report_invalid(machine, type, "a", (uint64_t)bits);
    if (type->kind == TYPE_POINTER && type->state == POINTER_VALID && !bits)
        undefined(machine, NULL, "invalid value: a `%s` is null",
                  type_name(machine->program, &machine->arena, type));
    return bits;
}

Uint128 scalar_load(Machine *machine, const Type *type, Memory memory) {
    return checked_scalar(machine, type, memory, ACCESS_READ);
}

uint32_t variant_load(Machine *machine, const Type *sum, Memory memory, Access access) {
    const Layout *layout = &sum->layout;
    uint64_t size = layout->tag_size ? layout->tag_size : WORD_BYTES;
    require_initialised(machine, memory, size, access);
    uint64_t tag = (uint64_t)bits_load(memory, size);
    if (!layout->tag_size) {
        if (tag) return layout->pointer_part;
        if (sum->count == 2) return 1 - layout->pointer_part;
    } else {
        if (tag < sum->count && type_tag(sum, (uint32_t)tag) == tag) return (uint32_t)tag;
        for (uint32_t i = 0; i < sum->count; i++)
            if (type_tag(sum, i) == tag) return i;
    }
    report_invalid(machine, sum, "a tag of", tag);
}

void variant_store(const Type *sum, Memory memory, uint32_t variant) {
    if (sum->layout.tag_size)
        bits_store(memory, sum->layout.tag_size, type_tag(sum, variant));
    else if (variant != sum->layout.pointer_part)
        bits_store(memory, WORD_BYTES, 0);
}

// Whether the type has no padding, and any bytes are a value of it.
static bool is_plain_bytes(const Type *type) {
    while (type->kind == TYPE_ARRAY) type = type->element;
    return type->kind == TYPE_INTEGER || type->kind == TYPE_FLOAT;
}

void value_check(Machine *machine, const Type *type, Memory memory, Access access) {
    const Layout *layout = &type->layout;
    if (!layout->size || decl_is_overlaid(type->decl)) return;
    if (is_plain_bytes(type) || type->kind == TYPE_SLICE || type->kind == TYPE_DYNAMIC) {
        require_initialised(machine, memory, layout->size, access);
    } else if (type_is_scalar(type)) {
        checked_scalar(machine, type, memory, access);
    } else if (type_is_sum(type)) {
        value_check(machine, type->parts[variant_load(machine, type, memory, access)],
                    memory_from(memory, layout->payload_offset), access);
    } else if (type->kind == TYPE_ARRAY) {
        for (uint64_t at = 0; at < layout->size; at += type->element->layout.size)
            value_check(machine, type->element, memory_from(memory, at), access);
    } else {
        for (uint32_t i = 0; i < type->count; i++)
            value_check(machine, type->parts[i], memory_from(memory, layout->offsets[i]), access);
    }
}

static void clear_between(Memory memory, uint64_t start, uint64_t end) {
    if (start >= end) return;
    memset(memory.bytes + start, 0, end - start);
    bytes_mark(memory_from(memory, start), end - start, BYTE_SET);
}

// Exposes the part at `start`, and clears what follows it up to `end`.
static void expose_part(Machine *machine, const Type *part, Memory memory, uint64_t start,
                        uint64_t end) {
    value_expose(machine, part, memory_from(memory, start));
    clear_between(memory, start + part->layout.size, end);
}

void value_expose(Machine *machine, const Type *type, Memory memory) {
    const Layout *layout = &type->layout;
    if (!layout->size || is_plain_bytes(type) || decl_is_overlaid(type->decl)) return;
    if (type->kind == TYPE_POINTER || type->kind == TYPE_RAW_POINTER || type->kind == TYPE_SLICE ||
        type->kind == TYPE_DYNAMIC) {
        bits_store(memory, WORD_BYTES,
                   memory_unguarded(machine, (Address)bits_load(memory, WORD_BYTES)));
    } else if (type_is_sum(type)) {
        const Type *payload = type->parts[variant_load(machine, type, memory, ACCESS_READ)];
        clear_between(memory, layout->tag_size, layout->payload_offset);
        expose_part(machine, payload, memory, layout->payload_offset, layout->size);
    } else if (type->kind == TYPE_ARRAY) {
        for (uint64_t at = 0; at < layout->size; at += type->element->layout.size)
            value_expose(machine, type->element, memory_from(memory, at));
    } else if (!type_is_scalar(type)) {
        for (uint32_t i = 0; i < type->count; i++)
            expose_part(machine, type->parts[i], memory, layout->offsets[i],
                        i + 1 < type->count ? layout->offsets[i + 1] : layout->size);
    }
}
