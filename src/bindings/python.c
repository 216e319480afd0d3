// A module for Python, on ctypes. Each type has a codec of support/python.py, which checks values
// and turns them into bytes, and each export is a typed function around a description of its call.
#include "abi/abi.h"
#include "bindings/wrapper.h"

#include <inttypes.h>
#include <string.h>

static bool is_reserved(const char *name, Role role) {
    if (is_among(" False None True and as assert async await break class continue def del elif else"
                 " except finally for from global if import in is lambda nonlocal not or pass raise"
                 " return try while with yield ",
                 name))
        return true;
    if (role == ROLE_VARIANT || role == ROLE_PARAMETER) return false;
    // A field would hide what annotations name, and a dataclass would take `mro` to have a default.
    if (is_among(" Callable Pointer bool float int list mro str ", name)) return true;
    return role != ROLE_FIELD &&
           is_among(" Any AttributeError BaseException CursiveError Exception Generic ImportError"
                    " NotImplementedError OSError OverflowError Ref Sequence TypeError"
                    " ValueError all annotations bytearray bytes dict enumerate filter getattr"
                    " hasattr id isinstance len max memoryview min object range setattr slice super"
                    " tuple type vars zip ",
                    name);
}

// All of the module's own names start with `_`, or are reserved.
static const Naming NAMING = {{[ROLE_TYPE] = CASE_PUBLIC,
                               [ROLE_VARIANT] = CASE_UPPER,
                               [ROLE_FIELD] = CASE_PUBLIC,
                               [ROLE_FUNCTION] = CASE_PUBLIC,
                               [ROLE_PARAMETER] = CASE_PUBLIC},
                              is_reserved,
                              .fields_hide_types = true};

static bool has_ctype(const Interface *interface, const Type *type) {
    Form form = form_of(interface, type);
    if (form == FORM_FLOAT) return type_bits(type) > 16;
    return form != FORM_RECORD && form != FORM_UNION && type_bits(type) <= 64;
}

static const char *judge(const Interface *interface, const Type *type) {
    if (form_of(interface, type) != FORM_FUNCTION) return NULL;
    const Type *function = function_of(interface, type);
    if (function->element->kind == TYPE_NEVER) return "a callback in Python always returns";
    for (uint32_t i = 0; i <= function->count; i++) {
        const Type *part = i < function->count ? part_of(function, i) : element_of(function);
        if (!has_ctype(interface, part) || form_of(interface, part) == FORM_FUNCTION)
            return arena_format(interface->arena, "a callback cannot take or give `%s`",
                                type_name(interface->program, interface->arena, part));
    }
    return NULL;
}

static const char *pointer_class(const Interface *interface, const Type *pointer) {
    const Definition *target = definition_of(interface, target_of(pointer));
    return target && target->form == FORM_OPAQUE ? target->name : "Pointer";
}

static const char *annotation(const Interface *interface, const Type *type);

static const char *function_annotation(const Interface *interface, const Type *type) {
    const Type *function = function_of(interface, type);
    TextBuilder parameters = {.arena = interface->arena};
    for (uint32_t i = 0; i < function->count; i++)
        list_add(&parameters, "%s", annotation(interface, part_of(function, i)));
    return arena_format(interface->arena, "Callable[[%s], %s]%s", list_line(&parameters),
                        annotation(interface, element_of(function)),
                        function == type ? "" : " | None");
}

static const char *annotation(const Interface *interface, const Type *type) {
    Arena *arena = interface->arena;
    switch (form_of(interface, type)) {
    case FORM_VOID: return "None";
    case FORM_INTEGER: return "int";
    case FORM_FLOAT: return "float";
    case FORM_BOOL: return "bool";
    case FORM_CHAR: return "str";
    case FORM_POINTER: return arena_format(arena, "%s | None", pointer_class(interface, type));
    case FORM_FUNCTION: return function_annotation(interface, type);
    case FORM_ARRAY:
        return arena_format(arena, "list[%s]", annotation(interface, element_of(type)));
    case FORM_ENUM:
    case FORM_RECORD:
    case FORM_UNION:
    case FORM_OPAQUE: break;
    }
    return definition_of(interface, type)->name;
}

static const char *truth(bool value) {
    return value ? "True" : "False";
}

static const char *codec(const Interface *interface, const Type *type);

static const char *function_codec(const Interface *interface, const Type *type) {
    const Type *function = function_of(interface, type);
    TextBuilder parts = {.arena = interface->arena};
    list_add(&parts, "%s, %s", truth(function != type), codec(interface, element_of(function)));
    for (uint32_t i = 0; i < function->count; i++)
        list_add(&parts, "%s", codec(interface, part_of(function, i)));
    return arena_format(interface->arena, "_typing.cast(\"_Codec[%s]\", _Function(%s))",
                        annotation(interface, type), list_line(&parts));
}

