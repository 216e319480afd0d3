// MIR as text, for `--emit=mir`, and places in the user's own terms, for messages.
#include "mir/mir.h"

typedef struct {
    const Program *program;
    const Body *body;
    TextBuilder out;
    bool for_user; // Locals go by their names, and what the user did not write is left out.
} Printer;

static void add_type(Printer *printer, const Type *type) {
    text_add(&printer->out, type_name(printer->program, printer->out.arena, type));
}

static void add_place(Printer *printer, PlaceId id);

static void add_field(Printer *printer, const Place *place) {
    const Type *owner = mir_type(printer->body, place->base);
    const Decl *field = place->kind == PLACE_CLASS_FIELD ? place->decl : NULL;
    if (!field && owner->decl) field = owner->decl->parts.items[place->index];
    add_place(printer, place->base);
    if (field && field->name)
        text_add_format(&printer->out, ".%s", decl_name(printer->program, field));
    else
        text_add_format(&printer->out, ".%u", (unsigned)place->index);
}

static const Local *local_at(const Body *body, PlaceId id) {
    const Place *place = mir_place(body, id);
    return place->kind == PLACE_LOCAL ? &body->locals.items[place->index] : NULL;
}

static void add_place(Printer *printer, PlaceId id) {
    const Place *place = mir_place(printer->body, id);
    TextBuilder *out = &printer->out;
    const Local *base = local_at(printer->body, place->base);
    switch (place->kind) {
    case PLACE_LOCAL:
        if (printer->for_user)
            text_add(out,
                     symbol_text(printer->program->symbols, local_at(printer->body, id)->name));
        else
            text_add_format(out, "%%%u", (unsigned)place->index);
        break;
    case PLACE_STATIC:
        text_add(out, printer->for_user ? decl_name(printer->program, place->decl)
                                        : decl_path(printer->program, out->arena, place->decl));
        break;
    case PLACE_FIELD:
    case PLACE_CLASS_FIELD: add_field(printer, place); break;
    case PLACE_ELEMENT:
        add_place(printer, place->base);
        text_add_format(out, "[%ju]", (uintmax_t)place->index);
        break;
    case PLACE_INDEX:
        add_place(printer, place->base);
        text_add(out, "[");
        if (printer->for_user)
            text_add(out, "_");
        else
            add_place(printer, (PlaceId)place->index);
        text_add(out, "]");
        break;
    case PLACE_VARIANT:
        add_place(printer, place->base);
        if (!printer->for_user) text_add_format(out, "@%u", (unsigned)place->index);
        break;
    case PLACE_DEREFERENCE:
        if (!printer->for_user || !base || !base->is_alias) text_add(out, "(*");
        add_place(printer, place->base);
        if (!printer->for_user || !base || !base->is_alias) text_add(out, ")");
        break;
    }
}

const char *mir_place_name(const Program *program, Arena *arena, const Body *body, PlaceId place) {
    const Local *root = local_at(body, mir_root(body, place));
    if (root && !root->name) return NULL;
    Printer printer = {program, body, {.arena = arena}, true};
    add_place(&printer, place);
    return text_finish(&printer.out);
}

static void add_value(Printer *printer, const Value *value) {
    TextBuilder *out = &printer->out;
    const Type *type = value->type;
    if (value->kind == VALUE_PROCEDURE) {
        text_add(out, decl_path(printer->program, out->arena, value->procedure));
    } else if (value->kind == VALUE_MEASURE) {
        text_add(out, "measure of ");
        add_type(printer, value->measured);
    } else if (value->kind == VALUE_DESTRUCTOR) {
        text_add(out, "destructor of ");
        add_type(printer, value->destroyed);
    } else if (!type_is_scalar(type)) {
        text_add_quoted(out, value->data.text);
    } else if (type->kind == TYPE_FLOAT) {
        text_add_format(out, "%.17g", value->data.real);
    } else {
        bool negative = type_is_signed(type) && (Int128)value->data.bits < 0;
        text_add_integer(out, negative ? -value->data.bits : value->data.bits, negative);
    }
}

static void add_operand(Printer *printer, Operand operand) {
    if (operand.kind == OPERAND_MOVE) text_add(&printer->out, "move ");
    if (operand.kind == OPERAND_VALUE)
        add_value(printer, &printer->body->values.items[operand.id]);
    else
        add_place(printer, operand.id);
}

