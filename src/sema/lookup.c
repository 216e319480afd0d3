// Finding what a name or a path stands for (Cursive 0 §5.1.3 and §5.1.4), outside of locals.
// A name is sought in its module, then in the prelude; the start of a path may also be a module.
#include "sema/protocol.h"
#include "sema/resolve.h"

#include <string.h>

Site site_of(Program *program, const Decl *decl) {
    const Decl *owner = decl;
    while (owner->parent->kind != DECL_MODULE) owner = owner->parent;
    bool names_self = owner->kind >= DECL_RECORD && owner->kind <= DECL_EXTENSION;
    return (Site){program,
                  program->diagnostics,
                  program->arena,
                  decl->file,
                  names_self ? owner : NULL,
                  .scope = decl,
                  .observer = program->observer};
}

bool decl_is_visible(const Decl *decl, const File *from) {
    if (decl->visibility == PUBLIC) return true;
    // Endpoints are made of the private parts of `std::protocol`.
    if (from->protocol && decl->file->package->is_standard)
        return strcmp(decl->file->module->module.path, "protocol") == 0;
    if (decl->file->package != from->package) return false;
    const Example *example = from->module->module.example;
    return decl->visibility == INTERNAL || decl->file->module == from->module ||
           from->package->is_standard || (example && decl->file->module == example->module);
}

void report_invisible(const Site *site, Code code, Span span, const Decl *decl) {
    bool same_assembly = decl->file->package == site->file->package;
    Diagnostic *error =
        diag_report(site->diagnostics, code, span, "the %s `%s` is not visible outside its %s",
                    decl_kind_name(decl), decl_name(site->program, decl),
                    decl->visibility == PRIVATE || same_assembly ? "module" : "assembly");
    if (!decl->file->package->is_standard) diag_also(error, decl->span, "declared here");
}

static Decl *lookup_standard(const Site *site, const Decl *module, Symbol name) {
    Decl *decl = table_get(&module->parts_by_name, name);
    return decl && decl_is_visible(decl, site->file) ? decl : NULL;
}

static Decl *find_name(const Site *site, Symbol name) {
    Decl *decl = table_get(&site->file->module->parts_by_name, name);
    const Example *example = site->file->module->module.example;
    if (!decl && example) decl = lookup_standard(site, example->module, name);
    if (!decl) decl = lookup_standard(site, site->program->core_module, name);
    if (decl || site->file->language == CURSIVE_0) return decl;
    decl = lookup_standard(site, site->program->prelude_module, name);
    for (Extra extra = 0; !decl && extra < EXTRA_COUNT; extra++)
        if (site->program->extras[extra])
            decl = lookup_standard(site, site->program->extras[extra], name);
    return decl ? decl : table_get(&site->program->core.option->parts_by_name, name);
}

Decl *lookup_name(const Site *site, Symbol name) {
    if (name == WORD_SELF_TYPE) return (Decl *)site->owner;
    Decl *decl = site->scope ? find_parameter(site->scope->generics, name) : NULL;
    if (!decl) decl = find_name(site, name);
    return decl ? follow_import(site->program, decl) : NULL;
}

Decl *lookup_in_module(const Site *site, const Decl *module, Symbol name) {
    Decl *decl = table_get(&module->parts_by_name, name);
    return decl ? follow_path_import(site, decl) : NULL;
}

Decl *lookup_top_module(const Site *site, Symbol name) {
    const Package *own = site->file->package;
    Decl *child = table_get(&own->root->module.children, name);
    if (name == WORD_STD && (!child || site->file->derived_from.start) &&
        site->file->language != CURSIVE_0)
        return site->program->core_module->module.package->root;
    if (own->root->name == name && (own->root->file || !child)) return own->root;
    if (child || site->file->language == CURSIVE_0) return child;
    const Package *library = table_get(&own->uses_by_name, name);
    return library ? library->root : NULL;
}

bool package_uses(const Package *user, const Package *library) {
    VEC_EACH(used, user->uses)
        if (*used == library) return true;
    return false;
}

bool advise_on_package(const Site *site, Diagnostic *error, Symbol name) {
    const Package *own = site->file->package;
    if (own->is_standard || site->file->language == CURSIVE_0) return false;
    const char *text = site_text(site, name);
    VEC_EACH(dependency, own->assembly->project->dependencies) {
        if (strcmp(dependency->library->name, text) == 0)
            return diag_help(error, "that package goes by its key here, which is `%s`",
                             dependency->name);
    }
    VEC_EACH(user, site->program->packages) {
        if (!package_is_dependency(*user) || !table_get(&(*user)->uses_by_name, name)) continue;
        return diag_help(error,
                         "`%s` is a dependency of `%s`; to use it here, add it to `[dependencies]`",
                         text, (*user)->assembly->label);
    }
    return false;
}

