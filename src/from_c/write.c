// The text of the bindings: constants, types, one `extern` block, and a list of what is left out.
// Writing a type's name is what asks for its declaration, so types are written last of all.
#include "from_c/translator.h"

#include "base/paths.h"
#include "base/unicode.h"

#include <inttypes.h>
#include <limits.h>
#include <string.h>

enum { INDENT = 4 };

typedef struct {
    const char *reason;
    TextBuilder names;
} Omission;

// A part of the file. An entry of several lines has an empty line on each side.
typedef struct {
    TextBuilder text;
    bool ends_in_tall_entry;
} Section;

typedef struct {
    Translator *translator;
    const Libclang *clang;
    Arena *arena;
    TextBuilder entry; // The declaration that is being written.
    Section constants, types, opaque_types, globals, functions;
    VEC(Omission) omissions;
} Writer;

static void finish_entry(Writer *writer, Section *section) {
    const char *text = text_finish(&writer->entry);
    if (!*text) return;
    bool is_tall = strchr(text, '\n')[1] != '\0';
    if (section->text.length && (is_tall || section->ends_in_tall_entry))
        text_add(&section->text, "\n");
    text_add(&section->text, text);
    section->ends_in_tall_entry = is_tall;
    writer->entry = (TextBuilder){.arena = writer->arena};
}

PRINTF_LIKE(3) static void declare(Writer *writer, int indent, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    text_add_format(&writer->entry, "%*s%s\n", indent, "",
                    arena_vformat(writer->arena, format, arguments));
    va_end(arguments);
}

static void document(Writer *writer, int indent, CXCursor cursor) {
    add_comment(&writer->entry, indent, "///",
                take_string(writer->translator, writer->clang->Cursor_getBriefCommentText(cursor)));
}

static void leave_out(Writer *writer, const char *c_name, const char *reason) {
    VEC_EACH(omission, writer->omissions) {
        if (strcmp(omission->reason, reason) != 0) continue;
        text_add_format(&omission->names, ", %s", c_name);
        return;
    }
    Omission omission = {reason, {.arena = writer->arena}};
    text_add(&omission.names, c_name);
    VEC_PUSH(writer->arena, writer->omissions, omission);
}

static void leave_out_for(Writer *writer, const char *c_name, const char *obstacle) {
    leave_out(writer, c_name, arena_format(writer->arena, "uses %s", obstacle));
}

// The comment and the attribute that go before a function or a global.
static void introduce(Writer *writer, CXCursor cursor, const char *name) {
    document(writer, INDENT, cursor);
    const char *symbol = cursor_symbol(writer->translator, cursor);
    if (strcmp(symbol, name) == 0) return;
    text_add_format(&writer->entry, "%*s[[symbol(", INDENT, "");
    text_add_quoted(&writer->entry, text_of(symbol));
    text_add(&writer->entry, ")]]\n");
}

static Strings parameter_names(const Writer *writer, CXCursor function) {
    Strings wanted = {0}, fallbacks = {0};
    int count = writer->clang->getNumArgTypes(writer->clang->getCursorType(function));
    for (int i = 0; i < count; i++) {
        CXCursor parameter = writer->clang->Cursor_getArgument(function, (unsigned)i);
        const char *name = cursor_spelling(writer->translator, parameter);
        // The C library hides its parameters from macros in this way.
        if (name_is_internal(name) && unicode_is_identifier(text_of(name + 2))) name += 2;
        VEC_PUSH(writer->arena, wanted, name);
        VEC_PUSH(writer->arena, fallbacks, arena_format(writer->arena, "arg%d", i + 1));
    }
    return local_names(writer->translator, wanted, fallbacks);
}

static void write_function(Writer *writer, CXCursor function, const char *c_name,
                           const char *name) {
    const char *reason = function_omission(writer->translator, function);
    if (reason) {
        leave_out(writer, c_name, reason);
        return;
    }
    Strings names = parameter_names(writer, function);
    introduce(writer, function, name);
    declare(writer, INDENT, "public procedure %s%s", name,
            spell_c_signature(writer->translator, writer->clang->getCursorType(function), &names,
                              name));
    finish_entry(writer, &writer->functions);
}

static void write_global(Writer *writer, Item *global) {
    const Libclang *clang = writer->clang;
    CXType type = clang->getCursorType(global->cursor), canonical = clang->getCanonicalType(type);
    const char *reason = global_omission(writer->translator, global->cursor);
    if (reason) {
        leave_out(writer, global->c_name, reason);
        return;
    }
    const char *name = item_name(writer->translator, global, NULL);
    bool has_type =
        c_type_can_be_spelled(writer->translator, type) && canonical.kind != CXType_Void;
    if (!has_type)
        declare(writer, INDENT, "// Cursive lacks its type, so only its address is of use.");
    introduce(writer, global->cursor, name);
    declare(writer, INDENT, "public %s %s: %s",
            clang->isConstQualifiedType(canonical) ? "let" : "var", name,
            has_type ? spell_value_type(writer->translator, type, name) : "[u8; 0]");
    finish_entry(writer, &writer->globals);
}

