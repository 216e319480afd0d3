// The part of a unit's key that is its own: the options, its statics and its bodies.
#include "llvm/key.h"

#include "abi/fingerprint.h"
#include "sema/foreign.h"

// Finding the line of each statement would take longer than all the rest. So positions count from
// the body's own, and the text that they cover is added once, with the place where it starts.
typedef struct {
    Key *key;
    const Source *source;
    uint32_t origin, low, high;
} Extent;

static void add_location(Key *key, uint32_t offset) {
    Location at = unit_locate(key->program, key->unit, offset);
    if (at.source && (!key->quoted->count || VEC_LAST(*key->quoted) != at.source))
        VEC_PUSH(key->arena, *key->quoted, at.source);
    digester_add_string(&key->digester, at.source ? at.source->path : NULL);
    KEY_ADD(key, at.line, at.column);
}

static Extent extent_begin(Key *key, uint32_t origin) {
    return (Extent){key, sources_locate(key->program->sources, origin).source, origin, origin,
                    origin};
}

// Which file comes first decides the scope that such a position is taken to be in.
static uint32_t far_position(Extent *extent, uint32_t offset) {
    enum { NOWHERE = 1 << 30, BEFORE, AFTER };
    Key *key = extent->key;
    Location at = sources_locate(key->program->sources, offset);
    if (!at.source) return NOWHERE;
    // A span that has no end goes past every file.
    if (offset - at.source->base > at.source->text.length) return AFTER;
    KEY_ADD(key, UINT32_MAX, (uint8_t)at.source->text.bytes[offset - at.source->base]);
    add_location(key, offset);
    return offset < extent->origin ? BEFORE : AFTER;
}

static inline uint32_t position(Extent *extent, uint32_t offset) {
    const Source *source = extent->source;
    if (offset >= extent->low && offset <= extent->high) return offset - extent->origin;
    if (!source || offset - source->base > source->text.length) return far_position(extent, offset);
    *(offset < extent->low ? &extent->low : &extent->high) = offset;
    return offset - extent->origin;
}

static void extent_end(Extent *extent) {
    Key *key = extent->key;
    KEY_ADD(key, extent->origin - extent->low);
    add_location(key, extent->low);
    digester_add_text(&key->digester,
                      sources_text(key->program->sources, (Span){extent->low, extent->high}));
}

static uint32_t operand_word(Operand operand) {
    return operand.kind | (uint32_t)operand.id << 2;
}

static void add_local(Extent *extent, const Local *local) {
    uint32_t flags = local->is_alias | local->is_lasting << 1 | local->is_exclusive << 2 |
                     local->is_unwritten << 3 | local->is_writable << 4 | (local->name != 0) << 5 |
                     local->defer_copy << 8;
    KEY_ADD(extent->key, local->place, flags);
    if (!local->name) return;
    key_add_name(extent->key, local->name);
    KEY_ADD(extent->key, position(extent, local->span.start));
    KEY_ADD(extent->key, position(extent, local->scope_start));
    KEY_ADD(extent->key, position(extent, local->scope_end));
}

static void add_place(Key *key, const Place *place) {
    uint32_t type = key_number(key, REFERENT_TYPE, place->type);
    bool has_decl = place->kind == PLACE_STATIC || place->kind == PLACE_CLASS_FIELD;
    uint64_t index = has_decl ? key_number(key, REFERENT_DECL, place->decl) : place->index;
    KEY_ADD(key, place->kind | (uint32_t)(index >> 32) << 8, place->base, type, (uint32_t)index);
}

static void add_value(Key *key, const Value *value) {
    KEY_ADD(key, value->kind, key_number(key, REFERENT_TYPE, value->type));
    switch (value->kind) {
    case VALUE_DATA: key_add_constant(key, value->type, value->data); break;
    case VALUE_PROCEDURE: key_refer(key, REFERENT_INSTANCE, value->instance); break;
    case VALUE_DESTRUCTOR:
        key_refer(key, REFERENT_TYPE, value->destroyed);
        key_refer(key, REFERENT_DROPPED, value->destroyed);
        break;
    case VALUE_MEASURE: break;
    }
}

static void add_call(Key *key, const Call *call) {
    key_refer(key, REFERENT_DECL, call->procedure);
    key_refer(key, REFERENT_INSTANCE, call->callee);
    key_refer(key, REFERENT_TYPE, call->signature);
    key_refer(key, REFERENT_TYPE, call->object);
    if (call->object) KEY_ADD(key, class_slot(call->object->decl, call->procedure));
    KEY_ADD(key, call->is_erased, call->count);
    for (uint32_t i = 0; i < call->count; i++) KEY_ADD(key, operand_word(call->arguments[i]));
}

static void add_drop(Key *key, const Body *body, const Drop *drop) {
    KEY_ADD(key, drop->count);
    for (uint32_t i = 0; i < drop->count; i++)
        KEY_ADD(key, drop->parts[i].place, drop->parts[i].flag,
                key_number(key, REFERENT_DROPPED, mir_type(body, drop->parts[i].place)));
}

