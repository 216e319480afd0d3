// Building values of named types: records, the states of modals, and the variants of enums
// (Cursive 0 §5.2.8, §5.2.12 and §5.4).
#include "sema/checker.h"
#include "sema/foreign.h"
#include "sema/protocol.h"

// A state's fields belong to its module, unless Cursive 1 marks them otherwise (§5.5).
bool field_is_visible(const Checker *checker, const Decl *field) {
    const File *file = checker->site.file;
    if (field->parent->kind == DECL_CLASS) return true;
    bool by_module = field->parent->kind == DECL_STATE && !file->package->is_standard &&
                     (field->file->language == CURSIVE_0 || field->node->token == TOKEN_END);
    return by_module ? field->file->module == file->module : decl_is_visible(field, file);
}

const Decl *find_field(Checker *checker, const Decl *owner, const Node *name, Code missing) {
    bool is_class = owner->kind == DECL_CLASS;
    const DeclList *fields = is_class ? &owner->classes.effective_fields : &owner->parts;
    const Decl *field = is_class ? find_named(fields, name->symbol)
                                 : table_get(&owner->parts_by_name, name->symbol);
    observe_decl(&checker->site, name, field);
    // The fields that Cursive 1 adds to `Context` are those with defaults.
    if (field && field->body && owner == checker->program->core.context &&
        gate(checker, missing, name->span, "this capability"))
        return NULL;
    if (field) warn_if_deprecated(&checker->site, field, name->span);
    if (field && field_is_visible(checker, field)) return field;
    if (field) {
        report_invisible(&checker->site, owner->kind == DECL_STATE ? E_TYP_2064 : E_TYP_1905,
                         name->span, field);
        return NULL;
    }
    const char *text = text_for(checker, name->symbol);
    Diagnostic *error = report(checker, missing, name->span, "`%s` has no field `%s`",
                               show(checker, owner->type), text);
    if (find_member(checker, owner->type, name->symbol).item.decl)
        diag_help(error, "it is a method: call it with `~>%s()`", text);
    else
        diag_suggest(error, suggest_among(&checker->site, name->symbol, fields));
    return NULL;
}

// Settles the item's arguments, as far as what is expected of the value can.
static Expr *new_construction(Checker *checker, Item item, Span span, Expect expect) {
    const Decl *decl = item.decl;
    const Type *type = decl->kind == DECL_VARIANT ? decl->parent->type : decl->type;
    if (instantiate(checker, decl, item.arguments, span))
        type = type_substitute(checker->program, type, item.arguments);
    guide_result(checker, type, expect);
    Expr *expr = new_expr(checker, EXPR_AGGREGATE, span, type);
    expr->aggregate.values = NEW_ARRAY(checker->arena, Initialiser, decl->parts.count);
    expr->aggregate.variant = decl->index;
    return expr;
}

static void add_value(Expr *aggregate, const Decl *field, Expr *value) {
    aggregate->aggregate.values[aggregate->aggregate.count++] = (Initialiser){field->index, value};
}

// A default is a small procedure of its own, in the module of its record.
static Expr *default_value(Checker *checker, const Expr *whole, const Decl *field) {
    Program *program = checker->program;
    const Type *owner = whole->type, *type = field_type(checker, owner, field, whole->span);
    const Type *code = field->generics ? type_applied(program, TYPE_CODE, field, owner->arguments,
                                                      owner->argument_count)
                                       : NULL;
    return new_call_expression(checker, whole->span, field, code,
                               type_function(program, NULL, NULL, 0, type));
}

// Only the runtime makes files, listings and regions, only C its opaque types, and only a protocol
// its endpoints.
static bool refuse_forgery(Checker *checker, const Decl *decl, Span span) {
    const Core *core = &checker->program->core;
    if (checker->site.file->package->is_standard) return false;
    if (decl->parent != core->file && decl->parent != core->listing &&
        decl->parent != core->region && !decl_is_foreign(decl) && !decl_is_protocol(decl) &&
        (!decl->file->protocol || decl->file == checker->site.file))
        return false;
    report(checker, decl->parent == core->region ? E_MEM_3030 : E_TYP_2073, span,
           "a `%s` cannot be built by hand", show(checker, decl->type));
    return true;
}

Expr *check_default_record(Checker *checker, Item item, Span span, Expect expect) {
    const Decl *record = item.decl;
    if (refuse_forgery(checker, record, span)) return error_expr(checker, span);
    Expr *expr = new_construction(checker, item, span, expect);
    VEC_EACH(field, record->parts) {
        if ((*field)->body) {
            add_value(expr, *field, default_value(checker, expr, *field));
            continue;
        }
        diag_help(report(checker, E_TYP_1911, span, "the field `%s` has no default",
                         decl_name(checker->program, *field)),
                  "give it a value: `%s { %s: ... }`", decl_name(checker->program, record),
                  decl_name(checker->program, *field));
        break;
    }
    return expr;
}

