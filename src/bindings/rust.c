// A module for Rust. Its types have the library's layouts and only its values, and references
// cannot overlap, so a function is safe unless it is given a raw pointer or a union.
#include "bindings/wrapper.h"

#include <inttypes.h>

static bool is_reserved(const char *name, Role role) {
    return is_among(" Self abstract as async await become box break const continue crate do dyn"
                    " else enum extern false final fn for gen if impl in let loop macro match mod"
                    " move mut override priv pub ref return self static struct super trait true try"
                    " type typeof unsafe unsized use virtual where while yield ",
                    name) ||
           (role != ROLE_FIELD && role != ROLE_VARIANT &&
            is_among(" CursiveError Err FnOnce None Ok Option Result Some String cursive_catch"
                     " cursive_message std str sys ",
                     name));
}

static const Naming NAMING = {{[ROLE_FIELD] = CASE_PUBLIC, [ROLE_PARAMETER] = CASE_PUBLIC},
                              .is_reserved = is_reserved};

static const char *judge(const Interface *interface, const Type *type) {
    Form form = form_of(interface, type);
    if (form == FORM_UNION && !type->count) return "Rust has no union without fields";
    return form == FORM_FLOAT && type_bits(type) == 16 ? "stable Rust has no `f16`" : NULL;
}

static const char *judge_safety(const Interface *interface, const Type *type) {
    Form form = form_of(interface, type);
    if (form == FORM_UNION) return "Each union must hold the field that the library expects.";
    return form == FORM_POINTER ? "Each raw pointer must be one that the library expects." : NULL;
}

// Rust cannot compare or print a union, and warns of comparing functions.
static const char *judge_deriving(const Interface *interface, const Type *type) {
    Form form = form_of(interface, type);
    return form == FORM_UNION || form == FORM_FUNCTION ? "Clone, Copy" : NULL;
}

static const char *spell(const Interface *interface, const Type *type);

static const char *spell_result(const Interface *interface, const Type *result) {
    if (type_is_unit(result)) return "";
    return arena_format(interface->arena, " -> %s",
                        result->kind == TYPE_NEVER ? "!" : spell(interface, result));
}

static const char *spell_function(const Interface *interface, const Type *type) {
    const Type *function = function_of(interface, type);
    TextBuilder parameters = {.arena = interface->arena};
    for (uint32_t i = 0; i < function->count; i++)
        list_add(&parameters, "%s", spell(interface, part_of(function, i)));
    const char *pointer =
        arena_format(interface->arena, "%sextern \"C\" fn(%s)%s",
                     verdict_on_type(interface, function, judge_safety) ? "unsafe " : "",
                     list_line(&parameters), spell_result(interface, element_of(function)));
    return function == type ? pointer : arena_format(interface->arena, "Option<%s>", pointer);
}

static const char *spell_pointer(const Interface *interface, const Type *type) {
    const Type *target = target_of(type);
    return arena_format(interface->arena, "*%s %s", type->permission == UNIQUE ? "mut" : "const",
                        verdict_on_type(interface, target, judge) ? "std::ffi::c_void"
                                                                  : spell(interface, target));
}

static const char *spell(const Interface *interface, const Type *type) {
    switch (form_of(interface, type)) {
    case FORM_VOID: return "std::ffi::c_void";
    case FORM_INTEGER:
    case FORM_FLOAT:
    case FORM_BOOL:
    case FORM_CHAR: return type_name(interface->program, interface->arena, type);
    case FORM_POINTER: return spell_pointer(interface, type);
    case FORM_FUNCTION: return spell_function(interface, type);
    case FORM_ARRAY:
        return arena_format(interface->arena, "[%s; %" PRIu64 "]",
                            spell(interface, element_of(type)), type->length);
    case FORM_ENUM:
    case FORM_RECORD:
    case FORM_UNION:
    case FORM_OPAQUE: break;
    }
    return definition_of(interface, type)->name;
}

// Rust would take an indented line for a test.
static void write_comment(TextBuilder *out, const char *prefix, const char *comment) {
    comment_write_lines(out, prefix, comment_flush_left(out->arena, comment));
}

static void write_heading(TextBuilder *out, const Interface *interface,
                          const Definition *definition) {
    const char *name = definition->name;
    if (definition->form == FORM_ENUM) {
        text_add_format(out,
                        "#[repr(u%u)]\n#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]\n"
                        "pub enum %s {\n",
                        type_bits(definition->type), name);
    } else if (definition->form == FORM_OPAQUE) {
        text_add_format(out,
                        "#[repr(C)]\npub struct %s {\n"
                        "    opaque: std::marker::PhantomData<*mut u8>,\n",
                        name);
    } else {
        const char *traits = verdict_on_type(interface, definition->type, judge_deriving);
        text_add_format(out, "#[repr(C)]\n#[derive(%s)]\npub %s %s {\n",
                        traits ? traits : "Clone, Copy, Debug, PartialEq",
                        definition->form == FORM_UNION ? "union" : "struct", name);
    }
}

static void write_definition(TextBuilder *out, const Interface *interface,
                             const Definition *definition) {
    text_add(out, "\n");
    write_comment(out, "///", definition->comment);
    write_heading(out, interface, definition);
    VEC_EACH(member, definition->members) {
        write_comment(out, "    ///", member->comment);
        if (has_fields(definition))
            text_add_format(out, "    pub %s: %s,\n", member->name, spell(interface, member->type));
        else
            text_add_format(out, "    %s = %" PRIu64 ",\n", member->name, member->value);
    }
    text_add(out, "}\n");
}

// The lists that one export needs.
typedef struct {
    TextBuilder parameters, raw_parameters, arguments;
    const char *hazard; // What the caller must see to, or NULL.
} Lists;