static void write_constant(Writer *writer, Macro *macro) {
    Translator *translator = writer->translator;
    const char *name = macro_name(translator, macro);
    const char *type =
        expression_core(translator, macro->value).kind == CXCursor_StringLiteral
            ? "*imm u8"
            : spell_value_type(translator, writer->clang->getCursorType(macro->value), name);
    declare(writer, 0, "public let %s: %s = %s", name, type, macro_value(translator, macro, type));
    finish_entry(writer, &writer->constants);
}

static void write_macro(Writer *writer, Macro *macro) {
    switch (macro->kind) {
    case MACRO_HIDDEN:
    case MACRO_UNTRIED: break;
    case MACRO_LEFT_OUT: leave_out(writer, macro->c_name, macro->reason); break;
    case MACRO_CONSTANT: write_constant(writer, macro); break;
    case MACRO_FUNCTION:
        write_function(writer, macro->value, macro->c_name, macro_name(writer->translator, macro));
        break;
    }
}

static void write_opaque(Writer *writer, Item *item, const char *flaw) {
    if (writer->clang->Type_getSizeOf(writer->clang->getCursorType(item->cursor)) >= 0)
        declare(writer, INDENT, "// Opaque, because it %s.", flaw);
    document(writer, INDENT, item->cursor);
    declare(writer, INDENT, "public type %s", item_name(writer->translator, item, NULL));
    finish_entry(writer, &writer->opaque_types);
}

static void write_typedef(Writer *writer, Item *alias) {
    Translator *translator = writer->translator;
    CXType type = writer->clang->getTypedefDeclUnderlyingType(alias->cursor);
    if (typedef_is_realigned(translator, alias->cursor)) {
        write_opaque(writer, alias, "has an alignment of its own");
    } else if (c_type_can_be_spelled(translator, type)) {
        const char *name = item_name(translator, alias, NULL);
        document(writer, 0, alias->cursor);
        declare(writer, 0, "public type %s = %s", name, spell_c_type(translator, type, name));
        finish_entry(writer, &writer->types);
    } else if (c_type_is_function(writer->clang->getCanonicalType(type))) {
        const char *obstacle = calling_obstacle(translator, type);
        leave_out_for(writer, alias->c_name, obstacle ? obstacle : "`...` in a function's type");
    } else {
        leave_out_for(writer, alias->c_name, storing_obstacle(translator, type));
    }
}

// C lets an enum hold any integer, which Cursive's enums do not, so it becomes constants.
static void write_enum(Writer *writer, Item *item) {
    Translator *translator = writer->translator;
    if (storing_obstacle(translator, writer->clang->getCursorType(item->cursor))) {
        write_opaque(writer, item, "is not defined");
        return;
    }
    CXType integer = enum_integer(translator, item->cursor);
    const char *type = spell_value_type(translator, integer, NULL);
    if (item->c_name) {
        document(writer, 0, item->cursor);
        declare(writer, 0, "public type %s = %s", item_name(translator, item, NULL), type);
        type = item->name;
    }
    Cursors children = cursor_children(translator, item->cursor);
    VEC_EACH(child, children) {
        if (child->kind != CXCursor_EnumConstantDecl) continue;
        const char *value = enumerator_value(translator, *child);
        if (integer.kind == CXType_Bool) value = *value == '0' ? "false" : "true";
        document(writer, 0, *child);
        declare(writer, 0, "public let %s: %s = %s",
                item_name(translator, item_for(translator, *child), NULL), type, value);
    }
    finish_entry(writer, &writer->types);
}

// A name for each member, and one more for the array that may supply the alignment.
static Strings member_names(const Writer *writer, const RecordPlan *plan) {
    Strings wanted = {0}, fallbacks = {0};
    int unnamed = 0;
    VEC_EACH(member, plan->members) {
        const char *name = member->filler ? "" : cursor_spelling(writer->translator, member->field);
        // Clang spells an anonymous member as its type, with its path.
        if (strchr(name, '(')) name = "";
        VEC_PUSH(writer->arena, wanted, name);
        VEC_PUSH(writer->arena, fallbacks,
                 *name ? name
                       : arena_format(writer->arena, "%s%d",
                                      member->filler ? member->filler : "anonymous", ++unnamed));
    }
    VEC_PUSH(writer->arena, wanted, "");
    VEC_PUSH(writer->arena, fallbacks, "alignment");
    return local_names(writer->translator, wanted, fallbacks);
}

