// A package for Go, on cgo, laid out as gofmt would have it. Its types have the library's layouts.
// Each export is reached through a few lines of C, which spare cgo from knowing those types.
#include "bindings/c_thunks.h"
#include "bindings/wrapper.h"

#include <ctype.h>
#include <inttypes.h>
#include <string.h>

static const char KEYWORDS[] =
    " break case chan const continue default defer else fallthrough for func go goto if import"
    " interface map package range return select struct switch type var ";

// What the package exports starts with a capital, and its helpers start with `cursive`.
static bool is_reserved(const char *name, Role role) {
    if (role == ROLE_FIELD) return false;
    return is_among(KEYWORDS, name) || is_among(" C err nil ", name) ||
           strncasecmp(name, "cursive", strlen("cursive")) == 0;
}

static const Naming NAMING = {{[ROLE_TYPE] = CASE_PASCAL,
                               [ROLE_VARIANT] = CASE_PASCAL,
                               [ROLE_FIELD] = CASE_PASCAL,
                               [ROLE_FUNCTION] = CASE_PASCAL,
                               [ROLE_PARAMETER] = CASE_CAMEL},
                              is_reserved,
                              .variant_joint = "_"};

static const char *judge(const Interface *interface, const Type *type) {
    Form form = form_of(interface, type);
    if (form == FORM_FUNCTION) return "cgo cannot make or call a pointer to a function";
    if (form == FORM_FLOAT && type_bits(type) == 16) return "Go has no `f16`";
    if (form == FORM_INTEGER && type_bits(type) > 64) return "Go has no 128-bit integers";
    return type->layout.size ? NULL : "Go lays out types of no size as C does not";
}

static const char *judge_validity(const Interface *interface, const Type *type) {
    Form form = form_of(interface, type);
    return form == FORM_ENUM || form == FORM_CHAR ? "is not a value of its type" : NULL;
}

static const char *spell_integer(Arena *arena, const Type *type) {
    const char *sign = type_is_signed(type) ? "" : "u";
    if (is_size(type)) return arena_format(arena, "%sint", sign);
    return is_byte(type) ? "byte" : arena_format(arena, "%sint%u", sign, type_bits(type));
}

static const char *spell(const Interface *interface, const Type *type) {
    Arena *arena = interface->arena;
    switch (form_of(interface, type)) {
    case FORM_INTEGER: return spell_integer(arena, type);
    case FORM_FLOAT: return arena_format(arena, "float%u", type_bits(type));
    case FORM_BOOL: return "bool";
    case FORM_CHAR: return "rune";
    case FORM_POINTER:
        return form_of(interface, target_of(type)) == FORM_OPAQUE
                   ? arena_format(arena, "*%s", spell(interface, target_of(type)))
                   : "unsafe.Pointer";
    case FORM_ARRAY:
        return arena_format(arena, "[%" PRIu64 "]%s", type->length,
                            spell(interface, element_of(type)));
    case FORM_VOID:
    case FORM_FUNCTION: // Neither is ever spelt.
    case FORM_ENUM:
    case FORM_RECORD:
    case FORM_UNION:
    case FORM_OPAQUE: break;
    }
    return definition_of(interface, type)->name;
}

// gofmt would rewrite an indented line.
static void write_comment(TextBuilder *out, const char *prefix, const char *comment) {
    comment_write_lines(out, prefix, comment_flush_left(out->arena, comment));
}

static void write_if(TextBuilder *out, const char *indent, const char *condition,
                     const char *statement) {
    text_add_format(out, "%sif %s {\n%s\t%s\n%s}\n", indent, condition, indent, statement, indent);
}

static void write_check(TextBuilder *out, const Interface *interface, const char *indent,
                        const Type *type, const char *value, const char *failure);

static void write_checks_of_items(TextBuilder *out, const Interface *interface, const char *indent,
                                  const Type *item, const char *items, const char *failure) {
    TextBuilder body = {.arena = out->arena};
    write_check(&body, interface, arena_format(out->arena, "%s\t", indent), item, "item", failure);
    if (body.length)
        text_add_format(out, "%sfor _, item := range %s {\n%s%s}\n", indent, items,
                        text_finish(&body), indent);
}

// Writes code that runs `failure` if `value` is none that the type has in Cursive.
static void write_check(TextBuilder *out, const Interface *interface, const char *indent,
                        const Type *type, const char *value, const char *failure) {
    Form form = form_of(interface, type);
    if (form == FORM_UNION || !verdict_on_type(interface, type, judge_validity)) return;
    if (form == FORM_ARRAY)
        write_checks_of_items(out, interface, indent, element_of(type), value, failure);
    else if (form == FORM_CHAR)
        write_if(out, indent, arena_format(out->arena, "!cursiveIsChar(%s)", value), failure);
    else
        write_if(out, indent, arena_format(out->arena, "!%s.isValid()", value + (value[0] == '*')),
                 failure);
}

