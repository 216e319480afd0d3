// What is hashed is a text. Any change to its form would part every wrapper from its library.
#include "abi/fingerprint.h"

#include "base/digest.h"
#include "base/table.h"
#include "base/text.h"
#include "sema/foreign.h"

#include <inttypes.h>

enum { FINGERPRINT_DIGITS = 16 };

typedef struct {
    const Program *program;
    TextBuilder text;
    // Records, unions and enums go by the order in which they are met, and are spelt out last.
    VEC(const Type *) met;
    Table numbers;
} Description;

static void add_type(Description *description, const Type *type);

static void add_function(Description *description, const Type *function) {
    text_add(&description->text, "(");
    for (uint32_t i = 0; i < function->count; i++) add_type(description, function->parts[i]);
    text_add(&description->text, ")");
    add_type(description, function->element);
}

static void add_number_of(Description *description, const Type *type) {
    Arena *arena = description->text.arena;
    uint32_t *number = table_get(&description->numbers, table_key(type));
    if (!number) {
        number = arena_copy(arena, &description->met.count, sizeof *number);
        table_put(&description->numbers, arena, table_key(type), number);
        VEC_PUSH(arena, description->met, type);
    }
    text_add_format(&description->text, "#%u;", *number);
}

// A type that C lacks is only pointed to. Its name is all that callers know of it.
static void add_type(Description *description, const Type *type) {
    const Program *program = description->program;
    TextBuilder *out = &description->text;
    const Type *nullable = type_nullable_function(program, type);
    bool is_shown = type_is_c_data(program, type);
    if (type->kind == TYPE_ARRAY) {
        text_add_format(out, "[%" PRIu64 "]", type->length);
        add_type(description, type->element);
    } else if (type->kind == TYPE_RAW_POINTER) {
        text_add(out, type->permission == UNIQUE ? "*mut " : "*imm ");
        add_type(description, type->element);
    } else if (is_shown && (nullable || type->kind == TYPE_FUNCTION)) {
        text_add(out, nullable ? "?" : "");
        add_function(description, nullable ? nullable : type);
    } else if (is_shown && (type->kind == TYPE_RECORD || type->kind == TYPE_ENUM)) {
        add_number_of(description, type);
    } else {
        text_add_format(out, "%s;", type_name(program, out->arena, type_plain(type)));
    }
}

static void add_members(Description *description, const Type *type) {
    bool is_enum = type->kind == TYPE_ENUM;
    const char *kind = is_enum ? "enum" : decl_is_overlaid(type->decl) ? "union" : "record";
    text_add_format(&description->text, "\n%s %" PRIu64 " %u:", kind, type->layout.size,
                    type->layout.align);
    for (uint32_t i = 0; i < type->count; i++) {
        text_add_format(&description->text, " %s=%" PRIu64 " ",
                        decl_name(description->program, type->decl->parts.items[i]),
                        is_enum ? type_tag(type, i) : type->layout.offsets[i]);
        if (!is_enum) add_type(description, type->parts[i]);
    }
}

static const char *finish(Description *description) {
    Arena *arena = description->text.arena;
    for (uint32_t i = 0; i < description->met.count; i++)
        add_members(description, description->met.items[i]);
    return arena_string(arena, digest_of(arena, text_of(text_finish(&description->text))),
                        FINGERPRINT_DIGITS);
}

const char *fingerprinted_symbol(const Program *program, Arena *arena, const Decl *export) {
    const Type *signature = export->type;
    Description description = {program, .text.arena = arena};
    TextBuilder *out = &description.text;
    for (uint32_t i = 0; i < signature->count; i++) {
        Crossing crossing = export_crossing(program, signature, i);
        if (crossing.kind == CROSSING_CONTEXT || crossing.kind == CROSSING_HEAP) continue;
        if (crossing.is_writable) text_add(out, "unique ");
        if (crossing.kind == CROSSING_POINTER) text_add(out, "one ");
        if (crossing.kind == CROSSING_ITEMS) text_add(out, crossing.is_text ? "text " : "items ");
        add_type(&description, crossing.element ? crossing.element : signature->parts[i]);
    }
    text_add(out, export->attributes->catches ? " catches " : " gives ");
    add_type(&description, signature->element);
    return arena_format(arena, "%s.fingerprint.%s", decl_symbol(program, export),
                        finish(&description));
}

const char *type_fingerprint(const Program *program, Arena *arena, const Type *type,
                             const char *context) {
    Description description = {program, .text.arena = arena};
    text_add(&description.text, context);
    add_type(&description, type);
    return finish(&description);
}