static void write_member(Writer *writer, const Member *member, const char *owner,
                         const char *name) {
    if (!member->filler) document(writer, INDENT, member->field);
    const char *type =
        member->is_typed
            ? spell_value_type(writer->translator, writer->clang->getCursorType(member->field),
                               arena_format(writer->arena, "%s_%s", owner, name))
            : arena_format(writer->arena, "[u8; %" PRIu64 "]", member->size);
    declare(writer, INDENT, "public %s: %s", name, type);
}

static void write_record(Writer *writer, Item *record) {
    const RecordPlan *plan = record_plan(writer->translator, record);
    if (plan->is_opaque) {
        write_opaque(writer, record, plan->flaw);
        return;
    }
    const char *name = item_name(writer->translator, record, NULL);
    if (plan->flaw)
        add_comment(&writer->entry, 0, "//",
                    arena_format(writer->arena, "Not to be passed by value: it %s.", plan->flaw));
    document(writer, 0, record->cursor);
    bool is_union = record->cursor.kind == CXCursor_UnionDecl;
    if (!is_union) text_add(&writer->entry, "[[layout(C)]]\n");
    declare(writer, 0, "public %s %s <: Bitcopy {", is_union ? "union" : "record", name);
    Strings names = member_names(writer, plan);
    if (plan->added_alignment)
        declare(writer, INDENT, "public %s: [u%" PRIu64 "; 0]", VEC_LAST(names),
                plan->added_alignment * CHAR_BIT);
    for (uint32_t i = 0; i < plan->members.count; i++)
        write_member(writer, &plan->members.items[i], name, names.items[i]);
    declare(writer, 0, "}");
    finish_entry(writer, &writer->types);
}

static void write_item(Writer *writer, Item *item) {
    switch (item->kind) {
    case ITEM_FUNCTION:
        write_function(writer, item->cursor, item->c_name,
                       item_name(writer->translator, item, NULL));
        break;
    case ITEM_GLOBAL: write_global(writer, item); break;
    case ITEM_ENUMERATOR: break; // Its enum writes it.
    case ITEM_TYPEDEF: write_typedef(writer, item); break;
    case ITEM_RECORD: write_record(writer, item); break;
    case ITEM_ENUM: write_enum(writer, item); break;
    }
}

static void add_section(TextBuilder *out, const Section *section) {
    if (!section->text.length) return;
    bool opens_block = out->bytes[out->length - 2] == '{';
    text_add_format(out, "%s%s", opens_block ? "" : "\n", section->text.bytes);
}

static Text join_sections(const Writer *writer) {
    TextBuilder out = {.arena = writer->arena};
    add_comment(&out, 0, "//",
                arena_format(writer->arena, "Written by `cursive bindings --from-c` from %s.",
                             path_name(writer->translator->request->header)));
    add_section(&out, &writer->constants);
    add_section(&out, &writer->types);
    if (writer->opaque_types.text.length || writer->globals.text.length ||
        writer->functions.text.length) {
        text_add(&out, "\nextern \"C\" {\n");
        add_section(&out, &writer->opaque_types);
        add_section(&out, &writer->globals);
        add_section(&out, &writer->functions);
        text_add(&out, "}\n");
    }
    VEC_EACH(omission, writer->omissions) {
        text_add(&out, "\n");
        add_comment(&out, 0, "//", arena_format(writer->arena, "Left out (%s):", omission->reason));
        add_comment(&out, 0, "//  ", omission->names.bytes);
    }
    return (Text){out.bytes, out.length};
}

static bool is_type(const Item *item) {
    return item->kind == ITEM_TYPEDEF || item->kind == ITEM_RECORD || item->kind == ITEM_ENUM;
}

Text translation_text(Translator *translator) {
    Arena *arena = translator->arena;
    const Section empty = {.text = {.arena = arena}};
    Writer writer = {translator, &translator->clang, arena, empty.text, empty, empty, empty, empty,
                     empty,      .omissions = {0}};
    VEC_EACH(item, translator->own)
        if (is_type(*item)) item_need(translator, *item);
    VEC_EACH(item, translator->own)
        if (!is_type(*item)) write_item(&writer, *item);
    VEC_EACH(macro, translator->macros) write_macro(&writer, *macro);
    for (uint32_t i = 0; i < translator->needed.count; i++)
        write_item(&writer, translator->needed.items[i]);
    return join_sections(&writer);
}