static void add_callee(Printer *printer, const Call *call) {
    if (!call->procedure) return;
    text_add_format(&printer->out, " %s",
                    decl_path(printer->program, printer->out.arena, call->procedure));
    for (uint32_t i = 0; call->code && i < call->code->argument_count; i++) {
        text_add(&printer->out, i ? ", " : " for ");
        add_type(printer, call->code->arguments[i]);
    }
}

static void add_drop(Printer *printer, const Drop *drop) {
    for (uint32_t i = 0; i < drop->count; i++) {
        text_add(&printer->out, i ? ", " : " ");
        add_place(printer, drop->parts[i].place);
        if (!drop->parts[i].flag) continue;
        text_add(&printer->out, " if ");
        add_place(printer, drop->parts[i].flag);
    }
}

static void add_details(Printer *printer, const Statement *statement) {
    static const char *const SPELLINGS[] = {
#define X(name, spelling) spelling,
        OPERATORS(X)
#undef X
    };
    StatementKind kind = statement->kind;
    TextBuilder *out = &printer->out;
    if (kind == STATEMENT_UNARY || kind == STATEMENT_BINARY)
        text_add(out, SPELLINGS[statement->operator]);
    if (kind == STATEMENT_CALL) add_callee(printer, statement->call);
    if (kind == STATEMENT_DROP) add_drop(printer, statement->drop);
    if (kind == STATEMENT_IS_VARIANT || kind == STATEMENT_FINISH)
        text_add_format(out, " @%u", statement->variant);
    if (kind == STATEMENT_LIVE || kind == STATEMENT_DEAD) add_place(printer, statement->target);
}

static void add_statement(Printer *printer, const Statement *statement) {
    // In the order of StatementKind.
    static const char *const NAMES[] = {
        "nothing", "live ",      "dead ",   "use",        "reinterpret", "transmute",   "",
        "",        "cast",       "address", "dynamic",    "claim",       "slice",       "length",
        "is",      "finish",     "repeat",  "copy slice", "check index", "check range", "panic",
        "call",    "drop",       "inspect", "forget",     "goto",        "branch",      "return",
        "resume",  "unreachable"};
    _Static_assert(COUNT_OF(NAMES) == STATEMENT_UNREACHABLE + 1, "each kind has a name");
    TextBuilder *out = &printer->out;
    text_add(out, "    ");
    if (mir_writes_target(statement)) {
        add_place(printer, statement->target);
        text_add(out, " = ");
    }
    text_add(out, NAMES[statement->kind]);
    add_details(printer, statement);
    const char *separator = " ";
    for (uint32_t i = 0; i < mir_operand_count(statement); i++) {
        if (!mir_operand(statement, i).kind) continue;
        text_add(out, separator);
        add_operand(printer, mir_operand(statement, i));
        separator = ", ";
    }
    BlockId successors[2];
    uint32_t count = mir_successors(statement, successors);
    for (uint32_t i = 0; i < count; i++)
        text_add_format(out, "%s b%u", statement->unwind ? " unwind" : (i ? " else" : " to"),
                        successors[i]);
    text_add(out, "\n");
}

void mir_print(FILE *stream, const Program *program, const Body *body, const char *name) {
    Arena arena = {0};
    Printer printer = {program, body, {.arena = &arena}, false};
    text_add_format(&printer.out, "body %s {\n", name);
    for (uint32_t i = 0; i < body->locals.count; i++) {
        const Local *local = &body->locals.items[i];
        const char *role = i <= body->parameter_count ? "parameter" : "local";
        text_add_format(&printer.out, "    %s %%%u: ", i ? role : "result", i);
        add_type(&printer, mir_type(body, local->place));
        text_add_format(&printer.out, "%s%s\n", local->name ? " // " : "",
                        symbol_text(program->symbols, local->name));
    }
    for (BlockId id = 0; id < body->blocks.count; id++) {
        text_add_format(&printer.out, "b%u:\n", id);
        VEC_EACH(statement, body->blocks.items[id]) add_statement(&printer, statement);
    }
    fprintf(stream, "%s}\n\n", text_finish(&printer.out));
    arena_free(&arena);
}