static Expr *check_field_value(Checker *checker, const Expr *whole, const Decl *field,
                               const Node *node) {
    Expect expect = expect_type(field_type(checker, whole->type, field, node->span), E_TYP_9001);
    Expr *value = check_expr(checker, node, expect);
    bool is_fresh = is_in_temporary(checker, value) && checker->language != CURSIVE_0;
    if (field->parent->kind == DECL_RECORD && expr_is_place(value) && !is_fresh &&
        !copies(checker, value->type) && fits(checker, value->type, expect.type))
        return report_needs_move(checker, E_TYP_1907, value);
    return settle(checker, value, expect);
}

static void fill_missing(Checker *checker, const Decl *decl, Expr *expr, const Span *given) {
    TextBuilder missing = {.arena = checker->arena};
    bool all_have_defaults = true;
    VEC_EACH(item, decl->parts) {
        const Decl *field = *item;
        if (given[field->index].start) continue;
        all_have_defaults &= field->body != 0;
        if (field->body &&
            (checker->language != CURSIVE_0 || decl == checker->program->core.context))
            add_value(expr, field, default_value(checker, expr, field));
        else
            text_add_format(&missing, "%s`%s`", missing.length ? ", " : "",
                            decl_name(checker->program, field));
    }
    if (!missing.length) return;
    Diagnostic *error = report(checker, E_TYP_1902, expr->span, "this `%s` lacks %s",
                               show(checker, decl->type), text_finish(&missing));
    if (all_have_defaults) diag_needs_cursive_1(error, "leaving out a field that has a default");
}

static Diagnostic *report_payload_form(Checker *checker, const Decl *variant, Span span) {
    uint16_t flags = variant->node->flags;
    const char *form = flags & FLAG_TUPLE_PAYLOAD ? "(...)" : "";
    if (flags & FLAG_RECORD_PAYLOAD) form = " { ... }";
    Diagnostic *error = report(checker, E_MOD_1301, span, "this variant is written `%s%s`",
                               show(checker, variant->type), form);
    diag_also(error, variant->file->package->is_standard ? (Span){0} : variant->span,
              "declared here");
    return error;
}

Expr *check_record_literal(Checker *checker, const Node *node, Expect expect) {
    Item named = resolve_constructor(checker, node_at(checker, node->call.callee));
    const Decl *decl = named.decl;
    if (decl && decl->kind == DECL_VARIANT && !(decl->node->flags & FLAG_RECORD_PAYLOAD)) {
        report_payload_form(checker, decl, node->span);
        decl = NULL;
    } else if (decl && decl_is_effect(decl)) {
        report(checker, E_EFF_9014, node->span, "`%s` is an effect, and has no values",
               decl_name(checker->program, decl));
        decl = NULL;
    }
    if (!decl || refuse_forgery(checker, decl, node->span)) {
        check_for_errors(checker, node->call.arguments);
        return error_expr(checker, node->span);
    }
    Expr *expr = new_construction(checker, named, node->span, expect);
    Span *given = NEW_ARRAY(checker->arena, Span, decl->parts.count);
    bool all_known = true;
    TREE_EACH(item, tree_of(checker), node->call.arguments) {
        const Node *name = node_at(checker, item->field.name);
        const Decl *field = find_field(checker, decl, name, E_TYP_1904);
        all_known &= field != NULL;
        if (!field) continue;
        Expr *value = check_field_value(checker, expr, field, node_at(checker, item->field.value));
        if (given[field->index].start)
            diag_also(report(checker, E_TYP_1903, name->span, "`%s` is given twice",
                             text_for(checker, name->symbol)),
                      given[field->index], "first given here");
        else
            add_value(expr, field, value);
        given[field->index] = name->span;
    }
    if (all_known && decl_is_overlaid(decl)) return finish_union_literal(checker, expr);
    if (all_known) fill_missing(checker, decl, expr, given);
    return expr;
}

Expr *check_variant(Checker *checker, Item named, Span span, const NodeList *arguments,
                    Expect expect) {
    const Decl *variant = named.decl;
    uint16_t form = variant->node->flags & (FLAG_TUPLE_PAYLOAD | FLAG_RECORD_PAYLOAD);
    Expr *expr = new_construction(checker, named, span, expect);
    uint32_t count = arguments ? tree_count(tree_of(checker), *arguments) : 0;
    if (form != (arguments ? FLAG_TUPLE_PAYLOAD : 0)) {
        Diagnostic *error = report_payload_form(checker, variant, span);
        if (form == FLAG_TUPLE_PAYLOAD && expect.type && demanded_signature(checker, expect.type))
            diag_help(error, "a variant is not a procedure: write `|x| %s(x)`",
                      quote(checker, span));
        return error_expr(checker, span);
    }
    if (count != variant->parts.count) {
        report(checker, E_SEM_2532, span, "`%s` holds %u value%s, not %u",
               show(checker, variant->type), variant->parts.count,
               variant->parts.count == 1 ? "" : "s", count);
    } else if (arguments) {
        TREE_EACH(item, tree_of(checker), *arguments) {
            const Decl *field = variant->parts.items[item_index];
            // What is about to end needs no `move` inside a variant either.
            Expect part = {field_type(checker, expr->type, field, item->span), E_TYP_9001,
                           .releases_from = count == 1 ? expect.releases_from : 0};
            add_value(expr, field, check_value(checker, item, part));
        }
    }
    return expr;
}
