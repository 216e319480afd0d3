// A module for TypeScript on Node.js, and the C of the addon that it calls. The module checks each
// value and writes it as bytes, with a codec of support/typescript.ts, so the addon knows no types
// of JavaScript's: it is given one frame, which holds the result and the arguments, and the slices.
#include "base/digest.h"
#include "bindings/c_thunks.h"
#include "bindings/wrapper.h"

#include <inttypes.h>

static bool is_reserved(const char *name, Role role) {
    if (role == ROLE_FIELD || role == ROLE_VARIANT) return false;
    return is_among(" arguments await break case catch class const continue debugger default delete"
                    " do else enum eval export extends false finally for function if implements"
                    " import in instanceof interface let new null package private protected public"
                    " return static super switch this throw true try typeof undefined var void"
                    " while with yield ",
                    name) ||
           (role != ROLE_PARAMETER &&
            is_among(" Array ArrayBuffer ArrayBufferView ArrayLike BigInt BigInt64Array"
                     " BigUint64Array CursiveError DataView Error Float32Array Float64Array"
                     " Int16Array Int32Array Int8Array Math Number Object Pointer RangeError Ref"
                     " String TextEncoder TypeError Uint16Array Uint32Array Uint8Array exports"
                     " module require ",
                     name));
}

// All of the module's own names start with `_`, or are reserved.
static const Naming NAMING = {{[ROLE_TYPE] = CASE_PASCAL,
                               [ROLE_VARIANT] = CASE_PASCAL,
                               [ROLE_FIELD] = CASE_CAMEL,
                               [ROLE_FUNCTION] = CASE_CAMEL,
                               [ROLE_PARAMETER] = CASE_CAMEL},
                              .is_reserved = is_reserved};

static const char *judge(const Interface *interface, const Type *type) {
    const uint64_t largest_exact = ((uint64_t)1 << 53) - 1;
    Form form = form_of(interface, type);
    if (form == FORM_FUNCTION) return "Node.js cannot make or call a pointer to a function";
    if (form == FORM_UNION) return "JavaScript has no fields that share their bytes";
    if (form == FORM_FLOAT && type_bits(type) == 16) return "Node.js has no `f16`";
    for (uint32_t i = 0; form == FORM_ENUM && i < type->count; i++)
        if (type_tag(type, i) > largest_exact) return "a value of its enum is no `number`";
    return NULL;
}

static const char *obstacle_in_call(const Interface *interface, const Export *export) {
    VEC_EACH(argument, export->arguments)
        if (argument->kind == CROSSING_ITEMS && !argument->type->layout.size)
            return "a buffer cannot count items of no size";
    return obstacle_in_export(interface, export, judge);
}

static const char *pointer_class(const Interface *interface, const Type *pointer) {
    const Definition *target = definition_of(interface, target_of(pointer));
    return target && target->form == FORM_OPAQUE ? target->name : "Pointer";
}

static const char *spell(const Interface *interface, const Type *type);

static const char *spell_array_of(const Interface *interface, const Type *item) {
    bool is_choice = item->kind == TYPE_RAW_POINTER;
    return arena_format(interface->arena, "%s%s%s[]", is_choice ? "(" : "", spell(interface, item),
                        is_choice ? ")" : "");
}

static const char *spell(const Interface *interface, const Type *type) {
    switch (form_of(interface, type)) {
    case FORM_INTEGER: return type_bits(type) < 64 || is_size(type) ? "number" : "bigint";
    case FORM_FLOAT: return "number";
    case FORM_BOOL: return "boolean";
    case FORM_CHAR: return "string";
    case FORM_POINTER:
        return arena_format(interface->arena, "%s | null", pointer_class(interface, type));
    case FORM_ARRAY: return spell_array_of(interface, element_of(type));
    case FORM_VOID:
    case FORM_FUNCTION: // Neither is ever spelt.
    case FORM_ENUM:
    case FORM_RECORD:
    case FORM_UNION:
    case FORM_OPAQUE: break;
    }
    return definition_of(interface, type)->name;
}