static void add_statement(Extent *extent, const Body *body, const Statement *statement) {
    Key *key = extent->key;
    StatementKind kind = statement->kind;
    uint32_t head = kind | statement->operator << 8 | statement->is_update << 16 |
                    statement->is_implicit << 17 | statement->defer_copy << 18;
    uint32_t start = position(extent, statement->span.start);
    uint32_t end = position(extent, statement->span.end);
    KEY_ADD(key, head, start, end, statement->target, operand_word(statement->a),
            operand_word(statement->b), operand_word(statement->c), statement->unwind);
    if (kind == STATEMENT_CALL)
        add_call(key, statement->call);
    else if (kind == STATEMENT_DROP)
        add_drop(key, body, statement->drop);
    else if (kind == STATEMENT_DYNAMIC)
        key_refer(key, REFERENT_TABLE, statement->table);
    else if (kind == STATEMENT_GOTO || kind == STATEMENT_BRANCH)
        KEY_ADD(key, statement->next[0], statement->next[1]);
    else if (kind == STATEMENT_IS_VARIANT || kind == STATEMENT_FINISH)
        KEY_ADD(key, statement->variant);
}

static void add_body(Key *key, const Instance *instance) {
    const Body *body = instance->body;
    key_refer(key, REFERENT_INSTANCE, instance);
    key_refer(key, REFERENT_DECL, body->decl);
    digester_add_string(&key->digester, instance_name(key->program, key->arena, instance));
    KEY_ADD(key, key->plan->is_scrubbed[instance->index], body->parameter_count, body->locals.count,
            body->places.count, body->values.count, body->blocks.count);
    Extent extent = extent_begin(key, body->locals.items[0].span.start);
    VEC_EACH(local, body->locals) add_local(&extent, local);
    VEC_EACH(place, body->places) add_place(key, place);
    VEC_EACH(value, body->values) add_value(key, value);
    VEC_EACH(block, body->blocks) {
        KEY_ADD(key, block->count);
        VEC_EACH(statement, *block) add_statement(&extent, body, statement);
    }
    extent_end(&extent);
}

static void add_options(Key *key) {
    const Plan *plan = key->plan;
    digester_add_string(&key->digester, plan->target->triple);
    digester_add_string(&key->digester, plan->folder);
    digester_add_string(&key->digester, plan->library_folder);
    digester_add_string(&key->digester, plan->debugger_script);
    Processor processor = backend_processor(plan, key->arena);
    digester_add_string(&key->digester, processor.name);
    digester_add_string(&key->digester, processor.features);
    KEY_ADD(key, plan->release, plan->debugs_library, plan->checks_timing, plan->detects_races,
            plan->splits_modules, plan->shows_misses);
}

static void add_program_facts(Key *key) {
    const Program *program = key->program;
    KEY_ADD(key, key->plan->has_secrets, key->plan->instances->entry != NULL, program->meets_c,
            program_unwinds(program), program_start(program) != NULL,
            program->selected->assembly->kind);
    if (!program->meets_c) return;
    // Any unit may have an entry for C, and that may need these.
    key_refer(key, REFERENT_INSTANCE, key->plan->instances->entry);
    key_refer(key, REFERENT_INSTANCE, key->plan->instances->root_context);
    key_refer(key, REFERENT_INSTANCE, key->plan->instances->root_heap);
}

// What whole_program.h reads, and code that is not generated may have a part in.
static void add_whole_program(Key *key, const Unit *unit) {
    VEC_EACH(instance, unit->instances) {
        KEY_ADD(key, (*instance)->is_value, (*instance)->is_in_table, (*instance)->calls.count);
        VEC_EACH(callee, (*instance)->calls) key_refer(key, REFERENT_INSTANCE, *callee);
    }
    VEC_EACH(table, key->plan->instances->tables) {
        key_refer(key, REFERENT_TYPE, (*table)->object);
        key_refer(key, REFERENT_TABLE, *table);
    }
}

static void add_exports(Key *key) {
    const Program *program = key->program;
    KEY_ADD(key, key->plan->instances->exports.count);
    VEC_EACH(export, key->plan->instances->exports) {
        key_refer(key, REFERENT_INSTANCE, *export);
        digester_add_string(&key->digester,
                            fingerprinted_symbol(program, key->arena, (*export)->decl));
    }
    digester_add_string(&key->digester,
                        has_last_error(program) ? last_error_symbol(program, key->arena) : NULL);
}

Digest backend_key(const Plan *plan, const Unit *unit, Arena *scratch, SourceList *quoted) {
    Key key = {.plan = plan,
               .unit = unit,
               .program = plan->instances->program,
               .arena = scratch,
               .quoted = quoted};
    digester_begin(&key.digester);
    add_options(&key);
    // What such a unit is told comes from all over the program, but it is all in the code.
    if (plan->division) {
        add_unoptimised_code(&key);
        return digester_end(&key.digester);
    }
    add_program_facts(&key);
    bool is_first = unit == plan->units.items;
    digester_add_string(&key.digester, unit->name);
    KEY_ADD(&key, is_first, unit->start.source != NULL, unit->statics.count, unit->instances.count);
    if (is_first) add_exports(&key);
    VEC_EACH(decl, unit->statics) {
        key_refer(&key, REFERENT_DECL, *decl);
        add_location(&key, (*decl)->span.start);
    }
    VEC_EACH(instance, unit->instances) add_body(&key, *instance);
    if (plan->release) add_whole_program(&key, unit);
    key_describe_referents(&key);
    return digester_end(&key.digester);
}