// What a path that is written at `site` starts with to reach another package, or NULL.
static const char *name_of_package(const Site *site, const Package *package) {
    const Package *own = site->file->package;
    const Project *project = own->assembly->project;
    if (package->is_standard || package->assembly->project == project)
        return package->assembly->name;
    for (uint32_t i = 0; project && i < project->dependencies.count; i++)
        if (project->dependencies.items[i].library == package->assembly)
            return project->dependencies.items[i].name;
    return NULL;
}

static bool is_wanted(const Decl *decl, Want want) {
    if (decl->kind == DECL_IMPORT) return true;
    if (decl->kind == DECL_PRODUCT) return false;
    if (want == WANT_CLASS) return decl->kind == DECL_CLASS;
    bool is_value = decl->kind == DECL_PROCEDURE || decl->kind == DECL_STATIC;
    return is_value == (want == WANT_VALUE);
}

static void offer_items(const Site *site, Speller *speller, const Decl *module, Want want) {
    VEC_EACH(item, module->parts) {
        bool binds_statics = (*item)->kind == DECL_INITIALISER;
        for (uint32_t i = 0; i < (binds_statics ? (*item)->parts.count : 1); i++) {
            const Decl *decl = binds_statics ? (*item)->parts.items[i] : *item;
            if (decl->name && !decl_is_hidden(site->program, decl) && is_wanted(decl, want) &&
                decl_is_visible(decl, site->file))
                speller_offer(speller, decl_name(site->program, decl));
        }
    }
}

const char *suggest_among(const Site *site, Symbol name, const DeclList *candidates) {
    Speller speller = {.word = site_text(site, name)};
    VEC_EACH(decl, *candidates) {
        if (decl_is_visible(*decl, site->file))
            speller_offer(&speller, decl_name(site->program, *decl));
    }
    return speller.best;
}

static bool advise_on_foreign_name(Diagnostic *error, const char *name, Language language) {
    // clang-format off
    static const char *const SPELLINGS[][2] = {
        {"int", "i32"}, {"long", "i64"}, {"uint", "u32"}, {"float", "f32"}, {"double", "f64"},
        {"int8_t", "i8"}, {"int16_t", "i16"}, {"int32_t", "i32"}, {"int64_t", "i64"},
        {"uint8_t", "u8"}, {"uint16_t", "u16"}, {"uint32_t", "u32"}, {"uint64_t", "u64"},
        {"size_t", "usize"}, {"ssize_t", "isize"}, {"byte", "u8"}, {"void", "()"},
        {"boolean", "bool"}, {"str", "string@View"}, {"String", "string@Managed"},
        {"HashMap", "Map"}, {"HashSet", "Set"}, {"Copy", "Bitcopy"}, {"this", "self"}, {"nullptr", "Ptr::null()"}, {"NULL", "Ptr::null()"},
        {"nil", "Ptr::null()"}, {"True", "true"}, {"False", "false"}};
    // clang-format on
    for (size_t i = 0; i < COUNT_OF(SPELLINGS); i++)
        if (strcmp(name, SPELLINGS[i][0]) == 0) return diag_suggest(error, SPELLINGS[i][1]);
    if (strcmp(name, "sizeof") == 0) return diag_help(error, "write `size_of::<Type>()`");
    if (strcmp(name, "self") == 0)
        return diag_help(error, "a method's first parameter is its receiver: `~` or `~!`");
    if (strncmp(name, "print", strlen("print")) != 0) return false;
    return diag_help(error, "output needs a capability: `%s`",
                     language == CURSIVE_0 ? "ctx.fs~>write_stdout(text)"
                                           : "ctx.io~>println(f\"x is {x}\")");
}

static bool is_in_prelude(const Program *program, const Decl *module) {
    for (Extra extra = 0; extra < EXTRA_COUNT; extra++)
        if (module == program->extras[extra]) return true;
    return module == program->prelude_module;
}

static bool advise_on_other_module(const Site *site, Diagnostic *error, Symbol name) {
    VEC_EACH(module, site->program->modules) {
        const Decl *decl = table_get(&(*module)->parts_by_name, name);
        if (!decl || decl->kind == DECL_IMPORT || !decl_is_visible(decl, site->file)) continue;
        if (is_in_prelude(site->program, *module)) return diag_needs_cursive_1(error, "it");
        const Package *package = (*module)->module.package;
        const char *start = name_of_package(site, package), *path = (*module)->module.path;
        if (!start) continue;
        if (*module == package->root)
            path = start;
        else if (package != site->file->package)
            path = arena_format(site->scratch, "%s::%s", start, path);
        return diag_help(error, "bring it in with `using %s::%s`", path, site_text(site, name));
    }
    return false;
}

