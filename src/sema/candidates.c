// The names that could be written at some place, for an editor to offer. Each list is made by the
// lookups that would resolve its names, so nothing is offered that would then be refused.
#include "sema/checker.h"
#include "sema/protocol.h"

typedef struct {
    Checker *checker;
    Candidates *list;
    Table seen;
    const Type *type; // Whose procedures are being listed.
    bool wants_methods;
} Lister;

// The first to have a name hides the rest.
static void add(Lister *lister, Symbol name, const Decl *decl, const Type *type) {
    Checker *checker = lister->checker;
    if (!name || name == WORD_UNDERSCORE || table_get(&lister->seen, name)) return;
    if (decl && decl_is_hidden(checker->program, decl)) return;
    table_put(&lister->seen, checker->arena, name, lister);
    VEC_PUSH(checker->arena, *lister->list,
             (Candidate){text_for(checker, name), decl, .type = type});
}

static void add_procedure(void *context, const Decl *named) {
    Lister *lister = context;
    Checker *checker = lister->checker;
    if (table_get(&lister->seen, named->name)) return;
    Snapshot snapshot = take_snapshot(checker);
    const Decl *found = find_member(checker, lister->type, named->name).item.decl;
    roll_back(checker, snapshot);
    if (!found || is_destructor(checker->program, found)) return;
    bool is_method = found->procedure.has_receiver;
    if (lister->wants_methods ? is_method : !is_method || checker->language != CURSIVE_0)
        add(lister, found->name, found, NULL);
}

static void add_procedures(Lister *lister, const Type *type) {
    Checker *checker = lister->checker;
    lister->type = type;
    visit_procedures(checker, type, add_procedure, lister);
    VEC_EACH(extension, *extensions_at(checker->program, ANY_HEAD))
        visit_procedures_of(checker, *extension, add_procedure, lister);
}

void list_methods(Checker *checker, Expr *receiver) {
    static const Symbol BUILT_IN[] = {WORD_LENGTH, WORD_UNWRAP, WORD_SELECT, WORD_ALLOC,
                                      WORD_CLONE};
    Lister lister = {checker, &checker->site.observer->members, .wants_methods = true};
    for (int i = 0; receiver && i < MOST_RECEIVER_STEPS; i++) {
        receiver = follow_pointers(checker, receiver);
        if (is_broken(receiver->type)) return;
        if (receiver->type->kind == TYPE_VARIABLE)
            receiver->type = concrete(checker, receiver->type);
        add_procedures(&lister, receiver->type);
        for (size_t j = 0; j < COUNT_OF(BUILT_IN); j++)
            if (has_builtin_method(checker, receiver->type, BUILT_IN[j]))
                add(&lister, BUILT_IN[j], NULL, NULL);
        receiver = next_receiver(checker, receiver);
    }
}

static void add_fields(Lister *lister, const Type *owner, const DeclList *fields) {
    Checker *checker = lister->checker;
    VEC_EACH(field, *fields) {
        if (field_is_visible(checker, *field))
            add(lister, (*field)->name, *field,
                with_defaults(checker, type_of_part(checker->program, owner, *field)));
    }
}

void list_fields(Checker *checker, Expr *base) {
    Lister lister = {checker, .list = &checker->site.observer->members};
    for (int i = 0; base && i < MOST_RECEIVER_STEPS; i++, base = open_owner(checker, base)) {
        base = follow_pointers(checker, base);
        const Type *type = with_defaults(checker, base->type);
        if (type->kind == TYPE_RECORD) add_fields(&lister, type, &type->decl->parts);
        for (uint32_t j = 0; type->kind == TYPE_TUPLE && j < type->count; j++)
            VEC_PUSH(checker->arena, *lister.list,
                     (Candidate){arena_format(checker->arena, "%u", j), .type = type->parts[j]});
        if (!type_is_abstract(type)) continue;
        PredicateList facts =
            facts_about(checker->program, checker->generics, type, checker->arena);
        VEC_EACH(fact, facts)
            if (fact->kind == PREDICATE_CLASS)
                add_fields(&lister, fact->bound, &fact->bound->decl->parts);
    }
}

static void add_item(Lister *lister, Decl *item) {
    const Decl *target = item->kind == DECL_IMPORT ? item->import.target : item;
    if (target && decl_is_visible(item, lister->checker->site.file))
        add(lister, item->name, target, NULL);
}

static void add_items(Lister *lister, const Decl *module) {
    VEC_EACH(item, module->parts) {
        if ((*item)->kind != DECL_INITIALISER) add_item(lister, *item);
        for (uint32_t i = 0; (*item)->kind == DECL_INITIALISER && i < (*item)->parts.count; i++) {
            // An extension's constant has its initialiser here too.
            Decl *bound = (*item)->parts.items[i];
            if (table_get(&module->parts_by_name, bound->name) == bound) add_item(lister, bound);
        }
    }
}

// A module of `std` that every file sees is never named.
static void add_children(Lister *lister, const Decl *module) {
    const Program *program = lister->checker->program;
    VEC_EACH(child, module->members)
        if (*child != program->core_module && *child != program->prelude_module)
            add(lister, (*child)->name, *child, NULL);
}

