// The part of a unit's key that describes what its bodies refer to. An instance is described only
// as its callers see it, so a change within it leaves their keys alone.
#include "llvm/key.h"

#include "sema/foreign.h"

uint32_t key_number(Key *key, ReferentKind kind, const void *address) {
    if (!address) return 0;
    Table *numbers = kind == REFERENT_DROPPED ? &key->dropped_numbers : &key->numbers;
    const uint32_t *known = table_get(numbers, table_key(address));
    if (known) return *known;
    VEC_PUSH(key->arena, key->met, (Referent){kind, address});
    table_put(numbers, key->arena, table_key(address),
              arena_copy(key->arena, &key->met.count, sizeof key->met.count));
    return key->met.count;
}

void key_refer(Key *key, ReferentKind kind, const void *address) {
    KEY_ADD(key, key_number(key, kind, address));
}

void key_add_name(Key *key, Symbol name) {
    digester_add_string(&key->digester, name ? symbol_text(key->program->symbols, name) : NULL);
}

void key_add_constant(Key *key, const Type *type, Constant constant) {
    if (type->kind == TYPE_FLOAT)
        digester_add(&key->digester, &constant.real, sizeof constant.real);
    else if (type_is_scalar(type) || type->kind == TYPE_ENUM)
        digester_add(&key->digester, &constant.bits, sizeof constant.bits);
    else
        digester_add_text(&key->digester, constant.text);
}

static void describe_parts(Key *key, const Type *type) {
    // A closure has a part for each capture, and no declaration of any.
    const DeclList *named = type->decl ? &type->decl->parts : &(DeclList){0};
    for (uint32_t i = 0; i < type->count; i++) {
        key_refer(key, REFERENT_TYPE, type->parts[i]);
        KEY_ADD(key, type->modes ? type->modes[i] : 0);
        digester_add_number(&key->digester, type->layout.offsets ? type->layout.offsets[i] : 0);
        digester_add_number(&key->digester, type_is_sum(type) ? type_tag(type, i) : 0);
        key_add_name(key, i < named->count ? named->items[i]->name : 0);
    }
}

static void describe_type(Key *key, const Type *type) {
    const Layout *layout = &type->layout;
    KEY_ADD(key, type->kind, type->permission, type->state, type->flags, type->count,
            type->argument_count, layout->align, layout->tag_size, layout->payload_offset,
            layout->pointer_part);
    digester_add_number(&key->digester, layout->size);
    digester_add_number(&key->digester, type->length);
    key_add_name(key, type->word);
    key_refer(key, REFERENT_TYPE, type->element);
    key_refer(key, REFERENT_DECL, type->decl);
    // A release build asks of any type what its cleanup could do.
    if (key->plan->release) key_refer(key, REFERENT_DROPPED, type);
    for (uint32_t i = 0; i < type->argument_count; i++)
        key_refer(key, REFERENT_TYPE, type->arguments[i]);
    describe_parts(key, type);
    if (!type_is_abstract(type) || !type->decl) return;
    // Its name may be a piece of the source.
    digester_add_string(&key->digester, type_name(key->program, key->arena, type));
    if (type->kind == TYPE_OPAQUE) key_refer(key, REFERENT_TYPE, type->decl->abstract.hidden);
}

static void describe_dropped(Key *key, const Type *type) {
    if (!(type->flags & NEEDS_DROP) && !type_is_owning(type)) return;
    key_refer(key, REFERENT_INSTANCE, instances_destructor(key->plan->instances, type));
    key_refer(key, REFERENT_DROPPED, type->element);
    for (uint32_t i = 0; i < type->count; i++) key_refer(key, REFERENT_DROPPED, type->parts[i]);
}

static void describe_attributes(Key *key, const Attributes *attributes) {
    KEY_ADD(key, attributes->is_inline, attributes->is_cold, attributes->is_export,
            attributes->catches, attributes->has_c_layout, attributes->scrubs,
            attributes->is_speculation_safe);
    digester_add_string(&key->digester, attributes->symbol);
}