static bool advise_on_variant(const Site *site, Diagnostic *error, Symbol name) {
    VEC_EACH(item, site->file->module->parts) {
        if ((*item)->kind == DECL_ENUM && table_get(&(*item)->parts_by_name, name))
            return diag_suggest(error, arena_format(site->scratch, "%s::%s",
                                                    decl_name(site->program, *item),
                                                    site_text(site, name)));
    }
    return false;
}

// Cursive 0 §1.1.1.
static bool is_unsupported_capability(const char *name) {
    static const char *const NAMES[] = {"Network", "Reactor", "GPUFactory", "CPUFactory",
                                        "AsyncRuntime"};
    for (size_t i = 0; i < COUNT_OF(NAMES); i++)
        if (strcmp(name, NAMES[i]) == 0) return true;
    return false;
}

Diagnostic *report_unknown_name(const Site *site, const Node *name, Want want, Speller speller) {
    static const char *const NOUNS[] = {"value", "type", "class"};
    // An import that failed has had its own error.
    if (table_get(&site->file->module->parts_by_name, name->symbol)) return NULL;
    speller.word = site_text(site, name->symbol);
    if (want != WANT_VALUE && is_unsupported_capability(speller.word))
        return diag_report(site->diagnostics, E_UNS_0101, name->span,
                           "the capability `%s` is not supported", speller.word);
    if (word_is_primitive(name->symbol) && want == WANT_VALUE)
        return diag_help(diag_report(site->diagnostics, E_MOD_1301, name->span,
                                     "expected a value, found the type `%s`", speller.word),
                         "a conversion is `value as %s`", speller.word);
    Diagnostic *error =
        diag_report(site->diagnostics, want == WANT_CLASS ? E_TYP_2509 : E_MOD_1301, name->span,
                    "no %s named `%s` is in scope", NOUNS[want], speller.word);
    // Spelling takes time in proportion to the module, so it stops once errors are many.
    enum { MOST_SUGGESTIONS = 100 };
    if (site->diagnostics->error_count > MOST_SUGGESTIONS) return error;
    if (advise_on_other_module(site, error, name->symbol) ||
        (want == WANT_VALUE && advise_on_variant(site, error, name->symbol)))
        return error;
    offer_items(site, &speller, site->file->module, want);
    offer_items(site, &speller, site->program->core_module, want);
    if (site->file->language != CURSIVE_0)
        offer_items(site, &speller, site->program->prelude_module, want);
    for (Symbol word = WORD_I8; want == WANT_TYPE && word <= WORD_CHAR; word++)
        speller_offer(&speller, site_text(site, word));
    if (!advise_on_foreign_name(error, speller.word, site->file->language))
        diag_suggest(error, speller.best);
    return error;
}

static bool has_members(const Decl *decl) {
    return decl->kind == DECL_MODULE || (decl->kind >= DECL_RECORD && decl->kind <= DECL_PARAMETER);
}

static void report_unknown_prefix(const Site *site, const Node *name) {
    const Decl *entry = table_get(&site->file->module->parts_by_name, name->symbol);
    if (entry && entry->kind == DECL_IMPORT && !entry->import.target) return;
    Speller speller = {.word = site_text(site, name->symbol)};
    if (word_is_primitive(name->symbol)) {
        diag_report(site->diagnostics, E_MOD_1304, name->span,
                    "`%s` has no constants or procedures of its own", speller.word);
        return;
    }
    VEC_EACH(module, site->program->modules) {
        const Package *package = (*module)->module.package;
        if (package == site->file->package)
            speller_offer(&speller, decl_name(site->program, *module));
    }
    VEC_EACH(library, site->file->package->uses)
        speller_offer(&speller, name_of_package(site, *library));
    offer_items(site, &speller, site->file->module, WANT_TYPE);
    offer_items(site, &speller, site->program->core_module, WANT_TYPE);
    Diagnostic *error = diag_report(site->diagnostics, E_MOD_1304, name->span,
                                    "no module or type named `%s` is in scope", speller.word);
    if (!advise_on_package(site, error, name->symbol) &&
        !advise_on_other_module(site, error, name->symbol))
        diag_suggest(error, speller.best);
}

