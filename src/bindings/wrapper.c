#include "bindings/wrapper.h"

#include <string.h>

const Host HOSTS[] = {
    {"python", "Python", ".py", NULL, false, write_python},
    {"rust", "Rust", ".rs", NULL, true, write_rust},
    {"go", "Go", ".go", NULL, true, write_go},
    {"typescript", "TypeScript", ".ts", ".addon.c", true, write_typescript},
};

typedef struct {
    const Interface *interface;
    Judge *judge;
    Table seen; // A record may be a parameter of a function that it holds.
} Search;

static const char *search_in(Search *search, const Type *type) {
    const Interface *interface = search->interface;
    if (table_get(&search->seen, table_key(type))) return NULL;
    table_put(&search->seen, interface->arena, table_key(type), search);
    const char *verdict = search->judge(interface, type);
    Form form = form_of(interface, type);
    if (form == FORM_FUNCTION) type = function_of(interface, type);
    if (!verdict && (form == FORM_ARRAY || form == FORM_FUNCTION))
        verdict = search_in(search, element_of(type));
    bool has_parts = form == FORM_FUNCTION || form == FORM_RECORD || form == FORM_UNION;
    for (uint32_t i = 0; has_parts && !verdict && i < type->count; i++)
        verdict = search_in(search, part_of(type, i));
    return verdict;
}

const char *verdict_on_type(const Interface *interface, const Type *type, Judge *judge) {
    return search_in(&(Search){interface, .judge = judge}, type);
}

const char *obstacle_in_export(const Interface *interface, const Export *export, Judge *judge) {
    VEC_EACH(argument, export->arguments) {
        const char *obstacle = verdict_on_type(interface, argument->type, judge);
        if (obstacle) return obstacle;
    }
    return export->result ? verdict_on_type(interface, export->result, judge) : NULL;
}

bool is_bound(const Interface *interface, const Definition *definition, Judge *judge) {
    return definition->form == FORM_OPAQUE || !verdict_on_type(interface, definition->type, judge);
}

const char *leave_out(const Wrapper *wrapper, const Export *export, const char *obstacle) {
    diag_report(wrapper->diagnostics, W_OUT_9104, export->span,
                "`%s` is left out of the wrapper for %s: %s", export->symbol, wrapper->host->title,
                obstacle);
    return arena_format(wrapper->arena, "`%s` is left out: %s.", export->symbol, obstacle);
}

const char *wrapper_notice(const Wrapper *wrapper) {
    return arena_format(
        wrapper->arena,
        "The Cursive library `%s`.\n\nWritten by `cursive bindings --to %s`, which "
        "must be run again when the exports change.\n"
        "A `.fingerprint.` symbol that is not found means that the library is another version.\n",
        wrapper->program->selected->assembly->name, wrapper->host->name);
}

const char *sized_name(Arena *arena, const Type *number) {
    const char *kind = number->kind == TYPE_FLOAT ? "f" : type_is_signed(number) ? "i" : "u";
    return arena_format(arena, "%s%u", kind, type_bits(number));
}

// Until it is written, a list has each item on a line, followed by a comma.
void list_add(TextBuilder *list, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    text_add_format(list, "%s,\n", arena_vformat(list->arena, format, arguments));
    va_end(arguments);
}

const char *list_line(const TextBuilder *list) {
    size_t length = list->length ? list->length - strlen(",\n") : 0;
    return replaced(list->arena, arena_string(list->arena, text_finish(list), length), "\n", " ");
}

void list_write(TextBuilder *out, const char *indent, const char *before, const TextBuilder *list,
                const char *after) {
    const char *line = arena_format(out->arena, "%s%s%s%s", indent, before, list_line(list), after);
    if (strlen(line) <= COLUMNS || !list->length) {
        text_add_format(out, "%s\n", line);
        return;
    }
    text_add_format(out, "%s%s\n", indent, before);
    comment_write_lines(out, arena_format(out->arena, "%s   ", indent), text_finish(list));
    text_add_format(out, "%s%s\n", indent, after);
}
