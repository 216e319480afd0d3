// Finding out what macros stand for. Clang parses the header again, followed by a probe for each
// macro: a variable that the macro initialises. An error there means that it is not a constant.
#include "from_c/translator.h"

#include <ctype.h>
#include <string.h>

static const char NOT_CONSTANT[] = "a macro that is not a constant number, string or address";

// A macro made of these would differ from run to run, or hold a path. Here it becomes an error.
static const char *const UNSTEADY[] = {"__DATE__",     "__TIME__",           "__TIMESTAMP__",
                                       "__FILE__",     "__FILE_NAME__",      "__BASE_FILE__",
                                       "__LINE__",     "__COUNTER__",        "__func__",
                                       "__FUNCTION__", "__PRETTY_FUNCTION__"};

// The lines of one probe. The last one shows that clang found its feet again after any error.
enum { LINE_IF, LINE_VALUE, LINE_ADDRESS, LINE_END_IF, LINE_SENTINEL, PROBE_LINES };
enum { FIRST_PROBE_LINE = 2 + COUNT_OF(UNSTEADY) };

typedef VEC(Macro *) Probes;

static void leave_out(Macro *macro, const char *reason) {
    macro->kind = MACRO_LEFT_OUT;
    macro->reason = macro->is_variable ? "a static variable, which has no symbol" : reason;
}

static void read_definition(const Translator *translator, Macro *macro, CXCursor definition) {
    Strings tokens = cursor_tokens(translator, definition);
    macro->kind = tokens.count > 1 ? MACRO_UNTRIED : MACRO_HIDDEN;
    VEC_EACH(token, tokens) {
        const char *text = *token;
        if (strchr("{};", *text)) leave_out(macro, NOT_CONSTANT);
        if (text[0] == '0' && (text[1] == 'x' || text[1] == 'X')) macro->radix = 16;
        if (text[0] == '0' && isdigit((unsigned char)text[1])) macro->radix = 8;
    }
    if (translator->clang.Cursor_isMacroFunctionLike(definition))
        leave_out(macro, "a macro with parameters");
}

static void collect_macros(Translator *translator) {
    Table by_name = {0};
    Cursors cursors = top_level_cursors(translator);
    VEC_EACH(cursor, cursors) {
        bool is_variable = cursor->kind == CXCursor_VarDecl &&
                           translator->clang.getCursorLinkage(*cursor) == CXLinkage_Internal;
        if (!is_variable && cursor->kind != CXCursor_MacroDefinition) continue;
        const char *name = cursor_spelling(translator, *cursor);
        if (name_is_internal(name) || !cursor_is_own(translator, *cursor)) continue;
        Symbol symbol = symbols_intern(&translator->symbols, text_of(name));
        Macro *macro = table_get(&by_name, symbol);
        if (!macro) {
            macro = NEW(translator->arena, Macro);
            table_put(&by_name, translator->arena, symbol, macro);
            VEC_PUSH(translator->arena, translator->macros, macro);
        }
        *macro = (Macro){MACRO_UNTRIED, name, .is_variable = is_variable, .radix = 10};
        if (!is_variable) read_definition(translator, macro, *cursor);
    }
}

static const char *probes_text(const Translator *translator, Probes probes) {
    TextBuilder out = {.arena = translator->arena};
    for (size_t i = 0; i < COUNT_OF(UNSTEADY); i++)
        text_add_format(&out, "#define %s __cursive_unsteady\n", UNSTEADY[i]);
    for (uint32_t i = 0; i < probes.count; i++) {
        const char *name = probes.items[i]->c_name;
        text_add_format(&out,
                        "#if %d || defined %s\n"
                        "static __auto_type __cursive_value_%u = %s;\n"
                        "static __INTPTR_TYPE__ __cursive_address_%u = (__INTPTR_TYPE__)(%s);\n"
                        "#endif\n"
                        "typedef int __cursive_sentinel_%u;\n",
                        probes.items[i]->is_variable, name, i, name, i, name, i);
    }
    return text_finish(&out);
}

// Whether the location is in a probe, and if so in which and on which of its lines.
static bool locate(const Translator *translator, Probes probes, CXSourceLocation location,
                   uint32_t *index, unsigned *part) {
    unsigned line = 0;
    CXFile file = location_file(translator, location, &line);
    if (!translator->clang.File_isEqual(file, translator->main_file) || line < FIRST_PROBE_LINE)
        return false;
    *index = (line - FIRST_PROBE_LINE) / PROBE_LINES;
    *part = (line - FIRST_PROBE_LINE) % PROBE_LINES;
    return *index < probes.count;
}