static const char *codec(const Interface *interface, const Type *type) {
    Arena *arena = interface->arena;
    switch (type ? form_of(interface, type) : FORM_VOID) {
    case FORM_VOID: return "_nothing";
    case FORM_INTEGER:
    case FORM_FLOAT: return arena_format(arena, "_%s", sized_name(arena, type));
    case FORM_BOOL: return "_bool";
    case FORM_CHAR: return "_char";
    case FORM_POINTER: return arena_format(arena, "_Address(%s)", pointer_class(interface, type));
    case FORM_FUNCTION: return function_codec(interface, type);
    case FORM_ARRAY:
        return arena_format(arena, "_Array(%s, %" PRIu64 ")", codec(interface, element_of(type)),
                            type->length);
    case FORM_ENUM:
    case FORM_RECORD:
    case FORM_UNION:
    case FORM_OPAQUE: break;
    }
    return arena_format(arena, "_type_%s", definition_of(interface, type)->name);
}

static void write_docstring(TextBuilder *out, const char *indent, const char *comment) {
    if (!comment[0]) return;
    comment = replaced(out->arena, replaced(out->arena, comment, "\\", "\\\\"), "\"", "\\\"");
    int length = (int)strcspn(comment, "\n");
    text_add_format(out, "%s\"\"\"%.*s", indent, length, comment);
    for (comment += length + 1; *comment; comment += length + 1) {
        length = (int)strcspn(comment, "\n");
        text_add_format(out, "\n%s%.*s", length ? indent : "", length, comment);
        if (!comment[length + 1]) text_add_format(out, "\n%s", indent);
    }
    text_add(out, "\"\"\"\n");
}

static void write_member(TextBuilder *out, const Interface *interface, Form form,
                         const Member *member) {
    comment_write_lines(out, "    #:", member->comment);
    text_add_format(out, "    %s", member->name);
    if (form == FORM_ENUM)
        text_add_format(out, " = %" PRIu64 "\n", member->value);
    else if (form == FORM_RECORD)
        text_add_format(out, ": %s\n", annotation(interface, member->type));
    else
        text_add_format(out, " = _Overlay(\"%s\", %s)\n", member->name,
                        codec(interface, member->type));
}

static void write_codec(TextBuilder *out, const Interface *interface,
                        const Definition *definition) {
    Arena *arena = out->arena;
    Form form = definition->form;
    TextBuilder parts = {.arena = arena};
    list_add(&parts, "%s", definition->name);
    if (form == FORM_ENUM)
        list_add(&parts, "_u%u", type_bits(definition->type));
    else
        list_add(&parts, "%" PRIu64, definition->type->layout.size);
    VEC_EACH(field, definition->members)
        if (form == FORM_RECORD)
            list_add(&parts, "(\"%s\", %s, %" PRIu64 ")", field->name,
                     codec(interface, field->type), field->value);
    const char *kind = form == FORM_ENUM ? "_Enum" : form == FORM_UNION ? "_Overlaid" : "_Record";
    text_add(out, "\n\n");
    list_write(out, "", arena_format(arena, "_type_%s = %s(", definition->name, kind), &parts, ")");
}

static void write_definition(TextBuilder *out, const Interface *interface,
                             const Definition *definition) {
    static const char *const BASES[] = {[FORM_ENUM] = "(_enum.IntEnum)",
                                        [FORM_RECORD] = "",
                                        [FORM_UNION] = "(_Union)",
                                        [FORM_OPAQUE] = "(Pointer)"};
    Form form = definition->form;
    text_add_format(out, "\n\n%sclass %s%s:\n",
                    form == FORM_RECORD ? "@_dataclasses.dataclass\n" : "", definition->name,
                    BASES[form]);
    write_docstring(out, "    ", definition->comment);
    if (!definition->comment[0] && !definition->members.count) text_add(out, "    pass\n");
    if (definition->comment[0] && definition->members.count) text_add(out, "\n");
    VEC_EACH(member, definition->members) write_member(out, interface, form, member);
    if (form != FORM_OPAQUE) write_codec(out, interface, definition);
}

static CallShape shape_of(const Interface *interface, const Export *export) {
    return abi_entry_shape(abi_of(interface->program->target), interface->program, interface->arena,
                           export->signature, export->catches, interface->program->types.usize);
}

static const char *obstacle_in_call(const Interface *interface, const Export *export) {
    const char *obstacle = obstacle_in_export(interface, export, judge);
    CallShape shape = shape_of(interface, export);
    VEC_EACH(passing, shape.arguments)
        if (!obstacle && passing->is_in_memory && passing->type->layout.align > sizeof(uint64_t))
            obstacle = "ctypes cannot align a 128-bit integer on the stack";
    return obstacle;
}

// The codec, and if ctypes lacks the type, the kinds of register that it takes when it can.
static const char *codec_with_words(const Interface *interface, const Type *type) {
    if (!type || has_ctype(interface, type)) return codec(interface, type);
    CallShape alone = {.result.type = type};
    abi_of(interface->program->target)->classify(interface->program, &alone);
    char words[MOST_PIECES + 1] = "";
    for (unsigned i = 0; i < alone.result.count; i++)
        words[i] = alone.result.pieces[i].kind == PIECE_FLOAT ? 'f' : 'i';
    return arena_format(interface->arena, "%s, \"%s\"", codec(interface, type), words);
}