static const char *codec(const Interface *interface, const Type *type) {
    Arena *arena = interface->arena;
    Form form = form_of(interface, type);
    if (form == FORM_POINTER)
        return arena_format(arena, "_address(%s)", pointer_class(interface, type));
    if (form == FORM_ARRAY)
        return arena_format(arena, "_array(%s, %" PRIu64 ")", codec(interface, element_of(type)),
                            type->length);
    if (form >= FORM_ENUM) return arena_format(arena, "_type%s", spell(interface, type));
    return arena_format(arena, "_%s", type_name(interface->program, arena, type));
}

static void write_codec(TextBuilder *out, const Interface *interface,
                        const Definition *definition) {
    const char *name = definition->name;
    const Type *type = definition->type;
    text_add(out, "\n");
    if (definition->form == FORM_ENUM) {
        const char *tag = type_bits(type) < 64 ? sized_name(out->arena, type) : "usize";
        text_add_format(out, "const _type%s = _enum<%s>(\"%s\", %s, _%s);\n", name, name, name,
                        name, tag);
        return;
    }
    TextBuilder fields = {.arena = out->arena};
    VEC_EACH(field, definition->members)
        list_add(&fields, "[\"%s\", %s, %" PRIu64 "]", field->name, codec(interface, field->type),
                 field->value);
    list_write(out, "",
               arena_format(out->arena, "const _type%s = _record<%s>(%" PRIu64 ", [", name, name,
                            type->layout.size),
               &fields, "]);");
}

static void write_definition(TextBuilder *out, const Interface *interface,
                             const Definition *definition) {
    text_add(out, "\n");
    comment_write_block(out, "", definition->comment);
    // The private member keeps one class of pointer from passing for another.
    if (definition->form == FORM_OPAQUE) {
        text_add_format(
            out,
            "export class %s extends Pointer {\n    declare private readonly kind: never;\n}\n",
            definition->name);
        return;
    }
    text_add_format(out, "export %s %s {\n", definition->form == FORM_ENUM ? "enum" : "interface",
                    definition->name);
    VEC_EACH(member, definition->members) {
        comment_write_block(out, "    ", member->comment);
        if (has_fields(definition))
            text_add_format(out, "    %s: %s;\n", member->name, spell(interface, member->type));
        else
            text_add_format(out, "    %s = %" PRIu64 ",\n", member->name, member->value);
    }
    text_add(out, "}\n");
    write_codec(out, interface, definition);
}

static bool needs_ref(const Argument *argument) {
    return argument->kind == CROSSING_POINTER && argument->is_writable &&
           argument->type->kind != TYPE_ARRAY && argument->type->kind != TYPE_RECORD;
}

// With ` | ` after it. Empty if the items have none.
static const char *typed_array(Arena *arena, const Type *item) {
    if (item->kind == TYPE_FLOAT) return arena_format(arena, "Float%uArray | ", type_bits(item));
    if (item->kind != TYPE_INTEGER || is_size(item) || type_bits(item) > 64) return "";
    return arena_format(arena, "%s%s%uArray | ", type_bits(item) == 64 ? "Big" : "",
                        type_is_signed(item) ? "Int" : "Uint", type_bits(item));
}

static const char *spell_argument(const Interface *interface, const Argument *argument) {
    Arena *arena = interface->arena;
    const Type *type = argument->type;
    if (argument->is_text) return "string";
    if (needs_ref(argument)) return arena_format(arena, "Ref<%s>", spell(interface, type));
    if (argument->kind != CROSSING_ITEMS) {
        if (type->kind != TYPE_ARRAY || argument->is_writable) return spell(interface, type);
        type = element_of(type);
    }
    return arena_format(arena, "%s%s%s", typed_array(arena, type),
                        argument->is_writable ? "" : "readonly ", spell_array_of(interface, type));
}

