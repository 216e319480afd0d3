// The rules that keep what is revealed from a lower level: those of a `reveal` block, of a
// payload's destructor, and of `[[pure]]`. Writes are judged by what the loan checker has seen, and
// all else by a survey of effects.
#include "flow/effects.h"
#include "flow/loan_checker.h"
#include "sema/levels.h"

typedef struct RevealBlock {
    struct RevealBlock *outer;
    const Statement *begin;
    uint16_t depth;
    VEC(const Statement *) statements; // With those of the blocks inside it.
} RevealBlock;

typedef struct {
    LoanChecker *checker;
    const Instance *instance;
    VEC(RevealBlock *) blocks;
    Table innermost; // By statement.
} Blocks;

static bool calls(const Statement *statement, const Decl *procedure) {
    return statement->kind == STATEMENT_CALL && statement->call->procedure == procedure;
}

bool has_reveal(const Program *program, const Instance *instance) {
    VEC_EACH(callee, instance->calls)
        if ((*callee)->decl == program->core.begin_reveal) return true;
    return false;
}

static RevealBlock *pass_statement(Blocks *found, RevealBlock *open, const Statement *statement) {
    Arena *arena = found->checker->arena;
    const Core *core = &found->checker->program->core;
    if (calls(statement, core->reveal_leave)) return open->outer;
    if (open) table_put(&found->innermost, arena, table_key(statement), open);
    for (RevealBlock *block = open; block; block = block->outer)
        VEC_PUSH(arena, block->statements, statement);
    if (!calls(statement, core->begin_reveal)) return open;
    RevealBlock *block = NEW(arena, RevealBlock);
    *block = (RevealBlock){open, statement, .depth = open ? open->depth + 1 : 1};
    VEC_PUSH(arena, found->blocks, block);
    return block;
}

// No jump leaves a block, so all ways to a statement agree on which are open.
static void find_blocks(Blocks *found) {
    const Body *body = found->instance->body;
    Arena *arena = found->checker->arena;
    RevealBlock **on_entry = NEW_ARRAY(arena, RevealBlock *, body->blocks.count);
    uint32_t count;
    const BlockId *order = mir_order(body, arena, &count);
    for (uint32_t i = 0; i < count; i++) {
        RevealBlock *open = on_entry[order[i]];
        VEC_EACH(statement, body->blocks.items[order[i]]) {
            open = pass_statement(found, open, statement);
            BlockId next[2];
            for (uint32_t j = mir_successors(statement, next); j-- > 0;) on_entry[next[j]] = open;
        }
    }
}

static const Type *level_of_block(const RevealBlock *block) {
    return block->begin->call->callee->code->arguments[0];
}

static bool is_declared_in(const RevealBlock *block, const Body *body, uint64_t local) {
    return body->locals.items[local].reveal_depth >= block->depth;
}

// What is assumed of an unknown body says that it writes every static. The survey knows better.
// And a `unique` argument is written only if a summary says so, unless `std` has it, which may
// write it through a raw pointer.
static bool is_real(const Write *write) {
    if (write->is_assumed && write->place->kind == STORAGE_LASTING && !write->place->type)
        return false;
    return !write->is_claim || write->is_by_std;
}

static bool is_static(const Storage *storage) {
    return storage->root->family == FAMILY_OF_STATICS;
}

static Effect effect_of_write(LoanChecker *checker, const Write *write, Step step) {
    return (Effect){is_static(write->place) ? EFFECT_STATIC : EFFECT_WRITE, step,
                    .place = storage_name(checker, write->place)};
}

// A write of the instance to a static or, unless `spares_arguments`, through a reference that its
// first argument holds.
static Effect find_lasting_write(LoanChecker *checker, Step step, bool spares_arguments) {
    checker->body = step.instance->body;
    VEC_EACH(write, checker->summaries[step.instance->index].writes) {
        const Storage *object = write->place->object;
        bool is_own = object->kind == STORAGE_POINTEE && object->parent->is_alias;
        if (!is_real(write) || (!is_static(object) && (is_own || spares_arguments))) continue;
        step.span = write->span;
        return effect_of_write(checker, write, step);
    }
    return (Effect){0};
}

// Each body that was reached is asked what statics it writes, so that the error has the calls that
// lead to the write.
static Effect finish_survey(LoanChecker *checker, Survey *survey) {
    const Body *own = checker->body;
    Effect effect = survey_finish(survey);
    for (uint32_t i = survey->bodies.count; i-- > 0 && !effect.kind;)
        if (!instance_is_standard(survey->bodies.items[i].instance))
            effect = find_lasting_write(checker, survey->bodies.items[i], true);
    checker->body = own;
    return effect;
}