static bool needs_ref(const Interface *interface, const Argument *argument) {
    Form form = form_of(interface, argument->type);
    return argument->kind == CROSSING_POINTER && argument->is_writable && form != FORM_ARRAY &&
           form != FORM_RECORD && form != FORM_UNION;
}

static void describe_argument(TextBuilder *parts, const Interface *interface,
                              const Argument *argument, const Passing *passing) {
    const char *name = argument->name, *item = codec(interface, argument->type);
    if (argument->kind == CROSSING_VALUE)
        list_add(parts, "%s(\"%s\", %s)", passing->is_in_memory ? "_Stacked" : "_Value", name,
                 codec_with_words(interface, argument->type));
    else if (argument->is_text)
        list_add(parts, "_Text(\"%s\")", name);
    else if (needs_ref(interface, argument))
        list_add(parts, "_Pointed(\"%s\", _Boxed(%s), True)", name, item);
    else
        list_add(parts, "%s(\"%s\", %s, %s)",
                 argument->kind == CROSSING_ITEMS ? "_Items" : "_Pointed", name, item,
                 truth(argument->is_writable));
}

static void write_description(TextBuilder *out, const Interface *interface, const Export *export) {
    CallShape shape = shape_of(interface, export);
    TextBuilder parts = {.arena = out->arena};
    list_add(&parts, "_find(_library, \"%s\")", export->fingerprinted);
    if (export->catches)
        list_add(&parts, "_Caught(%s, _last_error)", codec(interface, export->result));
    else if (shape.result.is_in_memory)
        list_add(&parts, "_Stored(%s)", codec(interface, export->result));
    else
        list_add(&parts, "_Returned(%s)", codec_with_words(interface, export->result));
    uint32_t next = 0;
    VEC_EACH(argument, export->arguments) {
        describe_argument(&parts, interface, argument, &shape.arguments.items[next]);
        next += argument->kind == CROSSING_ITEMS ? 2 : 1;
    }
    text_add(out, "\n\n");
    list_write(out, "", arena_format(out->arena, "_call_%s = _Export(", export->name), &parts, ")");
}

static const char *argument_annotation(const Interface *interface, const Argument *argument) {
    Arena *arena = interface->arena;
    const Type *type = argument->type;
    const char *whole = annotation(interface, type);
    if (argument->is_text) return "str";
    if (needs_ref(interface, argument)) return arena_format(arena, "Ref[%s]", whole);
    if (argument->kind != CROSSING_ITEMS)
        return type->kind == TYPE_ARRAY && !argument->is_writable
                   ? arena_format(arena, "Sequence[%s]", annotation(interface, element_of(type)))
                   : whole;
    if (!argument->is_writable)
        return arena_format(arena, "%sSequence[%s]", is_byte(type) ? "bytes | " : "", whole);
    if (type->kind != TYPE_INTEGER && type->kind != TYPE_FLOAT)
        return arena_format(arena, "list[%s]", whole);
    return arena_format(arena, "%s_typing.MutableSequence[%s] | memoryview",
                        is_byte(type) ? "bytearray | " : "", whole);
}

static void write_export(TextBuilder *out, const Interface *interface, const Export *export) {
    Arena *arena = out->arena;
    write_description(out, interface, export);
    TextBuilder parameters = {.arena = arena}, names = {.arena = arena};
    VEC_EACH(argument, export->arguments) {
        list_add(&parameters, "%s: %s", argument->name, argument_annotation(interface, argument));
        list_add(&names, "%s", argument->name);
    }
    text_add(out, "\n\n");
    list_write(out, "", arena_format(arena, "def %s(", export->name), &parameters,
               arena_format(arena, ") -> %s:",
                            export->result ? annotation(interface, export->result) : "None"));
    write_docstring(out, "    ",
                    export->catches
                        ? comment_with(arena, export->comment, "Raises CursiveError if it panics.")
                        : export->comment);
    list_write(out, "    ", arena_format(arena, "return _call_%s(", export->name), &names, ")");
}

void write_python(Wrapper *wrapper) {
    const Interface *interface = interface_describe(wrapper->arena, wrapper->program, &NAMING);
    TextBuilder *out = &wrapper->text;
    write_docstring(out, "", wrapper_notice(wrapper));
    text_add_format(out, "\n%s\n\n_library = _load(\"lib%s.so\", \"%s/lib\")\n", SUPPORT_PYTHON,
                    interface->name, wrapper->build_folder);
    if (interface->last_error)
        text_add_format(out, "_last_error = _find(_library, \"%s\")\n", interface->last_error);
    // A record's codec may name an enum or a pointer's class that it does not hold by value.
    VEC_EACH(item, interface->definitions)
        if (!has_fields(*item) && is_bound(interface, *item, judge))
            write_definition(out, interface, *item);
    VEC_EACH(item, interface->definitions)
        if (has_fields(*item) && is_bound(interface, *item, judge))
            write_definition(out, interface, *item);
    VEC_EACH(export, interface->exports) {
        const char *obstacle = obstacle_in_call(interface, export);
        if (obstacle)
            text_add_format(out, "\n\n# %s\n", leave_out(wrapper, export, obstacle));
        else
            write_export(out, interface, export);
    }
}
