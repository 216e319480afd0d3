// Resolves every declaration and checks its own rules (Cursive 0 §5.2.14), then seals the types.
// Signatures and classes have files of their own.
#include "sema/resolve.h"

#include "base/fault.h"
#include "sema/foreign.h"
#include "sema/protocol.h"
#include "syntax/bounds.h"

bool resolve_deeper(Program *program, Span span) {
    if (++program->depth <= LIMIT_DECLARATION_DEPTH) return true;
    diag_report(program->diagnostics, E_CNF_0301, span,
                "this is past the limit on a chain of declarations that depend on one another, "
                "which is %d",
                LIMIT_DECLARATION_DEPTH);
    return false;
}

static void resolve_written(const Site *site, Decl *decl, NodeId type) {
    WrittenType written = resolve_type(site, site_node(site, type));
    decl->type = written.type;
    decl->permission = written.permission;
}

// Gives each static that a pattern binds the type of its part. The body's check reports misfits.
static void type_statics(const Site *site, Decl *initialiser, const Node *pattern,
                         const Type *type) {
    if (pattern->kind == NODE_NAME) {
        VEC_EACH(part, initialiser->parts) {
            if ((*part)->span.start == pattern->span.start) (*part)->type = type;
        }
    } else if (pattern->kind == NODE_TUPLE_PATTERN && type->kind == TYPE_TUPLE) {
        TREE_EACH(item, site->file->tree, pattern->items) {
            if (item_index < type->count)
                type_statics(site, initialiser, item, type->parts[item_index]);
        }
    } else if (pattern->kind == NODE_PAYLOAD_PATTERN && pattern->token == TOKEN_OPEN_BRACE &&
               type->kind == TYPE_RECORD) {
        TREE_EACH(item, site->file->tree, pattern->call.arguments) {
            Symbol name = site_node(site, item->field.name)->symbol;
            const Decl *field = table_get(&type->decl->parts_by_name, name);
            if (!field) continue;
            resolve_decl(site->program, field);
            type_statics(site, initialiser, site_node(site, item->field.value), field->type);
        }
    }
}

static void resolve_initialiser(const Site *site, Decl *decl) {
    const Node *node = decl->node;
    if (decl->visibility == PUBLIC && (node->flags & FLAG_VAR))
        diag_help(diag_report(site->diagnostics, E_MOD_2433, decl->span,
                              "a module-level `var` cannot be public"),
                  "make it `internal` or `private`, and give it public procedures");
    if (node->let.type)
        resolve_written(site, decl, node->let.type);
    else
        diag_help(diag_report(site->diagnostics, E_TYP_1505, decl->span,
                              "a module-level binding needs a type"),
                  "write `name: Type = value`");
    VEC_EACH(part, decl->parts) {
        (*part)->type = site->program->types.error;
        (*part)->permission = decl->permission;
    }
    type_statics(site, decl, site_node(site, node->let.pattern), decl->type);
}

// Cursive 0 §5.10. False after an error.
static bool read_discriminant(const Site *site, const Node *node, Uint128 *value) {
    bool negated = node->kind == NODE_UNARY && node->token == TOKEN_MINUS;
    const Node *literal = negated ? site_node(site, node->operand) : node;
    if (literal->kind != NODE_LITERAL || literal->token != TOKEN_INTEGER) {
        diag_report(site->diagnostics, E_TYP_1920, node->span,
                    "a discriminant must be an integer literal");
        return false;
    }
    if (negated) {
        diag_report(site->diagnostics, E_TYP_1922, node->span, "a discriminant cannot be negative");
        return false;
    }
    *value = site->file->tree->literals.items[literal->literal.index].integer;
    if (literal->literal.suffix == SUFFIX_TOO_LARGE) *value = ~(Uint128)0;
    return true;
}

static void assign_discriminants(const Site *site, const Decl *decl) {
    Table taken = {0};
    const Decl *zero = NULL; // A table has no key 0.
    Uint128 next = 0;
    VEC_EACH(item, decl->parts) {
        Decl *variant = *item;
        NodeId written = variant->node->aggregate.discriminant;
        if (written && !read_discriminant(site, site_node(site, written), &next)) return;
        if (next > UINT64_MAX) {
            diag_report(site->diagnostics, E_TYP_1921, variant->node->span,
                        "the discriminant of `%s` does not fit in `u64`",
                        decl_name(site->program, variant));
            return;
        }
        variant->discriminant = (uint64_t)next++;
        const Decl *rival = variant->discriminant ? table_get(&taken, variant->discriminant) : zero;
        if (rival)
            diag_also(diag_report(site->diagnostics, E_TYP_1923, variant->span,
                                  "two variants have the discriminant %ju",
                                  (uintmax_t)variant->discriminant),
                      rival->span, "the other is here");
        if (variant->discriminant)
            table_put(&taken, site->scratch, variant->discriminant, variant);
        else
            zero = variant;
    }
}

