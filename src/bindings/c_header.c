// A library's header, for C99 and later and for C++.
#include "bindings/c_header.h"

#include "abi/fingerprint.h"
#include "bindings/bindings.h"

#include <inttypes.h>
#include <string.h>

static bool has_prefix(const char *name, const char *prefix) {
    return strncmp(name, prefix, strlen(prefix)) == 0;
}

// What <stdint.h> has, or may come to have.
static bool is_of_stdint(const char *name) {
    const char *last_word = strrchr(name, '_');
    if (!last_word) return false;
    if (has_prefix(name, "int") || has_prefix(name, "uint")) return strcmp(last_word, "_t") == 0;
    return (has_prefix(name, "INT") || has_prefix(name, "UINT") || has_prefix(name, "SIZE_") ||
            has_prefix(name, "PTRDIFF_") || has_prefix(name, "WCHAR_")) &&
           is_among(" _MAX _MIN _C _WIDTH ", last_word);
}

// With macros and types of the standard headers that are likely to come before this one.
static bool is_reserved(const char *name, Role role) {
    return role != ROLE_FUNCTION &&
           (is_reserved_in_c(name) || is_of_stdint(name) || has_prefix(name, "CURSIVE_") ||
            (name[0] == '_' && (name[1] == '_' || (name[1] >= 'A' && name[1] <= 'Z'))) ||
            is_among(" EOF FILE I complex max_align_t noreturn std stderr stdin stdout ", name));
}

const Interface *c_interface(Arena *arena, const Program *program) {
    static const Naming NAMING = {
        .is_reserved = is_reserved, .variant_joint = "_", .fields_hide_types = true};
    return interface_describe(arena, program, &NAMING);
}

static const char *integer_name(Arena *arena, const Type *type) {
    bool is_signed = type_is_signed(type);
    if (type->word == WORD_ISIZE || type->word == WORD_USIZE)
        return is_signed ? "ptrdiff_t" : "size_t";
    return arena_format(arena, "%s%sint%u_t", type_bits(type) > 64 ? "__" : "",
                        is_signed ? "" : "u", type_bits(type));
}

// Only C's own header knows whether a type of an `extern` block is a tag or a typedef.
static bool is_declared_elsewhere(const Type *type) {
    return type->kind == TYPE_RECORD && decl_is_foreign(type->decl);
}

static const char *specifier(const Interface *interface, const Type *type) {
    Form form = form_of(interface, type);
    if (form == FORM_VOID || is_declared_elsewhere(type)) return "void";
    if (form == FORM_BOOL) return "bool";
    if (form == FORM_CHAR) return "uint32_t";
    if (form == FORM_INTEGER) return integer_name(interface->arena, type);
    if (form != FORM_FLOAT) return definition_of(interface, type)->name;
    return type_bits(type) == 16 ? "_Float16" : type_bits(type) == 32 ? "float" : "double";
}

static const char *declare(const Interface *interface, const Type *type, bool is_const,
                           const char *declarator);

static const char *declare_function(const Interface *interface, const Type *function,
                                    const char *pointer) {
    TextBuilder out = {.arena = interface->arena};
    text_add_format(&out, "(%s)(%s", pointer, function->count ? "" : "void");
    for (uint32_t i = 0; i < function->count; i++)
        text_add_format(&out, "%s%s", i ? ", " : "",
                        c_declaration(interface, part_of(function, i), ""));
    text_add(&out, ")");
    return c_declaration(interface, element_of(function), text_finish(&out));
}

// C's declarations read from the name outwards, so each level wraps the declarator.
static const char *declare(const Interface *interface, const Type *type, bool is_const,
                           const char *declarator) {
    Arena *arena = interface->arena;
    const char *qualifier = is_const ? "const " : "";
    Form form = form_of(interface, type);
    if (form == FORM_ARRAY) {
        bool is_pointer = declarator[0] == '*';
        return declare(interface, element_of(type), is_const,
                       arena_format(arena, "%s%s%s[%" PRIu64 "]", is_pointer ? "(" : "", declarator,
                                    is_pointer ? ")" : "", type->length));
    }
    if (form != FORM_POINTER && form != FORM_FUNCTION)
        return arena_format(arena, "%s%s%s%s", qualifier, specifier(interface, type),
                            declarator[0] ? " " : "", declarator);
    const char *pointer = arena_format(arena, "*%s%s", qualifier, declarator);
    if (form == FORM_FUNCTION)
        return declare_function(interface, function_of(interface, type), pointer);
    return declare(interface, target_of(type), type->permission != UNIQUE, pointer);
}

const char *c_declaration(const Interface *interface, const Type *type, const char *declarator) {
    return declare(interface, type, false, declarator);
}

static void write_statuses(TextBuilder *out) {
    text_add(out, "\n/* What a function that catches panics returns, in every Cursive library. */\n"
                  "#ifndef CURSIVE_OK\n");
    for (int i = 0; i < STATUS_NAME_COUNT; i++)
        text_add_format(out, "#define CURSIVE_%s %d /* %s */\n", STATUS_NAMES[i].name, i,
                        STATUS_NAMES[i].meaning);
    text_add(out, "#endif\n");
}

