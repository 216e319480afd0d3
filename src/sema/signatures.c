// The signatures of procedures, methods and transitions, and the special one of `main`.
#include "sema/foreign.h"
#include "sema/resolve.h"

bool decl_is_runtime(const Decl *decl) {
    return decl->kind == DECL_PROCEDURE && !decl->body && decl->parent->kind != DECL_CLASS &&
           !decl_is_foreign(decl) && !decl_is_effect(decl->parent);
}

static bool is_bare_name(const Tree *tree, NodeId id, Symbol name) {
    return tree_at(tree, id)->kind == NODE_NAME && tree_at(tree, id)->symbol == name;
}

// Whether the body takes the parameter's address, or passes it on to a call that might.
static bool may_keep_address(const Decl *procedure, Symbol name) {
    if (!procedure->body) return false;
    const Tree *tree = body_file(procedure)->tree;
    NodeId first = procedure->procedure.revision ? 1 : procedure->node->procedure.first;
    for (const Node *node = tree_at(tree, first); node < procedure_block(procedure); node++) {
        if (node->kind == NODE_UNARY && node->token == TOKEN_AMPERSAND &&
            is_bare_name(tree, node->operand, name))
            return true;
        if (node->kind == NODE_CAST && is_bare_name(tree, node->binary.left, name) &&
            tree_at(tree, node->binary.right)->kind == NODE_DYNAMIC_TYPE)
            return true;
        if (node->kind != NODE_CALL && node->kind != NODE_METHOD_CALL) continue;
        if (node->kind == NODE_METHOD_CALL && is_bare_name(tree, node->call.callee, name))
            return true;
        TREE_EACH(argument, tree, node->call.arguments) {
            if (argument->kind == NODE_NAME && argument->symbol == name) return true;
        }
    }
    return false;
}

// Returns whether the answers are as they were.
static bool find_kept_addresses(const Decl *procedure) {
    const Type *signature = procedure->type, *result = signature->element;
    bool gives_out = !type_is_scalar(result) || result->kind == TYPE_POINTER, is_same = true;
    for (uint32_t i = 0; i < signature->count; i++) gives_out |= signature->modes[i] != MODE_READ;
    for (uint32_t i = 0; gives_out && i < signature->count; i++) {
        Parameter *parameter = &procedure->procedure.parameters[i];
        bool may_be_kept = may_keep_address(procedure, parameter->name);
        is_same &= may_be_kept == parameter->address_may_be_kept;
        parameter->address_may_be_kept = may_be_kept;
    }
    return is_same;
}

bool program_revise(Program *program, Decl *procedure, const Tree *body) {
    File *file = arena_copy(program->arena, procedure->file, sizeof(File));
    file->tree = body;
    procedure->procedure.revision = file;
    return procedure->type->kind == TYPE_FUNCTION && find_kept_addresses(procedure) &&
           !procedure->members.count;
}

static WrittenType resolve_receiver(const Site *site, const Decl *procedure, const Node *node) {
    // The parser has refused this, so only an editor comes here.
    if (procedure->parent->kind == DECL_MODULE)
        return (WrittenType){site->program->types.error, PLAIN};
    resolve_decl(site->program, procedure->parent);
    const Type *self = procedure->parent->type;
    if (!node->field.type)
        return (WrittenType){self, node->flags & (FLAG_UNIQUE | FLAG_MOVE) ? UNIQUE : CONST};
    const Node *written_node = site_node(site, node->field.type);
    WrittenType written = resolve_type(site, written_node);
    if (written.type != self && !(written.type->flags & HAS_ERROR))
        diag_help(diag_report(site->diagnostics, E_TYP_1912, written_node->span,
                              "the type of `self` must be `Self`"),
                  "or write `~` to read it and `~!` to write it");
    return (WrittenType){self, written.permission};
}

static const Type *resolve_target_state(const Site *site, const Decl *transition) {
    const Node *name = site_node(site, transition->node->procedure.result);
    const Decl *modal = transition->parent->parent;
    const Decl *state = table_get(&modal->parts_by_name, name->symbol);
    if (observe_decl(site, name, state)) return state->type;
    diag_suggest(diag_report(site->diagnostics, E_TYP_2059, name->span,
                             "`%s` has no state `@%s` to move to", decl_name(site->program, modal),
                             site_text(site, name->symbol)),
                 suggest_among(site, name->symbol, &modal->parts));
    return site->program->types.error;
}