// Returns how many probes clang got through before it lost its way.
static uint32_t read_probes(const Translator *translator, Probes probes) {
    const Libclang *clang = &translator->clang;
    uint32_t finished = 0, index;
    unsigned part;
    Cursors cursors = top_level_cursors(translator);
    VEC_EACH(cursor, cursors) {
        if (!locate(translator, probes, clang->getCursorLocation(*cursor), &index, &part)) continue;
        if (cursor->kind == CXCursor_TypedefDecl && part == LINE_SENTINEL && index == finished)
            finished++;
        if (cursor->kind != CXCursor_VarDecl) continue;
        Macro *macro = probes.items[index];
        if (part == LINE_VALUE) macro->has_value = true;
        *(part == LINE_VALUE ? &macro->value : &macro->address) =
            clang->Cursor_getVarDeclInitializer(*cursor);
    }
    return finished;
}

static void read_errors(const Translator *translator, Probes probes) {
    const Libclang *clang = &translator->clang;
    unsigned count = clang->getNumDiagnostics(translator->unit), part;
    for (uint32_t i = 0, index; i < count; i++) {
        CXDiagnostic diagnostic = clang->getDiagnostic(translator->unit, i);
        if (clang->getDiagnosticSeverity(diagnostic) >= CXDiagnostic_Error &&
            locate(translator, probes, clang->getDiagnosticLocation(diagnostic), &index, &part) &&
            part == LINE_VALUE)
            leave_out(probes.items[index], NOT_CONSTANT);
        clang->disposeDiagnostic(diagnostic);
    }
}

bool macros_probe(Translator *translator) {
    collect_macros(translator);
    // A macro that opens a bracket swallows the probes after it, so they are tried without it.
    for (;;) {
        Probes probes = {0};
        VEC_EACH(macro, translator->macros) {
            (*macro)->has_value = false;
            (*macro)->address = translator->clang.getNullCursor();
            if ((*macro)->kind == MACRO_UNTRIED) VEC_PUSH(translator->arena, probes, *macro);
        }
        if (!probes.count) return true;
        if (!header_parse_with_probes(translator, probes_text(translator, probes))) return false;
        uint32_t finished = read_probes(translator, probes);
        if (finished == probes.count) {
            read_errors(translator, probes);
            return true;
        }
        leave_out(probes.items[finished], NOT_CONSTANT);
    }
}

static void classify(Translator *translator, Macro *macro) {
    const Libclang *clang = &translator->clang;
    CXCursor core = expression_core(translator, macro->value);
    CXCursor target = clang->getCursorReferenced(core);
    const char *obstacle = storing_obstacle(translator, clang->getCursorType(macro->value));
    if (core.kind == CXCursor_DeclRefExpr && target.kind == CXCursor_FunctionDecl) {
        macro->kind = MACRO_FUNCTION;
        macro->value = target;
    } else if (obstacle) {
        leave_out(macro, arena_format(translator->arena, "uses %s", obstacle));
    } else if (macro_value(translator, macro, "")) {
        macro->kind = MACRO_CONSTANT;
    } else {
        leave_out(macro, NOT_CONSTANT);
    }
}

// As in `#define stdin stdin`, or a quicker form of a function.
static bool repeats_item(Translator *translator, const Macro *macro) {
    const Item *item = item_named(translator, macro->c_name);
    if (!item || macro->kind != MACRO_CONSTANT) return item;
    Macro decimal = *macro;
    decimal.radix = 10;
    return item->kind == ITEM_ENUMERATOR && strcmp(macro_value(translator, &decimal, ""),
                                                   enumerator_value(translator, item->cursor)) == 0;
}

void macros_classify(Translator *translator) {
    VEC_EACH(each, translator->macros) {
        Macro *macro = *each;
        if (macro->kind == MACRO_UNTRIED && macro->has_value) classify(translator, macro);
        // One that is still untried was undefined again.
        if (macro->kind == MACRO_UNTRIED || repeats_item(translator, macro))
            macro->kind = MACRO_HIDDEN;
    }
}