// The width of C's own enum is the compiler's choice, and its constants must fit an `int`.
static void write_enum(TextBuilder *out, const Definition *definition) {
    const char *name = definition->name;
    bool fits_int = true;
    VEC_EACH(variant, definition->members) fits_int &= variant->value <= INT32_MAX;
    text_add(out, "\n");
    comment_write_block(out, "", definition->comment);
    uint32_t bits = type_bits(definition->type);
    text_add_format(out, "typedef uint%u_t %s;\n%s", bits, name, fits_int ? "enum {\n" : "");
    VEC_EACH(variant, definition->members) {
        comment_write_block(out, fits_int ? "    " : "", variant->comment);
        if (fits_int)
            text_add_format(out, "    %s = %" PRIu64 ",\n", variant->name, variant->value);
        else
            text_add_format(out, "#define %s UINT%u_C(%" PRIu64 ")\n", variant->name, bits,
                            variant->value);
    }
    if (fits_int) text_add(out, "};\n");
}

static const char *keyword_of(const Definition *definition) {
    return definition->form == FORM_UNION ? "union" : "struct";
}

static void write_typedef(TextBuilder *out, const Definition *definition) {
    if (!has_fields(definition)) comment_write_block(out, "", definition->comment);
    text_add_format(out, "typedef %s %s %s;\n", keyword_of(definition), definition->name,
                    definition->name);
}

// Microsoft's compiler has no `__extension__`, and gives a size to a struct that has nothing in it.
static void write_fields_for_windows(TextBuilder *out, const Interface *interface,
                                     const Definition *definition) {
    VEC_EACH(field, definition->members) {
        if (!field->type->layout.size && field->type->layout.align == 1) continue;
        comment_write_block(out, "    ", field->comment);
        text_add_format(out, "    %s;\n", c_declaration(interface, field->type, field->name));
    }
    if (!definition->type->layout.size) text_add(out, "    char nothing;\n");
    text_add(out, "};\n");
}

static bool is_for_windows(const Interface *interface) {
    return target_is_windows(interface->program->target);
}

// Its size in C is the one that it has in Cursive.
static bool keeps_size(const Interface *interface, const Definition *definition) {
    return definition->type->layout.size || !is_for_windows(interface);
}

static void write_fields(TextBuilder *out, const Interface *interface,
                         const Definition *definition) {
    text_add(out, "\n");
    comment_write_block(out, "", definition->comment);
    text_add_format(out, "%s %s {\n", keyword_of(definition), definition->name);
    if (is_for_windows(interface)) {
        write_fields_for_windows(out, interface, definition);
        return;
    }
    VEC_EACH(field, definition->members) {
        comment_write_block(out, "    ", field->comment);
        text_add_format(out, "    %s%s;\n", field->type->layout.size ? "" : "__extension__ ",
                        c_declaration(interface, field->type, field->name));
    }
    // C++ would give a byte to one with no fields.
    if (!definition->members.count) text_add(out, "    __extension__ char nothing[0];\n");
    text_add(out, "};\n");
}

// Clang warns that C++ would give it a size, which the header's assertion shows to be untrue.
static void write_empty(TextBuilder *out, const Interface *interface,
                        const Definition *definition) {
    text_add(out, "\n#ifdef __clang__\n#pragma clang diagnostic push\n"
                  "#pragma clang diagnostic ignored \"-Wextern-c-compat\"\n#endif");
    write_fields(out, interface, definition);
    text_add(out, "#ifdef __clang__\n#pragma clang diagnostic pop\n#endif\n");
}

// Another library's header may have the very same type, such as one of a package that both use.
static void write_once(TextBuilder *out, const Interface *interface, const Definition *definition) {
    TextBuilder body = {.arena = out->arena}, names = {.arena = out->arena};
    if (definition->form == FORM_ENUM)
        write_enum(&body, definition);
    else if (definition->type->layout.size || is_for_windows(interface))
        write_fields(&body, interface, definition);
    else
        write_empty(&body, interface, definition);
    VEC_EACH(member, definition->members)
        text_add_format(&names, "%s;",
                        member->type ? c_declaration(interface, member->type, member->name)
                                     : member->name);
    const char *guard = arena_format(
        out->arena, "CURSIVE_TYPE_%s_%s", definition->name,
        type_fingerprint(interface->program, out->arena, definition->type, text_finish(&names)));
    text_add_format(out, "\n#ifndef %s\n#define %s%s#endif\n", guard, guard, text_finish(&body));
}

static void write_definitions(TextBuilder *out, const Interface *interface) {
    TextBuilder typedefs = {.arena = out->arena};
    VEC_EACH(item, interface->definitions)
        if ((*item)->form == FORM_ENUM)
            write_once(out, interface, *item);
        else if (!is_declared_elsewhere((*item)->type))
            write_typedef(&typedefs, *item);
    if (typedefs.length) text_add_format(out, "\n%s", text_finish(&typedefs));
    VEC_EACH(item, interface->definitions)
        if (has_fields(*item)) write_once(out, interface, *item);
}