static void add_argument(Lists *lists, const Interface *interface, const Argument *argument) {
    Arena *arena = interface->arena;
    const char *name = argument->name, *type = spell(interface, argument->type);
    const char *reference = argument->is_writable ? "&mut " : "&";
    if (!lists->hazard) lists->hazard = verdict_on_type(interface, argument->type, judge_safety);
    if (argument->kind != CROSSING_ITEMS) {
        if (argument->kind == CROSSING_VALUE) reference = "";
        list_add(&lists->parameters, "%s: %s%s", name, reference, type);
        list_add(&lists->raw_parameters, "%s: %s%s", name, reference, type);
        list_add(&lists->arguments, "%s", name);
        return;
    }
    list_add(&lists->parameters, "%s: %s%s", name, reference,
             argument->is_text ? "str" : arena_format(arena, "[%s]", type));
    list_add(&lists->raw_parameters, "%s: *%s %s", name, argument->is_writable ? "mut" : "const",
             type);
    list_add(&lists->raw_parameters, "%s: usize", argument->length_name);
    list_add(&lists->arguments, "%s.as_%sptr()", name, argument->is_writable ? "mut_" : "");
    list_add(&lists->arguments, "%s.len()", name);
}

// Writes the function to `out`, and the declaration that it calls to `raw`.
static void write_export(TextBuilder *out, TextBuilder *raw, const Interface *interface,
                         const Export *export) {
    Arena *arena = out->arena;
    Lists lists = {{.arena = arena}, {.arena = arena}, {.arena = arena}, NULL};
    VEC_EACH(argument, export->arguments) add_argument(&lists, interface, argument);
    const char *value = export->result ? spell(interface, export->result) : "()";
    const char *result = export->never_returns ? " -> !"
                         : export->result      ? spell_result(interface, export->result)
                                               : "";
    const char *raw_result = result, *comment = export->comment, *catcher = "";
    if (export->catches) {
        result = arena_format(arena, " -> Result<%s, CursiveError>", value);
        raw_result = " -> i32";
        catcher =
            arena_format(arena, "cursive_catch(|%s| ", export->result ? export->result_name : "_");
    }
    if (export->catches && export->result) {
        list_add(&lists.raw_parameters, "%s: *mut %s", export->result_name, value);
        list_add(&lists.arguments, "%s", export->result_name);
    }
    if (lists.hazard)
        comment = comment_with(arena, comment_with(arena, comment, "# Safety"), lists.hazard);
    text_add(out, "\n");
    write_comment(out, "///", comment);
    list_write(out, "",
               arena_format(arena, "pub %sfn %s(", lists.hazard ? "unsafe " : "", export->name),
               &lists.parameters, arena_format(arena, ")%s {", result));
    list_write(out, "    ", arena_format(arena, "unsafe { %ssys::%s(", catcher, export->name),
               &lists.arguments, export->catches ? ")) }" : ") }");
    text_add(out, "}\n");
    text_add_format(raw, "        #[link_name = \"%s\"]\n", export->fingerprinted);
    list_write(raw, "        ", arena_format(arena, "pub fn %s(", export->name),
               &lists.raw_parameters, arena_format(arena, ")%s;", raw_result));
}

static void write_declarations(TextBuilder *out, const Interface *interface, const char *raw) {
    text_add_format(out,
                    "\nmod sys {\n    #[allow(unused_imports)]\n    use super::*;\n\n"
                    "    #[link(name = \"%s\", kind = \"static\")]\n",
                    interface->name);
    VEC_EACH(package, interface->program->packages)
        VEC_EACH(library, (*package)->assembly->link)
            text_add_format(out, "    #[link(name = \"%s\")]\n", library->text);
    text_add_format(out, "    unsafe extern \"C\" {\n%s", raw);
    if (interface->last_error)
        text_add_format(out,
                        "        #[link_name = \"%s\"]\n"
                        "        pub fn cursive_message() -> *const std::ffi::c_char;\n",
                        interface->last_error);
    text_add(out, "    }\n}\n");
}

// Stable Rust has no attribute for a folder.
static void write_options(Wrapper *wrapper) {
    TextBuilder *out = &wrapper->text;
    text_add_format(out,
                    "//!\n//! In this folder, `rustc` needs these options:\n//!\n//! `-L '%s/lib'",
                    wrapper->build_folder);
    VEC_EACH(package, wrapper->program->packages)
        VEC_EACH(folder, (*package)->assembly->link_paths)
            text_add_format(out, " -L '%s' -C 'link-arg=-Wl,-rpath,%s'", folder->text,
                            folder->text);
    text_add(out, "`\n");
}

void write_rust(Wrapper *wrapper) {
    const Interface *interface = interface_describe(wrapper->arena, wrapper->program, &NAMING);
    TextBuilder *out = &wrapper->text, raw = {.arena = wrapper->arena};
    comment_write_lines(out, "//!", wrapper_notice(wrapper));
    write_options(wrapper);
    text_add(out, "\n// The names are Cursive's, and so are the layouts of `char` and `i128`.\n"
                  "#![allow(dead_code, nonstandard_style, improper_ctypes, "
                  "improper_ctypes_definitions)]\n");
    if (interface->last_error) text_add_format(out, "\n%s", SUPPORT_RUST);
    VEC_EACH(item, interface->definitions)
        if (is_bound(interface, *item, judge)) write_definition(out, interface, *item);
    VEC_EACH(export, interface->exports) {
        const char *obstacle = obstacle_in_export(interface, export, judge);
        if (obstacle)
            text_add_format(out, "\n// %s\n", leave_out(wrapper, export, obstacle));
        else
            write_export(out, &raw, interface, export);
    }
    write_declarations(out, interface, text_finish(&raw));
}