// gofmt aligns the columns of adjacent lines, so members with comments are set apart.
static void write_members(TextBuilder *out, const Interface *interface,
                          const Definition *definition) {
    bool is_spaced = false;
    int width = 0;
    VEC_EACH(member, definition->members) {
        is_spaced |= member->comment[0] != 0;
        if ((int)strlen(member->name) > width) width = (int)strlen(member->name);
    }
    VEC_EACH(member, definition->members) {
        if (is_spaced && member != definition->members.items) text_add(out, "\n");
        write_comment(out, "\t//", member->comment);
        text_add_format(out, "\t%-*s ", is_spaced ? 0 : width, member->name);
        if (has_fields(definition))
            text_add_format(out, "%s\n", spell(interface, member->type));
        else
            text_add_format(out, "%s = %" PRIu64 "\n", definition->name, member->value);
    }
}

static void write_enum(TextBuilder *out, const Interface *interface, const Definition *definition) {
    const char *name = definition->name;
    text_add_format(out, "uint%u\n\nconst (\n", type_bits(definition->type));
    write_members(out, interface, definition);
    TextBuilder variants = {.arena = out->arena};
    text_add_format(out, ")\n\nfunc (value %s) String() string {\n\tswitch value {\n", name);
    VEC_EACH(variant, definition->members) {
        text_add_format(out, "\tcase %s:\n\t\treturn \"%s\"\n", variant->name, variant->name);
        list_add(&variants, "%s", variant->name);
    }
    text_add_format(out,
                    "\t}\n\treturn cursiveUnnamed(\"%s\", uint64(value))\n}\n\n"
                    "func (value %s) isValid() bool {\n\tswitch value {\n\tcase %s:\n"
                    "\t\treturn true\n\t}\n\treturn false\n}\n",
                    name, name, list_line(&variants));
}

static void write_record(TextBuilder *out, const Interface *interface,
                         const Definition *definition) {
    text_add(out, "struct {\n");
    write_members(out, interface, definition);
    text_add(out, "}\n");
    if (!verdict_on_type(interface, definition->type, judge_validity)) return;
    text_add_format(out, "\nfunc (value *%s) isValid() bool {\n", definition->name);
    VEC_EACH(field, definition->members)
        write_check(out, interface, "\t", field->type,
                    arena_format(out->arena, "value.%s", field->name), "return false");
    text_add(out, "\treturn true\n}\n");
}

// Each field is a method that gives its address.
static void write_union(TextBuilder *out, const Interface *interface,
                        const Definition *definition) {
    Layout layout = definition->type->layout;
    text_add_format(out, "struct {\n\twords [%" PRIu64 "]uint%u\n}\n", layout.size / layout.align,
                    layout.align * 8);
    VEC_EACH(field, definition->members) {
        const char *type = spell(interface, field->type);
        text_add(out, "\n");
        write_comment(out, "//", field->comment);
        text_add_format(out,
                        "func (value *%s) %s() *%s {\n\treturn (*%s)(unsafe.Pointer(value))\n}\n",
                        definition->name, field->name, type, type);
    }
}

static void write_definition(TextBuilder *out, const Interface *interface,
                             const Definition *definition) {
    text_add(out, "\n");
    write_comment(out, "//", definition->comment);
    text_add_format(out, "type %s ", definition->name);
    if (definition->form == FORM_ENUM)
        write_enum(out, interface, definition);
    else if (definition->form == FORM_RECORD)
        write_record(out, interface, definition);
    else if (definition->form == FORM_UNION)
        write_union(out, interface, definition);
    else
        text_add(out, "struct {\n\t_ [0]func()\n\t_ byte\n}\n");
}

// The C type of an argument that cgo passes by value. Any other goes by its address.
static const char *scalar_type(const Interface *c, const Argument *argument) {
    Form form = form_of(c, argument->type);
    if (argument->kind != CROSSING_VALUE || form == FORM_POINTER || form > FORM_ENUM) return NULL;
    return form == FORM_ENUM ? "uint64_t" : c_declaration(c, argument->type, "");
}