static void describe_module(Key *key, const Decl *module) {
    const Package *package = module->module.package;
    digester_add_string(&key->digester, decl_path(key->program, key->arena, module));
    KEY_ADD(key, package->is_standard, package == key->program->selected, module == package->root);
}

// One with a body is called as its locals say.
static void describe_procedure(Key *key, const Decl *decl) {
    KEY_ADD(key, decl == key->program->main, decl_is_runtime(decl), decl_is_global(decl),
            decl_is_variadic(decl), decl->node && (decl->node->flags & FLAG_UNSAFE));
    if (!decl_is_runtime(decl) && !decl_is_foreign(decl)) return;
    key_refer(key, REFERENT_TYPE, decl->type);
    for (uint32_t i = 0; i < decl->type->count; i++)
        KEY_ADD(key, passes_by_address(key->program, decl, decl->type, i));
}

static void describe_static(Key *key, const Decl *decl) {
    KEY_ADD(key, decl->constant.constness, key_number(key, REFERENT_TYPE, decl->type));
    if (!static_needs_initialiser(decl)) key_add_constant(key, decl->type, decl->constant.value);
}

// The compiler knows a declaration of `std` by its name, so that also says which of `core` it is.
static void describe_decl(Key *key, const Decl *decl) {
    KEY_ADD(key, decl->kind, decl->visibility, decl->attributes != NULL);
    if (decl->kind == DECL_MODULE) {
        describe_module(key, decl);
        return;
    }
    key_add_name(key, decl->name);
    key_refer(key, REFERENT_DECL, decl->parent);
    KEY_ADD(key, decl_is_foreign(decl), decl_is_overlaid(decl),
            decl->file && decl->file->derived_from.start);
    if (decl->attributes) describe_attributes(key, decl->attributes);
    if (decl->kind == DECL_PROCEDURE) describe_procedure(key, decl);
    if (decl->kind == DECL_STATIC) describe_static(key, decl);
    if (decl->kind == DECL_EXTENSION)
        digester_add_string(&key->digester, type_name(key->program, key->arena, decl->type));
}

static void describe_instance(Key *key, const Instance *instance) {
    const Body *body = instance->body;
    digester_add_string(&key->digester, key->plan->symbols[instance->index]);
    // An entry for C has this in its messages.
    if (key->program->meets_c)
        digester_add_string(&key->digester, instance_name(key->program, key->arena, instance));
    key_refer(key, REFERENT_DECL, instance->decl);
    key_refer(key, REFERENT_TYPE, instance->signature);
    KEY_ADD(key, instance->needs_statics, instance->needs_lock, instance->needs_owners,
            body ? body->parameter_count + 1 : 0);
    for (uint32_t i = 0; body && i <= body->parameter_count; i++) {
        const Local *local = &body->locals.items[i];
        KEY_ADD(key, key_number(key, REFERENT_TYPE, mir_type(body, local->place)), local->is_alias,
                local->is_exclusive, local->is_unwritten);
        key_add_name(key, local->name);
    }
}

static void describe_table(Key *key, const MethodTable *table) {
    uint32_t count = table->object->decl->classes.effective_methods.count;
    digester_add_string(&key->digester, key->plan->table_symbols[table->index]);
    KEY_ADD(key, count, key_number(key, REFERENT_TYPE, table->self));
    for (uint32_t i = 0; i < count; i++) key_refer(key, REFERENT_INSTANCE, table->methods[i]);
}

void key_describe_referents(Key *key) {
    for (uint32_t i = 0; i < key->met.count; i++) {
        Referent referent = key->met.items[i];
        switch (referent.kind) {
        case REFERENT_TYPE: describe_type(key, referent.address); break;
        case REFERENT_DROPPED: describe_dropped(key, referent.address); break;
        case REFERENT_DECL: describe_decl(key, referent.address); break;
        case REFERENT_INSTANCE: describe_instance(key, referent.address); break;
        case REFERENT_TABLE: describe_table(key, referent.address); break;
        }
    }
}