// Where each argument is: its offset in the frame, or for a slice its number among the buffers.
typedef struct {
    uint64_t *places;
    uint64_t size;
    uint32_t slice_count;
} Frame;

// It is never empty, since even an argument of no size needs an address.
static Frame frame_of(Arena *arena, const Export *export) {
    Frame frame = {NEW_ARRAY(arena, uint64_t, export->arguments.count + 1),
                   .size = export->result ? export->result->layout.size : 0};
    for (uint32_t i = 0; i < export->arguments.count; i++) {
        const Argument *argument = &export->arguments.items[i];
        if (argument->kind == CROSSING_ITEMS) {
            frame.places[i] = ++frame.slice_count;
        } else {
            frame.places[i] = align_up(frame.size, argument->type->layout.align);
            frame.size = frame.places[i] + argument->type->layout.size;
        }
    }
    frame.size += !frame.size;
    return frame;
}

static void write_argument(TextBuilder *out, const Interface *interface, const Argument *argument,
                           uint64_t place) {
    const char *name = argument->name, *item = codec(interface, argument->type);
    if (needs_ref(argument)) item = arena_format(out->arena, "_ref(%s)", item);
    if (argument->is_text)
        text_add_format(out, "        .text(\"%s\", %s)\n", name, name);
    else if (argument->kind == CROSSING_ITEMS)
        text_add_format(out, "        .items(\"%s\", %s, %s, %s)\n", name, name, item,
                        argument->is_writable ? "true" : "false");
    else
        text_add_format(out, "        .%s(\"%s\", %s, %s, %" PRIu64 ")\n",
                        argument->is_writable ? "unique" : "value", name, name, item, place);
}

static void write_export(TextBuilder *out, const Interface *interface, const Export *export,
                         const Frame *frame, uint32_t index) {
    Arena *arena = out->arena;
    TextBuilder parameters = {.arena = arena};
    VEC_EACH(argument, export->arguments)
        list_add(&parameters, "%s: %s", argument->name, spell_argument(interface, argument));
    text_add(out, "\n");
    comment_write_block(out, "",
                        export->catches ? comment_with(arena, export->comment,
                                                       "@throws {CursiveError} If it panics.")
                                        : export->comment);
    list_write(
        out, "", arena_format(arena, "export function %s(", export->name), &parameters,
        arena_format(arena, "): %s {", export->result ? spell(interface, export->result) : "void"));
    text_add_format(out, "    return new _Call(%" PRIu64 ")\n", frame->size);
    for (uint32_t i = 0; i < export->arguments.count; i++)
        write_argument(out, interface, &export->arguments.items[i], frame->places[i]);
    text_add_format(out, "        .run(%u, %s);\n}\n", index,
                    export->result ? codec(interface, export->result) : "_nothing");
}

static void write_thunk(TextBuilder *out, const Interface *c, const Export *export,
                        const Frame *frame) {
    Arena *arena = out->arena;
    TextBuilder arguments = {.arena = arena};
    for (uint32_t i = 0; i < export->arguments.count; i++) {
        const Argument *argument = &export->arguments.items[i];
        uint64_t place = frame->places[i];
        if (argument->kind == CROSSING_ITEMS) {
            list_add(&arguments, "(void *)cursive_at[%" PRIu64 "].first", place);
            list_add(&arguments, "cursive_at[%" PRIu64 "].size / %" PRIu64, place,
                     argument->type->layout.size);
        } else {
            const char *address = arena_format(arena, "(cursive_at->first + %" PRIu64 ")", place);
            list_add(&arguments, "%s", c_argument_at(c, argument, address));
        }
    }
    c_declare_callee(out, export);
    text_add_format(out, "\nstatic int32_t cursive_call_%s(const cursive_bytes *cursive_at) {\n%s",
                    export->symbol, arguments.length ? "" : "    (void)cursive_at;\n");
    c_write_call(out, c, export, &arguments, "cursive_at->first");
    text_add(out, "}\n");
}

