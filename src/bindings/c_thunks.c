#include "bindings/c_thunks.h"

#include "bindings/wrapper.h"

static const char *value_at(const Interface *c, const Type *type, const char *address) {
    return arena_format(c->arena, "*(%s)%s", c_declaration(c, type, "*"), address);
}

const char *c_argument_at(const Interface *c, const Argument *argument, const char *address) {
    if (argument->kind == CROSSING_VALUE) return value_at(c, argument->type, address);
    return arena_format(c->arena, "(void *)%s", address);
}

void c_declare_callee(TextBuilder *out, const Export *export) {
    text_add_format(out,
                    "\nextern __typeof__(%s) cursive_callee_%s\n"
                    "    __asm__(\"%s\") __attribute__((visibility(\"hidden\")));\n",
                    export->symbol, export->symbol, export->fingerprinted);
}

void c_write_call(TextBuilder *out, const Interface *c, const Export *export,
                  TextBuilder *arguments, const char *result_address) {
    const char *lead = export->catches ? "return " : "";
    if (export->result && export->catches)
        list_add(arguments, "(void *)%s", result_address);
    else if (export->result)
        lead = arena_format(c->arena, "%s = ", value_at(c, export->result, result_address));
    text_add_format(out, "    %scursive_callee_%s(%s);\n%s", lead, export->symbol,
                    list_line(arguments), export->catches ? "" : "    return CURSIVE_OK;\n");
}

const char *c_message_function(const Interface *c) {
    return arena_format(c->arena,
                        "static const char *cursive_message(void) {\n    return %s%s;\n}\n",
                        c->last_error ? c->last_error : "\"\"", c->last_error ? "()" : "");
}

const char *c_link_options(const Interface *c, char quote) {
    TextBuilder out = {.arena = c->arena};
    VEC_EACH(package, c->program->packages) {
        VEC_EACH(folder, (*package)->assembly->link_paths)
            text_add_format(&out, " %c-L%s%c %c-Wl,-rpath,%s%c", quote, folder->text, quote, quote,
                            folder->text, quote);
        VEC_EACH(library, (*package)->assembly->link) text_add_format(&out, " -l%s", library->text);
    }
    text_add(&out, " -lm");
    return text_finish(&out);
}