static Decl *lookup_item(const Site *site, const Decl *module, const Node *name, Want want,
                         bool is_prefix) {
    Decl *entry = table_get(&module->parts_by_name, name->symbol);
    Decl *item = entry ? follow_path_import(site, entry) : NULL;
    Decl *child = is_prefix ? table_get(&module->module.children, name->symbol) : NULL;
    if (child && !(item && has_members(item))) return child;
    if (entry && !decl_is_visible(entry, site->file))
        report_invisible(site, E_MOD_1207, name->span, entry);
    if (entry) return item;
    Speller speller = {.word = site_text(site, name->symbol)};
    offer_items(site, &speller, module, want);
    Code code = want == WANT_CLASS ? E_TYP_2509 : E_MOD_1301;
    diag_suggest(diag_report(site->diagnostics, is_prefix ? E_MOD_1304 : code, name->span,
                             "the module `%s` has nothing named `%s`", module->module.path,
                             speller.word),
                 speller.best);
    return NULL;
}

Decl *lookup_constant(const Site *site, const Type *type, Symbol name) {
    VEC_EACH(extension, *extensions_at(site->program, type_head(type))) {
        const Decl *member = find_named(&(*extension)->members, name);
        if (member && member->kind == DECL_STATIC) return (Decl *)member;
    }
    return NULL;
}

static Decl *lookup_member(const Site *site, const Decl *owner, const Node *name) {
    resolve_decl(site->program, owner);
    bool stands_for_type = owner->kind == DECL_ALIAS || owner->kind == DECL_EXTENSION;
    if (stands_for_type && (owner->type->flags & HAS_ERROR)) return NULL;
    Decl *member = lookup_constant(site, owner->type, name->symbol);
    if (stands_for_type && owner->type->decl) owner = owner->type->decl;
    if (!member && owner->kind == DECL_ENUM)
        member = table_get(&owner->parts_by_name, name->symbol);
    if (!member && decl_is_protocol(owner))
        member = (Decl *)find_named(&owner->members, name->symbol);
    if (!member) member = table_get(&owner->methods_by_name, name->symbol);
    if (member && !decl_is_visible(member, site->file))
        report_invisible(site, E_MOD_1207, name->span, member);
    if (member) return member;
    const char *suggestion = suggest_among(site, name->symbol, &owner->methods);
    if (!suggestion && owner->kind == DECL_ENUM)
        suggestion = suggest_among(site, name->symbol, &owner->parts);
    diag_suggest(diag_report(site->diagnostics, E_MOD_1301, name->span, "`%s` has no %s named `%s`",
                             decl_name(site->program, owner),
                             owner->kind == DECL_ENUM ? "variant" : "procedure",
                             site_text(site, name->symbol)),
                 suggestion);
    return NULL;
}

static Decl *lookup_segment(const Site *site, const Node *path, Want want, bool is_prefix);

static Decl *find_segment(const Site *site, const Node *path, Want want, bool is_prefix) {
    if (path->kind == NODE_PATH) {
        const Node *base = site_node(site, path->member.base),
                   *name = site_node(site, path->member.name);
        Decl *constant =
            base->kind == NODE_NAME && word_is_primitive(base->symbol) &&
                    site->file->language != CURSIVE_0
                ? lookup_constant(site, type_primitive(site->program, base->symbol), name->symbol)
                : NULL;
        if (constant) return constant;
        const Decl *owner = lookup_segment(site, base, WANT_TYPE, true);
        if (!owner) return NULL;
        if (owner->kind == DECL_MODULE) return lookup_item(site, owner, name, want, is_prefix);
        return lookup_member(site, owner, name);
    }
    Decl *decl = lookup_name(site, path->symbol);
    if (!is_prefix) {
        if (!decl) report_unknown_name(site, path, want, (Speller){0});
        return decl;
    }
    // The program's own modules come before the types of the prelude.
    Decl *module = lookup_top_module(site, path->symbol);
    bool is_own = decl && (!module || decl->kind == DECL_PARAMETER ||
                           table_get(&site->file->module->parts_by_name, path->symbol) ||
                           protected_name_code(site, path->symbol) != CODE_COUNT);
    if (is_own && has_members(decl)) return decl;
    if (!module) report_unknown_prefix(site, path);
    return module;
}

static Decl *lookup_segment(const Site *site, const Node *path, Want want, bool is_prefix) {
    if (path->kind == NODE_GENERIC) path = site_node(site, path->call.callee);
    Decl *decl = find_segment(site, path, want, is_prefix);
    observe_decl(site, path->kind == NODE_PATH ? site_node(site, path->member.name) : path, decl);
    return decl;
}

Decl *lookup_path(const Site *site, const Node *path, Want want) {
    Decl *decl = lookup_segment(site, path, want, false);
    if (decl) warn_if_deprecated(site, decl, path->span);
    return decl;
}

Decl *lookup_prefix(const Site *site, const Node *path, Want want) {
    return lookup_segment(site, path, want, true);
}