static void check_visibility(const Site *site, const Decl *owner, const DeclList *members,
                             Code code) {
    VEC_EACH(item, *members) {
        const Decl *member = *item;
        // In Cursive 1 a member with no word of its own is as visible as its type.
        bool implied = member->node->token == TOKEN_END;
        if (member->visibility <= owner->visibility) continue;
        if (implied && site->file->language != CURSIVE_0) continue;
        Diagnostic *error = diag_report(
            site->diagnostics, code, member->span, "`%s` is more visible than `%s`, which holds it",
            decl_name(site->program, member), decl_name(site->program, owner));
        if (implied) diag_help(error, "a member is `internal` unless it says `private`");
    }
}

static void check_modal(const Site *site, const Decl *decl) {
    if (!decl->parts.count)
        diag_help(diag_report(site->diagnostics, E_TYP_2050, decl->span,
                              "a modal needs at least one state"),
                  "add one, such as `@Ready { }`");
    VEC_EACH(state, decl->parts) {
        if ((*state)->name == decl->name)
            diag_report(site->diagnostics, E_TYP_2054, (*state)->span,
                        "a state cannot have the name of its modal");
        check_visibility(site, decl, &(*state)->parts, E_TYP_2063);
        check_visibility(site, decl, &(*state)->methods, E_TYP_2063);
    }
}

static void resolve_opaque_alias(const Site *site, Decl *decl) {
    const Type *hidden = resolve_type(site, site_node(site, decl->node->field.type)).type;
    decl->abstract.hidden = type_reveal(site->program, hidden, REVEAL_ALIASES);
    if ((decl->abstract.hidden->flags & HAS_ERROR) && !(hidden->flags & HAS_ERROR))
        diag_report(site->diagnostics, E_TYP_1506, decl->span,
                    "the alias `%s` is defined in terms of itself", decl_name(site->program, decl));
    resolve_abstract_bounds(site, decl, decl->node->field.bounds);
}

static void resolve_now(const Site *site, Decl *decl) {
    switch (decl->kind) {
    case DECL_OPAQUE: resolve_opaque_alias(site, decl); break;
    case DECL_ASSOCIATED: resolve_abstract_bounds(site, decl, decl->node->field.bounds); break;
    case DECL_EXTENSION: resolve_extension(site, decl); break;
    case DECL_PARAMETER:
    case DECL_MODULE:
    case DECL_IMPORT:
    case DECL_STATE:
    case DECL_PRODUCT:
    case DECL_VARIANT: break;
    case DECL_PROCEDURE: resolve_signature(site, decl); break;
    case DECL_INITIALISER: resolve_initialiser(site, decl); break;
    case DECL_STATIC: resolve_decl(site->program, decl->parent); break;
    case DECL_ALIAS:
    case DECL_FIELD: resolve_written(site, decl, decl->node->field.type); break;
    case DECL_CLASS: resolve_classes(site, decl); break;
    case DECL_RECORD:
        resolve_classes(site, decl);
        check_visibility(site, decl, &decl->parts, E_TYP_1906);
        break;
    case DECL_ENUM:
        resolve_classes(site, decl);
        assign_discriminants(site, decl);
        if (!decl->parts.count)
            diag_report(site->diagnostics, E_TYP_9010, decl->span,
                        "an enum needs at least one variant");
        break;
    case DECL_MODAL:
        resolve_classes(site, decl);
        check_modal(site, decl);
        break;
    }
}

void resolve_decl(Program *program, const Decl *decl) {
    if (decl->progress != NOT_STARTED || decl->kind == DECL_IMPORT) return;
    // A declaration is read-only to everything but its own resolution.
    Decl *unfinished = (Decl *)decl;
    Site site = site_of(program, decl);
    unfinished->progress = UNDER_WAY;
    if (!decl->type) unfinished->type = program->types.error;
    if (resolve_deeper(program, decl->span)) resolve_now(&site, unfinished);
    program->depth--;
    unfinished->progress = FINISHED;
}

static void resolve_all_within(Program *program, Decl *decl) {
    if (decl->kind == DECL_IMPORT) {
        bool used = decl->import.used;
        follow_import(program, decl);
        decl->import.used = used;
        return;
    }
    resolve_decl(program, decl);
    resolve_generics(program, decl->generics);
    resolve_fallbacks(program, decl);
    VEC_EACH(member, decl->members) resolve_all_within(program, *member);
    VEC_EACH(part, decl->parts) resolve_all_within(program, *part);
    VEC_EACH(method, decl->methods) resolve_all_within(program, *method);
    if (decl->kind == DECL_STATIC && static_constness(program, decl) == CONSTANT_NOT &&
        decl->file->package->is_standard)
        diag_report(program->diagnostics, E_OUT_9003, decl->span,
                    "nothing initialises the statics of `std`, so this must be a constant");
}