static void write_assertions(TextBuilder *out, const Interface *interface) {
    TextBuilder sizes = {.arena = out->arena};
    VEC_EACH(item, interface->definitions)
        if (has_fields(*item) && keeps_size(interface, *item))
            text_add_format(&sizes, "CURSIVE_ASSERT_SIZE(%s, %" PRIu64 ");\n", (*item)->name,
                            (*item)->type->layout.size);
    if (!sizes.length) return;
    text_add_format(
        out,
        "\n#if defined(__cplusplus) && __cplusplus >= 201103L\n"
        "#define CURSIVE_ASSERT_SIZE(T, n) static_assert(sizeof(T) == n, \"the size of \" #T)\n"
        "#elif defined(__STDC_VERSION__) && __STDC_VERSION__ >= 201112L\n"
        "#define CURSIVE_ASSERT_SIZE(T, n) _Static_assert(sizeof(T) == n, \"the size of \" #T)\n"
        "#endif\n#ifdef CURSIVE_ASSERT_SIZE\n%s#undef CURSIVE_ASSERT_SIZE\n#endif\n",
        text_finish(&sizes));
}

static void add_parameter(TextBuilder *out, const char *parameter) {
    text_add_format(out, "%s%s", out->length ? ",\n" : "\n", parameter);
}

static void add_argument(TextBuilder *out, const Interface *interface, const Argument *argument) {
    const Type *type = argument->type;
    const char *pointer = arena_format(out->arena, "*%s", argument->name);
    if (argument->kind == CROSSING_VALUE)
        add_parameter(out, c_declaration(interface, type, argument->name));
    else if (argument->is_text)
        add_parameter(out, arena_format(out->arena, "const char %s", pointer));
    else if (argument->kind == CROSSING_POINTER && type->kind == TYPE_ARRAY && !type->length)
        add_parameter(out, declare(interface, element_of(type), !argument->is_writable, pointer));
    else if (argument->kind == CROSSING_POINTER && type->kind == TYPE_ARRAY)
        add_parameter(out, declare(interface, type, !argument->is_writable, argument->name));
    else
        add_parameter(out, declare(interface, type, !argument->is_writable, pointer));
    if (argument->kind == CROSSING_ITEMS)
        add_parameter(out, arena_format(out->arena, "size_t %s", argument->length_name));
}

// Each parameter starts a line.
static const char *prototype(const Interface *interface, const Export *export) {
    Arena *arena = interface->arena;
    TextBuilder parameters = {.arena = arena};
    VEC_EACH(argument, export->arguments) add_argument(&parameters, interface, argument);
    if (export->catches && export->result)
        add_parameter(&parameters, c_declaration(interface, export->result,
                                                 arena_format(arena, "*%s", export->result_name)));
    const char *call = arena_format(arena, "%s(%s)", export->symbol,
                                    parameters.length ? text_finish(&parameters) : "void");
    if (export->catches) return arena_format(arena, "int32_t %s", call);
    if (export->result) return c_declaration(interface, export->result, call);
    if (!export->never_returns) return arena_format(arena, "void %s", call);
    return arena_format(
        arena, "%s void %s",
        is_for_windows(interface) ? "__declspec(noreturn)" : "__attribute__((__noreturn__))", call);
}

static void write_export(TextBuilder *out, const Interface *interface, const Export *export) {
    const char *comment = export->comment, *text = prototype(interface, export);
    if (export->catches)
        comment =
            comment_with(out->arena, comment, "Returns CURSIVE_OK, or the status of a failure.");
    text_add(out, "\n");
    comment_write_block(out, "", comment);
    const char *line = replaced(out->arena, replaced(out->arena, text, ",\n", ", "), "\n", "");
    text_add_format(out, "%s;\n",
                    strlen(line) < COLUMNS ? line : replaced(out->arena, text, "\n", "\n    "));
}

Text bindings_header(Arena *arena, const Program *program) {
    const Interface *interface = c_interface(arena, program);
    const char *name = interface->name;
    TextBuilder out = {.arena = arena};
    text_add_format(&out,
                    "/* The Cursive library `%s`. Each build writes this file again. */\n"
                    "#ifndef CURSIVE_LIBRARY_%s_H\n#define CURSIVE_LIBRARY_%s_H\n\n"
                    "#include <stdbool.h>\n#include <stddef.h>\n#include <stdint.h>\n",
                    name, name, name);
    write_statuses(&out);
    text_add(&out, "\n#ifdef __cplusplus\nextern \"C\" {\n#endif\n");
    write_definitions(&out, interface);
    write_assertions(&out, interface);
    VEC_EACH(export, interface->exports) write_export(&out, interface, export);
    if (interface->last_error)
        text_add_format(&out,
                        "\n/** The message of this thread's last failure, until its next. */\n"
                        "const char *%s(void);\n",
                        interface->last_error);
    text_add(&out, "\n#ifdef __cplusplus\n}\n#endif\n\n#endif\n");
    return (Text){text_finish(&out), out.length};
}
