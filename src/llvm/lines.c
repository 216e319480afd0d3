// The object is LLVM's own, fresh or verified by its hash, so whatever is unexpected is a fault.
#include "llvm/lines.h"

#include "base/fault.h"
#include "syntax/bounds.h"

#include <elf.h>
#include <stdlib.h>

enum { LEAST_MOVABLE = MOVABLE_LINE / 2 };

_Static_assert(LIMIT_FILE_BYTES < LEAST_MOVABLE / 2, "no real line or column looks movable");

Location unit_locate(const Program *program, const Unit *unit, uint32_t offset) {
    Location at = sources_locate(program->sources, offset);
    if (at.source && at.source == unit->start.source) at.line += MOVABLE_LINE - unit->start.line;
    return at;
}

typedef struct {
    uint8_t *next, *end;
} Cursor;

typedef struct {
    const char *name;
    Cursor contents;
} Section;

typedef VEC(Section) Sections;

static Sections list_sections(uint8_t *object, Arena *arena) {
    Elf64_Ehdr header;
    Elf64_Shdr names, section;
    memcpy(&header, object, sizeof header);
    const uint8_t *table = object + header.e_shoff;
    memcpy(&names, table + header.e_shstrndx * sizeof names, sizeof names);
    Sections all = {0};
    for (size_t i = 0; i < header.e_shnum; i++) {
        memcpy(&section, table + i * sizeof section, sizeof section);
        if (section.sh_type != SHT_PROGBITS || !section.sh_size) continue;
        uint8_t *start = object + section.sh_offset;
        VEC_PUSH(arena, all,
                 (Section){(const char *)object + names.sh_offset + section.sh_name,
                           {start, start + section.sh_size}});
    }
    return all;
}

static uint32_t take_word(Cursor *cursor) {
    uint32_t word;
    memcpy(&word, cursor->next, sizeof word);
    cursor->next += sizeof word;
    return word;
}

static uint64_t take_leb128(Cursor *cursor) {
    uint64_t value = 0;
    for (unsigned shift = 0;; shift += 7) {
        uint8_t byte = *cursor->next++;
        if (shift < 64) value |= (uint64_t)(byte & 0x7F) << shift;
        if (!(byte & 0x80)) return value;
    }
}

static void move_word(Cursor *cursor, int32_t distance) {
    uint32_t line = take_word(cursor);
    if (line < LEAST_MOVABLE) return;
    line += (uint32_t)distance;
    memcpy(cursor->next - sizeof line, &line, sizeof line);
}

// A string gets shorter, and zeros fill its room.
static void move_places(Cursor cursor, int32_t distance) {
    for (char *text = (char *)cursor.next, *end; text < (char *)cursor.end; text = end + 1) {
        end = text + strlen(text);
        char *column = memrchr(text, ':', (size_t)(end - text));
        char *line = (char *)memrchr(text, ':', (size_t)(column - text)) + 1, *first = column;
        long number = strtol(line, NULL, 10);
        if (number < LEAST_MOVABLE) continue;
        for (number += distance; number; number /= 10) *--first = (char)('0' + number % 10);
        memmove(line, first, (size_t)(end - first));
        memset(end - (first - line), 0, (size_t)(first - line));
    }
}

// DWARF 4 §7.5.4 and §7.21.
enum { DW_AT_DECL_LINE = 0x3B, DW_AT_CALL_LINE = 0x59 };
enum { DW_LNS_EXTENDED = 0, DW_LNS_ADVANCE_LINE = 3, DW_LNS_FIXED_ADVANCE_PC = 9 };

typedef enum {
    DW_FORM_ADDR = 0x01,
    DW_FORM_DATA2 = 0x05,
    DW_FORM_DATA4 = 0x06,
    DW_FORM_DATA8 = 0x07,
    DW_FORM_BLOCK1 = 0x0A,
    DW_FORM_DATA1 = 0x0B,
    DW_FORM_FLAG = 0x0C,
    DW_FORM_SDATA = 0x0D,
    DW_FORM_STRP = 0x0E,
    DW_FORM_UDATA = 0x0F,
    DW_FORM_REF_ADDR = 0x10,
    DW_FORM_REF4 = 0x13,
    DW_FORM_SEC_OFFSET = 0x17,
    DW_FORM_EXPRLOC = 0x18,
    DW_FORM_FLAG_PRESENT = 0x19,
} Form;