static void begin_addon(Wrapper *wrapper, const Interface *c) {
    const char *stem = wrapper->stem, *folder = wrapper->build_folder;
    comment_write_lines(&wrapper->addon, "//", wrapper_notice(wrapper));
    text_add_format(
        &wrapper->addon,
        "// This is the addon that the module loads. In this folder, it is made by:\n//\n"
        "//     cc -O2 -shared -fPIC -o '%s.node' '%s%s' -I '%s/include' '%s/lib/lib%s.a'%s\n\n"
        "%s\n// Hidden, so that no function of Node's can take the place of an export.\n"
        "#pragma GCC visibility push(hidden)\n#include \"%s.h\"\n"
        "#pragma GCC visibility pop\n\n%s",
        stem, stem, wrapper->host->addon_extension, folder, folder, c->name,
        c_link_options(c, '\''), SUPPORT_ADDON, c->name, c_message_function(c));
}

// The module calls by number, so it must have the addon that was written with it.
static void write_pairing(Wrapper *wrapper, const char *symbols) {
    const char *digest = digest_of(wrapper->arena, text_of(symbols));
    text_add_format(&wrapper->addon,
                    "\nstatic const char *cursive_pairing(void) {\n    return \"%s\";\n}\n",
                    digest);
    text_add_format(&wrapper->text,
                    "\nif (_addon.pairing !== \"%s\") {\n"
                    "    throw new Error(\"%s.node is for another version of the library; make it "
                    "again\");\n}\n",
                    digest, wrapper->stem);
}

static void write_exports(Wrapper *wrapper, const Interface *interface, const Interface *c) {
    TextBuilder table = {.arena = wrapper->arena}, symbols = {.arena = wrapper->arena};
    uint32_t count = 0;
    VEC_EACH(export, interface->exports) {
        const char *obstacle = obstacle_in_call(interface, export);
        if (obstacle) {
            text_add_format(&wrapper->text, "\n// %s\n", leave_out(wrapper, export, obstacle));
            continue;
        }
        Frame frame = frame_of(wrapper->arena, export);
        write_export(&wrapper->text, interface, export, &frame, count++);
        write_thunk(&wrapper->addon, c, export, &frame);
        list_add(&symbols, "%s", export->fingerprinted);
        text_add_format(&table, "        {cursive_call_%s, %" PRIu64 ", %u},\n", export->symbol,
                        frame.size, frame.slice_count);
    }
    text_add_format(&wrapper->addon,
                    "\nstatic const cursive_export *cursive_export_at(uint32_t index) {\n"
                    "    static const cursive_export cursive_exports[] = {\n%s"
                    "        {NULL, 0, 0},\n    };\n"
                    "    return index < %u ? &cursive_exports[index] : NULL;\n}\n",
                    text_finish(&table), count);
    write_pairing(wrapper, text_finish(&symbols));
}

void write_typescript(Wrapper *wrapper) {
    const Interface *interface = interface_describe(wrapper->arena, wrapper->program, &NAMING);
    const Interface *c = c_interface(wrapper->arena, wrapper->program);
    TextBuilder *out = &wrapper->text;
    comment_write_lines(out, "//", wrapper_notice(wrapper));
    text_add_format(out, "\n%sconst _addon = require(\"./%s.node\");\n", SUPPORT_TYPESCRIPT,
                    wrapper->stem);
    // A record's codec may name the class of a pointer that it holds.
    VEC_EACH(item, interface->definitions)
        if ((*item)->form == FORM_OPAQUE) write_definition(out, interface, *item);
    VEC_EACH(item, interface->definitions)
        if ((*item)->form != FORM_OPAQUE && is_bound(interface, *item, judge))
            write_definition(out, interface, *item);
    begin_addon(wrapper, c);
    write_exports(wrapper, interface, c);
}