static void write_thunk(TextBuilder *out, const Interface *c, const Export *export) {
    Arena *arena = out->arena;
    TextBuilder parameters = {.arena = arena}, arguments = {.arena = arena};
    for (uint32_t i = 0; i < export->arguments.count; i++) {
        const Argument *argument = &export->arguments.items[i];
        const char *name = arena_format(arena, "cursive_%u", i), *scalar = scalar_type(c, argument);
        list_add(&parameters, "%s%s%s", scalar ? scalar : "char", scalar ? " " : " *", name);
        list_add(&arguments, "%s", scalar ? name : c_argument_at(c, argument, name));
        if (argument->kind != CROSSING_ITEMS) continue;
        list_add(&parameters, "size_t %s_count", name);
        list_add(&arguments, "%s_count", name);
    }
    if (export->result) list_add(&parameters, "char *cursive_result");
    if (!parameters.length) list_add(&parameters, "void");
    c_declare_callee(out, export);
    text_add_format(out, "\nstatic int32_t cursive_call_%s(%s) {\n", export->symbol,
                    list_line(&parameters));
    c_write_call(out, c, export, &arguments, "cursive_result");
    text_add(out, "}\n");
}

// Only what the library may write is a pointer in Go.
static bool is_pointer(const Argument *argument) {
    return argument->kind == CROSSING_POINTER && argument->is_writable;
}

static const char *memory_of(Arena *arena, const Argument *argument) {
    const char *maker = argument->is_text                  ? "cursiveText("
                        : argument->kind == CROSSING_ITEMS ? "cursiveItems("
                        : is_pointer(argument)             ? "cursiveOne("
                                                           : "cursiveOne(&";
    return arena_format(arena, "%s%s)", maker, argument->name);
}

static const char *refusal(Arena *arena, const Export *export, const Argument *argument,
                           const char *status, const char *complaint) {
    return arena_format(arena, "return %s%s&CursiveError{Cursive%s, \"the argument %s of %s %s\"}",
                        export->result ? export->result_name : "", export->result ? ", " : "",
                        status, argument->name, export->name, complaint);
}

static void write_guard(TextBuilder *out, const Interface *interface, const Export *export,
                        const Argument *argument) {
    Arena *arena = out->arena;
    const char *name = argument->name;
    const char *invalid =
        refusal(arena, export, argument, "InvalidValue", "is not a value of its type");
    if (is_pointer(argument)) {
        write_if(out, "\t", arena_format(arena, "%s == nil", name),
                 refusal(arena, export, argument, "NullPointer", "is nil"));
        name = arena_format(arena, "*%s", name);
    }
    if (argument->is_text)
        write_if(out, "\t", arena_format(arena, "!cursiveIsText(%s)", name),
                 refusal(arena, export, argument, "InvalidUtf8", "is not UTF-8"));
    else if (argument->kind == CROSSING_ITEMS)
        write_checks_of_items(out, interface, "\t", argument->type, name, invalid);
    else
        write_check(out, interface, "\t", argument->type, name, invalid);
}

static bool is_callers_memory(const Argument *argument) {
    return argument->kind == CROSSING_ITEMS || is_pointer(argument);
}

static void write_overlap_guards(TextBuilder *out, const Export *export) {
    Arena *arena = out->arena;
    VEC_EACH(second, export->arguments) {
        for (const Argument *first = export->arguments.items; first < second; first++) {
            if (!is_callers_memory(first) || !is_callers_memory(second) ||
                !(first->is_writable || second->is_writable))
                continue;
            write_if(out, "\t",
                     arena_format(arena, "cursiveOverlap(%s, %s)", memory_of(arena, first),
                                  memory_of(arena, second)),
                     refusal(arena, export, first, "Overlap",
                             arena_format(arena, "overlaps %s", second->name)));
        }
    }
}

static const char *call_of_thunk(const Interface *c, const Export *export) {
    Arena *arena = c->arena;
    TextBuilder arguments = {.arena = arena};
    VEC_EACH(argument, export->arguments) {
        const char *scalar = scalar_type(c, argument);
        if (scalar)
            list_add(&arguments, "C.%s(%s)", scalar, argument->name);
        else
            list_add(&arguments, "%s.first", memory_of(arena, argument));
        if (argument->kind == CROSSING_ITEMS)
            list_add(&arguments, "%s.count", memory_of(arena, argument));
    }
    if (export->result) list_add(&arguments, "cursiveOne(&%s).first", export->result_name);
    return arena_format(arena, "C.cursive_call_%s(%s)", export->symbol, list_line(&arguments));
}

