// The symbols of an object. Its table of strings comes last, so a longer name can be added there
// without moving anything.
#include "coff/coff.h"

#include "base/text.h"

enum { MACHINE_AMD64 = 0x8664, CLASS_EXTERNAL = 2, CLASS_WEAK_EXTERNAL = 105 };

typedef struct {
    uint16_t machine, section_count;
    uint32_t time, symbols, symbol_count;
    uint16_t optional_size, flags;
} FileHeader;

typedef struct __attribute__((packed)) {
    union {
        char name[8];
        struct {
            uint32_t zero, offset; // In the table of strings.
        };
    };
    uint32_t value;
    int16_t section; // 0 if it is undefined.
    uint16_t type;
    uint8_t storage_class, auxiliary_count;
} Entry;

// The symbol's name and the DLL's follow it.
typedef struct {
    uint16_t zero, all_ones, version, machine;
    uint32_t time, size;
    uint16_t hint, kind;
} ImportHeader;

typedef struct {
    FileHeader header;
    const char *entries;
    Text strings; // They start with their size.
} Object;

static bool open_object(Text bytes, Object *object) {
    uint32_t size;
    if (bytes.length < sizeof(FileHeader)) return false;
    memcpy(&object->header, bytes.bytes, sizeof(FileHeader));
    uint64_t end = object->header.symbols + object->header.symbol_count * (uint64_t)sizeof(Entry);
    if (object->header.machine != MACHINE_AMD64 || end + sizeof size > bytes.length) return false;
    memcpy(&size, bytes.bytes + end, sizeof size);
    object->entries = bytes.bytes + object->header.symbols;
    object->strings = (Text){bytes.bytes + end, size};
    return size >= sizeof size && end + size <= bytes.length;
}

static Entry entry_at(const Object *object, uint32_t index) {
    Entry entry;
    memcpy(&entry, object->entries + index * sizeof entry, sizeof entry);
    return entry;
}

// NULL for a symbol that no other object can see.
static const char *global_name(Arena *arena, const Object *object, Entry entry) {
    if (entry.storage_class != CLASS_EXTERNAL && entry.storage_class != CLASS_WEAK_EXTERNAL)
        return NULL;
    if (entry.zero) return arena_string(arena, entry.name, strnlen(entry.name, sizeof entry.name));
    if (entry.offset >= object->strings.length) return NULL;
    const char *name = object->strings.bytes + entry.offset;
    return arena_string(arena, name, strnlen(name, object->strings.length - entry.offset));
}

// An import defines its address, and also a jump to that if it is code.
static bool list_import(Arena *arena, Text member, Paths *names) {
    enum { KIND_MASK = 3, KIND_DATA = 1 };
    ImportHeader header;
    if (member.length <= sizeof header) return false;
    memcpy(&header, member.bytes, sizeof header);
    if (header.zero || header.all_ones != UINT16_MAX || header.version) return false;
    const char *start = member.bytes + sizeof header;
    const char *name = arena_string(arena, start, strnlen(start, member.length - sizeof header));
    VEC_PUSH(arena, *names, arena_format(arena, "__imp_%s", name));
    if ((header.kind & KIND_MASK) != KIND_DATA) VEC_PUSH(arena, *names, name);
    return true;
}

bool coff_list_definitions(Arena *arena, Text member, Paths *names) {
    Object object;
    if (!open_object(member, &object)) return list_import(arena, member, names);
    for (uint32_t i = 0; i < object.header.symbol_count; i++) {
        Entry entry = entry_at(&object, i);
        // One with a value and no section is common storage of that size.
        bool is_defined =
            entry.section || entry.value || entry.storage_class == CLASS_WEAK_EXTERNAL;
        const char *name = is_defined ? global_name(arena, &object, entry) : NULL;
        if (name) VEC_PUSH(arena, *names, name);
        i += entry.auxiliary_count;
    }
    return true;
}

Text coff_rename(Arena *arena, Text bytes, const Symbols *chosen, const char *suffix) {
    Object object;
    if (!open_object(bytes, &object)) return bytes;
    size_t strings = (size_t)(object.strings.bytes - bytes.bytes);
    TextBuilder out = {.arena = arena};
    text_add_bytes(&out, bytes.bytes, strings + object.strings.length);
    for (uint32_t i = 0; i < object.header.symbol_count; i++) {
        Entry entry = entry_at(&object, i);
        const char *name = global_name(arena, &object, entry);
        if (name && symbols_find(chosen, text_of(name))) {
            entry.zero = 0;
            entry.offset = (uint32_t)(out.length - strings);
            memcpy(out.bytes + object.header.symbols + i * sizeof entry, &entry, sizeof entry);
            text_add(&out, name);
            text_add_bytes(&out, suffix, strlen(suffix) + 1);
        }
        i += entry.auxiliary_count;
    }
    uint32_t size = (uint32_t)(out.length - strings);
    memcpy(out.bytes + strings, &size, sizeof size);
    return (Text){out.bytes, out.length};
}
