// Archives in the format of GNU `ar`, which Microsoft's linker, lld and MinGW's all read. It starts
// with the member `/`, an index of symbols, and `//`, which holds the names of the others.
#include "coff/coff.h"

#include "base/text.h"

#include <ar.h>
#include <arpa/inet.h>
#include <stdlib.h>

typedef struct ar_hdr Header;

static size_t padded(size_t size) {
    return size + size % 2;
}

// A long name is `/` and its offset in `names`. Microsoft's format ends it with a zero.
static const char *member_name(Arena *arena, const char *field, const char *names) {
    if (*field != '/') return arena_string(arena, field, strcspn(field, "/"));
    const char *name = names + strtoul(field + 1, NULL, 10);
    return arena_string(arena, name, strcspn(name, "\n") - (strchr(name, '\n') != NULL));
}

bool coff_read_archive(Arena *arena, Text archive, CoffMembers *members) {
    if (archive.length < SARMAG || memcmp(archive.bytes, ARMAG, SARMAG) != 0) return false;
    Text names = {"", 0};
    for (size_t at = SARMAG; at < archive.length;) {
        Header header;
        if (archive.length - at < sizeof header) return false;
        memcpy(&header, archive.bytes + at, sizeof header);
        at += sizeof header;
        const char *field = arena_string(arena, header.ar_name, sizeof header.ar_name);
        size_t size = strtoul(arena_string(arena, header.ar_size, sizeof header.ar_size), NULL, 10);
        if (size > archive.length - at) return false;
        Text contents = {archive.bytes + at, size};
        at += padded(size);
        if (strncmp(field, "//", 2) == 0)
            names = (Text){arena_string(arena, contents.bytes, size), size};
        if (*field == '/' && (field[1] < '0' || field[1] > '9')) continue;
        if (*field == '/' && strtoul(field + 1, NULL, 10) >= names.length) return false;
        if (!coff_list_definitions(arena, contents, &(Paths){0})) return false;
        VEC_PUSH(arena, *members, (CoffMember){member_name(arena, field, names.bytes), contents});
    }
    return true;
}

static void add_member(TextBuilder *out, const char *field, Text contents) {
    text_add_format(out, "%-16s%-12d%-6d%-6d%-8d%-10zu" ARFMAG, field, 0, 0, 0, 644,
                    (size_t)contents.length);
    text_add_bytes(out, contents.bytes, contents.length);
    if (contents.length % 2) text_add(out, "\n");
}

static void add_big_endian(TextBuilder *out, size_t number) {
    uint32_t word = htonl((uint32_t)number);
    text_add_bytes(out, (const char *)&word, sizeof word);
}

// The count of the symbols, the offset of each one's member, and their names. `gap` is the room
// between the index and the first member.
static Text make_index(Arena *arena, CoffMembers members, size_t gap) {
    TextBuilder names = {.arena = arena}, index = {.arena = arena};
    VEC(size_t) offsets = {0};
    size_t offset = 0;
    VEC_EACH(member, members) {
        Paths defined = {0};
        coff_list_definitions(arena, member->contents, &defined);
        VEC_EACH(name, defined) {
            text_add_bytes(&names, *name, strlen(*name) + 1);
            VEC_PUSH(arena, offsets, offset);
        }
        offset += sizeof(Header) + padded(member->contents.length);
    }
    size_t size = (1 + (size_t)offsets.count) * sizeof(uint32_t) + names.length;
    add_big_endian(&index, offsets.count);
    VEC_EACH(own, offsets)
        add_big_endian(&index, SARMAG + sizeof(Header) + padded(size) + gap + *own);
    text_add_bytes(&index, text_finish(&names), names.length);
    return (Text){index.bytes, index.length};
}

Text coff_write_archive(Arena *arena, CoffMembers members) {
    TextBuilder names = {.arena = arena}, out = {.arena = arena};
    const char **fields = NEW_ARRAY(arena, const char *, members.count);
    for (uint32_t i = 0; i < members.count; i++) {
        fields[i] = arena_format(arena, "/%u", names.length);
        text_add_format(&names, "%s/\n", members.items[i].name);
    }
    text_add(&out, ARMAG);
    add_member(&out, "/", make_index(arena, members, sizeof(Header) + padded(names.length)));
    add_member(&out, "//", (Text){text_finish(&names), names.length});
    for (uint32_t i = 0; i < members.count; i++)
        add_member(&out, fields[i], members.items[i].contents);
    return (Text){out.bytes, out.length};
}