static const Type *resolve_result(const Site *site, Decl *decl) {
    const Node *node = decl->node;
    if (node->flags & FLAG_TRANSITION) return resolve_target_state(site, decl);
    if (node->procedure.result) {
        Site result_site = *site;
        if (decl->body && decl->parent->kind != DECL_CLASS) result_site.opaque_owner = decl;
        WrittenType written = resolve_type(&result_site, site_node(site, node->procedure.result));
        if (decl_is_global(decl))
            return type_raw_pointer(site->program, written.type,
                                    node->flags & FLAG_VAR ? UNIQUE : CONST);
        decl->permission = written.permission;
        return written.type;
    }
    if (site->file->language != CURSIVE_0 || decl->parent->kind != DECL_MODULE)
        return site->program->types.unit;
    diag_needs_cursive_1(diag_report(site->diagnostics, E_TYP_1505, decl->span,
                                     "`%s` needs a result type, such as `-> ()`",
                                     decl_name(site->program, decl)),
                         "leaving it out");
    return site->program->types.error;
}

// A closure type stands for a type parameter of its own.
static WrittenType resolve_parameter(const Site *site, const Decl *procedure, const Node *node) {
    const Node *type = site_node(site, node->field.type);
    if (node->flags & FLAG_RECEIVER) return resolve_receiver(site, procedure, node);
    for (uint32_t i = 0; i < generics_count(procedure->generics); i++) {
        const Decl *parameter = procedure->generics->parameters.items[i];
        bool is_unique = type->kind == NODE_PERMISSION_TYPE && type->token == TOKEN_UNIQUE;
        if (parameter->node == node)
            return (WrittenType){parameter->type, is_unique ? UNIQUE : PLAIN};
    }
    return resolve_type(site, type);
}

static void check_test(const Site *site, const Decl *decl) {
    const Type *type = decl->type;
    bool takes_context = type->count == 1 && type->parts[0] == site->program->core.context->type &&
                         type->modes[0] == MODE_READ;
    if (decl->generics || decl->parent->kind != DECL_MODULE || (type->count && !takes_context))
        diag_report(site->diagnostics, E_SRC_9003, decl->span,
                    "a test stands outside any type, and takes nothing or a `Context`");
}

// Each effect that a procedure lists is a last parameter, whose clauses are a last type parameter.
static const Type *resolve_handler(const Site *site, const Decl *procedure, const Node *listed) {
    Program *program = site->program;
    const Type *effect = resolve_type(site, site_node(site, listed->field.type)).type;
    if (effect->flags & HAS_ERROR) return effect;
    if (!effect->decl || !decl_is_effect(effect->decl)) {
        diag_report(site->diagnostics, E_EFF_9014, listed->span, "`%s` is not an effect",
                    type_name(program, site->scratch, effect));
        return program->types.error;
    }
    bool is_main = procedure->name == WORD_MAIN && procedure->parent->kind == DECL_MODULE;
    if (is_main || decl_is_test(procedure) || decl_is_export(procedure) ||
        (procedure->name == WORD_DROP && procedure->parent->kind != DECL_MODULE)) {
        diag_help(diag_report(site->diagnostics, E_EFF_9011, listed->span,
                              "no effect can leave `%s`", decl_name(program, procedure)),
                  "put its body in `handle { } with %s { }`", decl_name(program, effect->decl));
        return program->types.error;
    }
    for (uint32_t i = 0; i < generics_count(procedure->generics); i++) {
        const Decl *clauses = procedure->generics->parameters.items[i];
        if (clauses->node == listed)
            return type_applied(program, TYPE_RECORD, program->core.handler,
                                (const Type *[]){effect, clauses->type}, 2);
    }
    return program->types.error;
}

void resolve_signature(const Site *site, Decl *decl) {
    const Tree *tree = site->file->tree;
    NodeList list = decl->node->procedure.parameters;
    bool written_receiver = list && (tree_item(tree, list, 0)->flags & FLAG_RECEIVER);
    // A state's methods and transitions have a receiver whether or not it is written.
    uint32_t first = decl->parent->kind == DECL_STATE && !written_receiver;
    const Node *header = tree_header(tree, decl->node);
    NodeList effects = header ? header->header.effects : 0;
    uint32_t named = first + tree_count(tree, list), count = named + tree_count(tree, effects);
    Parameter *parameters = NEW_ARRAY(site->program->arena, Parameter, count);
    const Type **types = NEW_ARRAY(site->scratch, const Type *, count);
    Mode *modes = NEW_ARRAY(site->scratch, Mode, count);
    if (first) {
        bool consumes = decl->node->flags & FLAG_TRANSITION;
        parameters[0] = (Parameter){WORD_SELF, consumes ? UNIQUE : CONST, false, decl->span};
        types[0] = decl->parent->type;
        modes[0] = consumes ? MODE_MOVE : MODE_READ;
    }
    TREE_EACH(node, tree, list) {
        const Node *name = site_node(site, node->field.name);
        WrittenType written = resolve_parameter(site, decl, node);
        uint32_t at = first + node_index;
        parameters[at] = (Parameter){name->symbol, written.permission, false, name->span};
        observe(site, (Mention){name->span, .origin = name->span});
        types[at] = written.type;
        modes[at] = mode_of(node->flags & FLAG_MOVE, written.permission);
    }
    TREE_EACH(effect, tree, effects) {
        parameters[named + effect_index].span = effect->span;
        types[named + effect_index] = resolve_handler(site, decl, effect);
    }
    decl->procedure.effect_count = (uint8_t)(count - named);
    const Type *result = resolve_result(site, decl);
    decl->procedure.parameters = parameters;
    decl->procedure.has_receiver = first || written_receiver;
    decl->procedure.is_virtual = decl->parent->kind == DECL_CLASS;
    decl->type = type_function(site->program, types, modes, count, result);
    find_kept_addresses(decl);
    if (decl_is_test(decl)) check_test(site, decl);
}