static Effect survey_block(const Blocks *found, const RevealBlock *block) {
    const Body *body = found->instance->body;
    Survey survey = {found->checker->instances, .arena = found->checker->arena};
    VEC_EACH(item, block->statements) {
        const Statement *statement = *item;
        survey_statement(&survey, (Step){.instance = found->instance}, statement);
        for (uint32_t i = 0; i < mir_operand_count(statement); i++) {
            Operand operand = mir_operand(statement, i);
            if (!mir_is_place(operand)) continue;
            const Place *root = mir_place(body, mir_root(body, operand.id));
            if (root->kind == PLACE_LOCAL && is_declared_in(block, body, root->index)) continue;
            const Type *type = mir_type(body, operand.id);
            survey_input(&survey, type, false);
            if (type->decl == found->checker->program->core.heap)
                return (Effect){EFFECT_HEAP, .step = {NULL, found->instance, statement->span}};
        }
    }
    return finish_survey(found->checker, &survey);
}

// Whether all of such a value is labelled `level` or higher.
static bool is_high(const Instance *instance, const Program *program, const Type *type,
                    const Type *level) {
    if (!type) return false;
    if (type->kind == TYPE_ARRAY) return is_high(instance, program, type->element, level);
    for (uint32_t i = 0; type->kind == TYPE_TUPLE && i < type->count; i++)
        if (!is_high(instance, program, type->parts[i], level)) return false;
    return type->kind == TYPE_TUPLE ||
           (type_is_labeled(program, type) &&
            level_flows(instance->decl->generics, level, level_of(type)));
}

static bool may_write(const Blocks *found, const RevealBlock *block, const Write *write) {
    const Program *program = found->checker->program;
    const Storage *place = write->place, *root = place->root;
    if (is_static(place)) return false;
    if (!place->is_outside && root->kind == STORAGE_LOCAL &&
        is_declared_in(block, found->instance->body, root->index))
        return true;
    const Type *level = level_of_block(block), *type = write->type;
    if (type && type->kind == TYPE_SLICE && write->is_claim) type = type->element;
    if (is_high(found->instance, program, type, level)) return true;
    for (; !is_high(found->instance, program, place->type, level); place = place->parent)
        if (!place->depth) return false;
    return true;
}

static Effect find_write(const Blocks *found, const RevealBlock *block) {
    VEC_EACH(entry, found->checker->journal) {
        const RevealBlock *around = table_get(&found->innermost, table_key(entry->statement));
        while (around && around != block) around = around->outer;
        // What a type parameter's code writes is left for each instance to judge.
        bool is_open = found->instance->is_abstract && entry->write.is_assumed;
        if (!around || is_open || !is_real(&entry->write) || may_write(found, block, &entry->write))
            continue;
        return effect_of_write(found->checker, &entry->write,
                               (Step){NULL, found->instance, entry->statement->span});
    }
    return (Effect){0};
}

static void explain(const LoanChecker *checker, const Instance *instance, Diagnostic *error) {
    const char *help = error->help;
    instance_explain(checker->instances, instance, error);
    error->help = help;
}

void check_reveals(LoanChecker *checker, const Instance *instance) {
    Blocks found = {checker, .instance = instance};
    find_blocks(&found);
    VEC_EACH(item, found.blocks) {
        const RevealBlock *block = *item;
        Effect effect = survey_block(&found, block);
        if (!effect.kind) effect = find_write(&found, block);
        if (effect.kind)
            explain(checker, instance,
                    report_reveal_effect(checker->program, effect, block->begin->span,
                                         level_of_block(block)));
    }
}

void check_pure(LoanChecker *checker, const Instance *instance) {
    if (!decl_is_pure(instance->decl)) return;
    Survey survey = {checker->instances, checker->arena, .may_use_heaps = true};
    const Type *signature = instance->signature;
    for (uint32_t i = 0; i < signature->count; i++)
        survey_input(&survey, signature->parts[i], signature->modes[i] != MODE_READ);
    survey_instance(&survey, NULL, instance);
    Effect effect = finish_survey(checker, &survey);
    if (effect.kind)
        explain(checker, instance, report_impure(checker->program, effect, instance->decl));
}

// A destructor may not write even what is labelled, since its value may come to be labelled higher.
void check_payload(LoanChecker *checker, const Instance *instance) {
    if (instance->decl != checker->program->core.label) return;
    const Type *payload = instance->signature->parts[0];
    Survey survey = {checker->instances, .arena = checker->arena};
    survey_input(&survey, payload, true);
    survey_drop(&survey, (Step){.instance = instance}, payload);
    uint32_t destructors = survey.bodies.count;
    Effect effect = finish_survey(checker, &survey);
    for (uint32_t i = 0; i < destructors && !effect.kind; i++)
        effect = find_lasting_write(checker, survey.bodies.items[i], false);
    if (!effect.kind) return;
    Diagnostic *error = report_payload_effect(checker->program, effect, payload);
    diag_help(error, "label only the data, and keep what has this destructor apart from it");
    explain(checker, instance, error);
}