static void refuse_if_too_large(Program *program, const Decl *decl) {
    const Type *type = decl->type;
    bool too_large = type->flags & IS_TOO_LARGE;
    if (type->kind == TYPE_FUNCTION) {
        too_large = type->element->flags & IS_TOO_LARGE;
        for (uint32_t i = 0; i < type->count; i++)
            too_large |= (type->parts[i]->flags & IS_TOO_LARGE) != 0;
    }
    if (too_large)
        diag_report(program->diagnostics, E_CNF_0301, decl->span,
                    "this is past the limit on the size of a type, which is %ju bytes",
                    (uintmax_t)LIMIT_TYPE_BYTES);
}

static void check_item(Program *program, Decl *decl) {
    if (decl->kind == DECL_IMPORT) return;
    refuse_if_too_large(program, decl);
    if (decl->kind == DECL_CLASS)
        check_superclasses(program, decl);
    else if (decl->kind >= DECL_RECORD && decl->kind <= DECL_EXTENSION)
        check_implementations(program, decl);
    check_well_formed(program, decl);
}

static const Type *state_named(const Program *program, const Decl *modal, const char *name) {
    Symbol symbol = symbols_find(program->symbols, text_of(name));
    const Decl *state = symbol ? table_get(&modal->parts_by_name, symbol) : NULL;
    return state ? state->type : NULL;
}

const char *const EXTRA_NAMES[] = {
    [EXTRA_TAINT] = "taint", [EXTRA_EFFECTS] = "effects", [EXTRA_TASKS] = "tasks"};

const Decl *standard_decl(const Program *program, const char *name) {
    Symbol symbol = symbols_find(program->symbols, text_of(name));
    if (!symbol) return NULL;
    const Decl *decl = table_get(&program->core_module->parts_by_name, symbol);
    if (!decl) decl = table_get(&program->prelude_module->parts_by_name, symbol);
    for (Extra extra = 0; !decl && extra < EXTRA_COUNT; extra++)
        if (program->extras[extra])
            decl = table_get(&program->extras[extra]->parts_by_name, symbol);
    return decl;
}

static bool find_core(Program *program) {
    VEC_EACH(module, program->modules) {
        if (!(*module)->module.package->is_standard) continue;
        Text path = text_of((*module)->module.path);
        if (text_equal(path, text_of("core"))) program->core_module = *module;
        if (text_equal(path, text_of("prelude"))) program->prelude_module = *module;
        for (Extra extra = 0; extra < EXTRA_COUNT; extra++)
            if (text_equal(path, text_of(EXTRA_NAMES[extra]))) program->extras[extra] = *module;
    }
    if (!program->core_module || !program->prelude_module) return false;
    Core *core = &program->core;
    bool whole = true;
#define X(member, name) whole &= (core->member = standard_decl(program, name)) != NULL;
    CORE_NAMES(X)
#undef X
#define X(member, name) core->member = standard_decl(program, name);
    EXTRA_CORE_NAMES(X)
#undef X
    if (!whole) return false;
    core->string_view = state_named(program, core->string, "View");
    core->bytes_view = state_named(program, core->bytes, "View");
    core->active_region = state_named(program, core->region, "Active");
    return core->string_view && core->bytes_view && core->active_region;
}

void program_refuse_endless_types(Program *program) {
    const Decl *decl = program->types.endless;
    if (!decl) return;
    diag_help(diag_report(program->diagnostics, E_TYP_9017, decl->span,
                          "`%s` needs itself with ever larger type arguments",
                          decl_name(program, decl)),
              "where it refers to itself, pass its parameters on as they are");
}

bool program_resolve(Program *program) {
    if (!find_core(program)) return false;
    // Any lookup of an implementation or a member may need these.
    VEC_EACH(module, program->modules) {
        VEC_EACH(item, (*module)->parts)
            if ((*item)->kind == DECL_EXTENSION) resolve_decl(program, *item);
    }
    VEC_EACH(module, program->modules) {
        VEC_EACH(item, (*module)->parts) resolve_all_within(program, *item);
    }
    Types *types = &program->types;
    types_lay_out_from(program, 0);
    types->sealed = true;
    program_refuse_endless_types(program);
    VEC_EACH(module, program->modules) {
        VEC_EACH(item, (*module)->parts) check_item(program, *item);
        protocol_check_payloads(*module);
    }
    check_boundary(program);
    find_main(program);
    REQUIRE(program->depth == 0);
    return true;
}