// Takes a value's length, if it has one. Gives how many of its bytes are left.
static uint64_t begin_value(Cursor *cursor, uint64_t form) {
    switch ((Form)form) {
    case DW_FORM_FLAG_PRESENT: return 0;
    case DW_FORM_DATA1:
    case DW_FORM_FLAG: return 1;
    case DW_FORM_DATA2: return 2;
    case DW_FORM_DATA4:
    case DW_FORM_STRP:
    case DW_FORM_REF_ADDR:
    case DW_FORM_REF4:
    case DW_FORM_SEC_OFFSET: return 4;
    case DW_FORM_ADDR:
    case DW_FORM_DATA8: return 8;
    case DW_FORM_SDATA:
    case DW_FORM_UDATA: take_leb128(cursor); return 0;
    case DW_FORM_BLOCK1: return *cursor->next++;
    case DW_FORM_EXPRLOC: return take_leb128(cursor);
    }
    UNREACHABLE();
}

// Both of DWARF's sections start with a length and a version.
static void skip_version(Cursor *cursor) {
    take_word(cursor);
    REQUIRE(cursor->next[0] == 4);
    cursor->next += sizeof(uint16_t);
}

static void move_entries(Cursor entries, Cursor table, int32_t distance, Arena *arena) {
    VEC(Cursor) shapes = {0}; // By code, less one: the pairs of an attribute and a form.
    for (uint64_t code; (code = take_leb128(&table));) {
        REQUIRE(code == shapes.count + 1);
        take_leb128(&table); // The tag,
        table.next++;        // and whether it has children.
        VEC_PUSH(arena, shapes, table);
        for (bool has_more = true; has_more; has_more = take_leb128(&table)) take_leb128(&table);
    }
    skip_version(&entries);
    entries.next += sizeof(uint32_t) + 1; // Where the table is, and the size of an address.
    while (entries.next < entries.end) {
        uint64_t code = take_leb128(&entries);
        if (!code) continue;
        REQUIRE(code <= shapes.count);
        Cursor shape = shapes.items[code - 1];
        for (uint64_t attribute; (attribute = take_leb128(&shape));) {
            uint64_t form = take_leb128(&shape), size = begin_value(&entries, form);
            if (form == DW_FORM_DATA4 &&
                (attribute == DW_AT_DECL_LINE || attribute == DW_AT_CALL_LINE))
                move_word(&entries, distance);
            else
                entries.next += size;
        }
    }
}

// Only a step between a movable line and another, such as 0, is long enough to take five bytes.
static void move_step(Cursor *cursor, int32_t distance) {
    enum { STEP_BYTES = 5 };
    uint8_t *bytes = cursor->next;
    int32_t step = (int32_t)take_leb128(cursor);
    if (cursor->next - bytes != STEP_BYTES) return;
    step += step > 0 ? distance : -distance;
    for (int i = 0; i < STEP_BYTES; i++, step >>= 7)
        bytes[i] = (uint8_t)((step & 0x7F) | (i + 1 < STEP_BYTES ? 0x80 : 0));
}

static void move_line_table(Cursor cursor, int32_t distance) {
    enum { OPCODE_BASE_OFFSET = 5 };
    skip_version(&cursor);
    uint32_t header_length = take_word(&cursor);
    // The first opcode that has no operands, and then how many each one before it has.
    const uint8_t *counts = cursor.next + OPCODE_BASE_OFFSET;
    for (cursor.next += header_length; cursor.next < cursor.end;) {
        uint8_t opcode = *cursor.next++;
        if (opcode == DW_LNS_ADVANCE_LINE) {
            move_step(&cursor, distance);
        } else if (opcode == DW_LNS_EXTENDED || opcode == DW_LNS_FIXED_ADVANCE_PC) {
            uint64_t length = opcode ? sizeof(uint16_t) : take_leb128(&cursor);
            cursor.next += length;
        } else if (opcode < counts[0]) {
            for (uint8_t i = 0; i < counts[opcode]; i++) take_leb128(&cursor);
        }
    }
}

// LLVM may make several sections of one name, for constants of different kinds.
void backend_place(const Unit *unit, char *object, Arena *scratch) {
    if (!unit->start.line) return;
    int32_t distance = (int32_t)unit->start.line - MOVABLE_LINE;
    Sections sections = list_sections((uint8_t *)object, scratch);
    Cursor entries = {0}, table = {0};
    VEC_EACH(section, sections) {
        Cursor contents = section->contents;
        if (strcmp(section->name, CALLS_SECTION) == 0)
            while (contents.next < contents.end) move_word(&contents, distance);
        if (strcmp(section->name, PLACES_SECTION) == 0) move_places(contents, distance);
        if (strcmp(section->name, ".debug_line") == 0) move_line_table(contents, distance);
        if (strcmp(section->name, ".debug_info") == 0) entries = contents;
        if (strcmp(section->name, ".debug_abbrev") == 0) table = contents;
    }
    if (entries.next && table.next) move_entries(entries, table, distance, scratch);
}