static bool is_status(const Program *program, const Type *type) {
    return type == type_primitive(program, WORD_I32) || type_is_unit(type);
}

static bool is_main_result(Program *program, const Type *type, Language language) {
    if (language == CURSIVE_0) return type == type_primitive(program, WORD_I32);
    if (type->kind != TYPE_UNION) return is_status(program, type);
    for (uint32_t i = 0; i < type->count; i++)
        if (!is_status(program, type->parts[i]) &&
            !type_implements(program, type->parts[i], program->core.error))
            return false;
    return true;
}

static void check_main(Program *program, const Decl *main) {
    const Type *type = main->type;
    Language language = main->file->language;
    if (type->flags & HAS_ERROR) return;
    if (main->generics) {
        diag_help(diag_report(program->diagnostics, E_MOD_2432, main->span,
                              "`main` cannot have type parameters"),
                  "move its body to a generic procedure, and call that from `main`");
        return;
    }
    bool takes_context = type->count == 1 && type->parts[0] == program->core.context->type &&
                         main->procedure.parameters[0].permission == PLAIN;
    if (main->visibility == PUBLIC && takes_context &&
        is_main_result(program, type->element, language))
        return;
    Diagnostic *error =
        diag_report(program->diagnostics, E_MOD_2431, main->span, "`main` has the wrong signature");
    diag_help(error, "write `public procedure main(ctx: Context) -> i32`%s",
              language == CURSIVE_0 ? ""
                                    : "; it may also give `()`, or either in a union with errors");
    if (main->visibility == PUBLIC && takes_context &&
        is_main_result(program, type->element, CURSIVE_1))
        diag_needs_cursive_1(error, "a result other than `i32`");
}

static void find_tests(Program *program) {
    VEC_EACH(item, program->bodies) {
        const Decl *test = *item;
        if (!decl_is_test(test) || (test->type->flags & HAS_ERROR)) continue;
        if (!is_main_result(program, test->type->element, CURSIVE_1))
            diag_report(
                program->diagnostics, E_SRC_9003, test->span,
                "a test gives what `main` may: `()`, `i32`, or either in a union with errors");
        const Example *example = test->file->module->module.example;
        if (program->is_testing && test->file->package == program->selected &&
            (!example || example->runs))
            VEC_PUSH(program->arena, program->tests, *item);
    }
}

static void find_examples(Program *program) {
    VEC_EACH(module, program->modules) {
        const Example *example = (*module)->module.example;
        Decl *main = example ? table_get(&(*module)->parts_by_name, WORD_MAIN) : NULL;
        if (!main || main->kind != DECL_PROCEDURE) continue;
        check_main(program, main);
        if (example->runs) VEC_PUSH(program->arena, program->tests, main);
    }
}

// Cursive 0 §5.2.14, "Program Entry Point".
void find_main(Program *program) {
    find_tests(program);
    find_examples(program);
    const Assembly *assembly = program->selected->assembly;
    if (assembly->kind != ASSEMBLY_EXECUTABLE) return;
    VEC_EACH(module, program->modules) {
        const Decl *main = table_get(&(*module)->parts_by_name, WORD_MAIN);
        if ((*module)->module.package != program->selected || !main ||
            main->kind != DECL_PROCEDURE || (*module)->module.example)
            continue;
        if (program->main) {
            diag_also(diag_report(program->diagnostics, E_MOD_2430, main->span,
                                  "the program has more than one `main`"),
                      program->main->span, "another is here");
            return;
        }
        program->main = main;
    }
    if (program->main)
        check_main(program, program->main);
    else if (!program->is_testing)
        diag_help(diag_report(program->diagnostics, E_MOD_2434, assembly->span,
                              "the program `%s` has no `main`", assembly->name),
                  "add `public procedure main(ctx: Context) -> i32 { return 0 }`");
}