static void add_top_modules(Lister *lister) {
    const Site *site = &lister->checker->site;
    const Package *own = site->file->package;
    add_children(lister, own->root);
    if (site->file->language == CURSIVE_0) return;
    add(lister, WORD_STD, lookup_top_module(site, WORD_STD), NULL);
    const Project *project = own->assembly->project;
    for (uint32_t i = 0; project && i < project->dependencies.count; i++) {
        Symbol key =
            symbols_find(site->program->symbols, text_of(project->dependencies.items[i].name));
        if (key) add(lister, key, lookup_top_module(site, key), NULL);
    }
    VEC_EACH(library, own->uses)
        if ((*library)->assembly->project == project)
            add(lister, (*library)->root->name, (*library)->root, NULL);
}

static void add_members(Lister *lister, const Type *type) {
    Checker *checker = lister->checker;
    if (is_broken(type)) return;
    if (type->kind == TYPE_ENUM)
        VEC_EACH(variant, type->decl->parts) add_item(lister, *variant);
    if (type->decl)
        VEC_EACH(member, type->decl->members) add_item(lister, *member);
    PredicateList facts = facts_about(checker->program, checker->generics, type, checker->arena);
    VEC_EACH(fact, facts)
        if (fact->kind == PREDICATE_CLASS)
            VEC_EACH(member, fact->bound->decl->members) add_item(lister, *member);
    if (type_head(type) != ANY_HEAD && checker->language != CURSIVE_0)
        VEC_EACH(extension, *extensions_at(checker->program, type_head(type)))
            VEC_EACH(member, (*extension)->members) add_item(lister, *member);
    add_procedures(lister, type);
}

static void start_checker(Checker *checker, Program *program, const File *file, const Decl *scope,
                          Arena *arena) {
    Diagnostics *unseen = NEW(arena, Diagnostics);
    unseen->arena = arena;
    Site site = scope ? site_of(program, scope) : (Site){program, .file = file};
    site.diagnostics = unseen;
    site.scratch = arena;
    checker_init(checker, &site);
}

Candidates candidates_in_scope(Program *program, const File *file, const Decl *scope,
                               Arena *arena) {
    Checker checker;
    start_checker(&checker, program, file, scope, arena);
    Candidates list = {0};
    Lister lister = {&checker, .list = &list};
    if (checker.site.owner) add(&lister, WORD_SELF_TYPE, checker.site.owner, NULL);
    if (checker.generics)
        VEC_EACH(parameter, checker.generics->parameters)
            add(&lister, (*parameter)->name, *parameter, NULL);
    add_items(&lister, file->module);
    add_top_modules(&lister);
    add_items(&lister, program->core_module);
    for (Symbol word = WORD_I8; word <= WORD_CHAR; word++) add(&lister, word, NULL, NULL);
    if (file->language == CURSIVE_0) return list;
    add_items(&lister, program->prelude_module);
    for (Extra extra = 0; extra < EXTRA_COUNT; extra++)
        if (program->extras[extra]) add_items(&lister, program->extras[extra]);
    VEC_EACH(variant, program->core.option->parts) add_item(&lister, *variant);
    for (Symbol word = WORD_ASSERT; word <= WORD_REPLACE; word++) add(&lister, word, NULL, NULL);
    return list;
}

static const Decl *follow_path(const Site *site, const Symbol *names, uint32_t count,
                               bool starts_import) {
    Node first = {NODE_NAME, .symbol = names[0]};
    const Decl *decl =
        starts_import ? lookup_top_module(site, names[0]) : lookup_prefix(site, &first, WANT_TYPE);
    for (uint32_t i = 1; decl && i < count; i++) {
        if (decl->kind != DECL_MODULE || !names[i]) return NULL;
        const Decl *child = table_get(&decl->module.children, names[i]);
        decl = child ? child : lookup_in_module(site, decl, names[i]);
    }
    return decl;
}

Candidates candidates_in_path(Program *program, const File *file, const Decl *scope,
                              const Symbol *names, uint32_t count, bool starts_import,
                              Arena *arena) {
    Checker checker;
    start_checker(&checker, program, file, scope, arena);
    Candidates list = {0};
    Lister lister = {&checker, .list = &list};
    bool is_primitive = count == 1 && word_is_primitive(names[0]);
    const Decl *owner =
        count && !is_primitive ? follow_path(&checker.site, names, count, starts_import) : NULL;
    if (!count) add_top_modules(&lister);
    if (is_primitive) add_members(&lister, type_primitive(program, names[0]));
    if (owner && owner->kind == DECL_MODULE) {
        add_children(&lister, owner);
        add_items(&lister, owner);
    } else if (owner && owner->kind >= DECL_RECORD && owner->kind <= DECL_PARAMETER) {
        bool is_own = owner == checker.site.owner || owner->kind == DECL_CLASS;
        add_members(&lister, own_parameter_count(owner) && !is_own
                                 ? with_fresh_arguments(&checker, owner, owner->span)
                                 : owner->type);
    }
    return list;
}