static void write_signature(TextBuilder *out, const Interface *interface, const Export *export,
                            bool can_fail) {
    TextBuilder parameters = {.arena = out->arena}, results = {.arena = out->arena};
    VEC_EACH(argument, export->arguments) {
        const char *lead = is_pointer(argument)               ? "*"
                           : argument->kind == CROSSING_ITEMS ? "[]"
                                                              : "";
        if (argument->is_text)
            list_add(&parameters, "%s string", argument->name);
        else
            list_add(&parameters, "%s %s%s", argument->name, lead,
                     spell(interface, argument->type));
    }
    if (export->result)
        list_add(&results, "%s %s", export->result_name, spell(interface, export->result));
    if (can_fail) list_add(&results, "err error");
    text_add_format(out, "func %s(%s) ", export->name, list_line(&parameters));
    if (results.length) text_add_format(out, "(%s) ", list_line(&results));
}

// It returns an error only if it can have one.
static void write_export(TextBuilder *out, const Interface *interface, const Interface *c,
                         const Export *export) {
    TextBuilder guards = {.arena = out->arena};
    VEC_EACH(argument, export->arguments) write_guard(&guards, interface, export, argument);
    write_overlap_guards(&guards, export);
    bool can_fail = export->catches || guards.length;
    text_add(out, "\n");
    write_comment(out, "//", export->comment);
    write_signature(out, interface, export, can_fail);
    text_add_format(out, "{\n%s", text_finish(&guards));
    if (export->catches)
        text_add_format(out, "\terr = cursiveCatch(func() C.int32_t {\n\t\treturn %s\n\t})\n",
                        call_of_thunk(c, export));
    else
        text_add_format(out, "\t%s\n", call_of_thunk(c, export));
    text_add(out, can_fail || export->result ? "\treturn\n}\n" : "}\n");
}

static void write_statuses(TextBuilder *out) {
    text_add(out, "\n// CursiveStatus is the kind of a failure, as in the library's C header.\n"
                  "type CursiveStatus int32\n\nconst (");
    Scope scope = {out->arena, .naming = &NAMING};
    for (int i = 1; i < STATUS_NAME_COUNT; i++) {
        char *name = arena_format(out->arena, "%s", STATUS_NAMES[i].name);
        for (char *letter = name; *letter; letter++) *letter = (char)tolower(*letter);
        text_add_format(out, "\n\t// %s\n\tCursive%s CursiveStatus = %d\n", STATUS_NAMES[i].meaning,
                        scope_claim(&scope, name, ROLE_TYPE), i);
    }
    text_add(out, ")\n");
}

static void write_preamble(Wrapper *wrapper, const Interface *c, const char *thunks) {
    TextBuilder *out = &wrapper->text;
    const char *name = c->name, *folder = wrapper->build_folder;
    bool is_taken = is_among(KEYWORDS, name) || is_among(" main ", name);
    text_add(out, "// Code generated by cursive bindings. DO NOT EDIT.\n\n");
    comment_write_lines(out, "//", wrapper_notice(wrapper));
    text_add_format(
        out,
        "package %s%s\n\n/*\n#cgo CFLAGS: \"-I${SRCDIR}/%s/include\"\n"
        "#cgo LDFLAGS: \"-L${SRCDIR}/%s/lib\" -l:lib%s.a%s\n#include \"%s.h\"\n\n%s%s*/\n"
        "import \"C\"\n\nimport (\n\t\"runtime\"\n\t\"strconv\"\n\t\"unicode/utf8\"\n"
        "\t\"unsafe\"\n)\n",
        name, is_taken ? "_" : "", folder, folder, name, c_link_options(c, '"'), name,
        c_message_function(c), thunks);
    write_statuses(out);
    text_add_format(out, "\n%s", SUPPORT_GO);
}

void write_go(Wrapper *wrapper) {
    Arena *arena = wrapper->arena;
    const Interface *interface = interface_describe(arena, wrapper->program, &NAMING);
    const Interface *c = c_interface(arena, wrapper->program);
    TextBuilder thunks = {.arena = arena}, body = {.arena = arena};
    VEC_EACH(item, interface->definitions)
        if (is_bound(interface, *item, judge)) write_definition(&body, interface, *item);
    VEC_EACH(export, interface->exports) {
        const char *obstacle = obstacle_in_export(interface, export, judge);
        if (obstacle) {
            text_add_format(&body, "\n// %s\n", leave_out(wrapper, export, obstacle));
        } else {
            write_thunk(&thunks, c, export);
            write_export(&body, interface, c, export);
        }
    }
    write_preamble(wrapper, c, text_finish(&thunks));
    text_add(&wrapper->text, text_finish(&body));
}
