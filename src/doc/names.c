// What a name in a signature or a comment stands for. Nothing here reports an error.
#include "doc/pages.h"
#include "sema/resolve.h"

#include <string.h>

static Address address_or_none(const Plan *plan, const Decl *decl) {
    const Address *address = address_of_decl(plan, decl);
    return address ? *address : (Address){0};
}

// Once a program is checked, looking up a name changes nothing in it.
static Site site_for(const Plan *plan, const Decl *scope) {
    Program *program = (Program *)plan->program;
    if (scope->kind != DECL_MODULE) return site_of(program, scope);
    return (Site){program, plan->diagnostics, plan->arena, .file = scope->file};
}

Address names_first(const Plan *plan, const Decl *scope, const char *name, bool is_prefix,
                    const Decl **found) {
    Site site = site_for(plan, scope);
    Symbol symbol = symbols_find(plan->program->symbols, text_of(name));
    *found = symbol ? lookup_name(&site, symbol) : NULL;
    // The program's own modules come before the prelude.
    bool yields = !*found || (is_prefix && (*found)->file && (*found)->kind != DECL_PARAMETER &&
                              (*found)->file->package->is_standard &&
                              !table_get(&scope->file->module->parts_by_name, symbol));
    const Decl *module = symbol && yields ? lookup_top_module(&site, symbol) : NULL;
    if (module) *found = module;
    if (*found && (*found)->kind == DECL_EXTENSION)
        return (Address){address_or_none(plan, *found).page, NULL};
    return *found ? address_or_none(plan, *found) : (Address){built_in_page(plan, name), NULL};
}

static void add_classes(const Plan *plan, Arena *arena, Decls *all, const Decl *owner) {
    VEC_EACH(class, owner->classes.all) {
        bool is_new = *class != owner && address_of_decl(plan, *class);
        VEC_EACH(known, *all) is_new &= *known != *class;
        if (is_new) VEC_PUSH(arena, *all, *class);
    }
}

Decls classes_of_page(const Plan *plan, Arena *arena, const Page *page) {
    Decls all = {0};
    if (page->decl && page->decl->kind >= DECL_RECORD && page->decl->kind <= DECL_CLASS)
        add_classes(plan, arena, &all, page->decl);
    VEC_EACH(extension, page->extensions)
        if ((*extension)->type->kind != TYPE_PARAMETER) add_classes(plan, arena, &all, *extension);
    return all;
}

// Of two members with one name, the one that belongs to `owner`, which may be a state.
static const Decl *member_on(const Page *page, const Decl *owner, Symbol name) {
    const Decl *best = NULL;
    VEC_EACH(member, page->members) {
        const Decl *parent = (*member)->parent;
        if ((*member)->name != name) continue;
        if (parent == owner || (parent->kind == DECL_EXTENSION && parent->type->decl == owner))
            return *member;
        if (!best) best = *member;
    }
    return best;
}

Address names_member(const Plan *plan, Address owner, const char *name, const Decl **found) {
    const Decl *whole = *found;
    Symbol symbol = symbols_find(plan->program->symbols, text_of(name));
    *found = NULL;
    if (!owner.page || !symbol) return (Address){0};
    if (owner.page->kind == PAGE_MODULE) {
        const Decl *module = owner.page->decl;
        Decl *item = table_get(&module->parts_by_name, symbol);
        *found = item ? follow_import((Program *)plan->program, item)
                      : table_get(&module->module.children, symbol);
        return address_or_none(plan, *found);
    }
    *found = member_on(owner.page, whole, symbol);
    Arena scratch = {0};
    Decls classes = classes_of_page(plan, &scratch, owner.page);
    VEC_EACH(class, classes)
        if (!*found) *found = member_on(address_of_decl(plan, *class)->page, *class, symbol);
    arena_free(&scratch);
    return address_or_none(plan, *found);
}

// The type whose member the declaration is, or that it is itself.
static Address find_sibling(const Plan *plan, const Decl *scope, const char *name,
                            const Decl **found) {
    Address own = address_or_none(plan, scope);
    *found = own.anchor ? scope->parent : scope;
    return own.page && own.page->kind != PAGE_MODULE ? names_member(plan, own, name, found)
                                                     : (Address){0};
}

// Passes over type arguments, and the arguments of a call.
static const char *after_brackets(const char *next) {
    for (uint32_t depth = 0; *next && (depth || *next == '<' || *next == '('); next++) {
        depth += *next == '<' || *next == '(';
        depth -= *next == '>' || *next == ')';
    }
    return next;
}

Address names_path(const Plan *plan, Arena *arena, const Decl *scope, const char *path) {
    static const char ENDS[] = ":~>.@<(";
    Address address = {0};
    const Decl *found = NULL;
    const char *next = path + strspn(path, "$@");
    for (bool is_first = true; *next; is_first = false) {
        const char *name = arena_string(arena, next, strcspn(next, ENDS));
        next = after_brackets(next + strlen(name));
        next += strspn(next, ":~>.@");
        if (!is_first) {
            address = names_member(plan, address, name, &found);
        } else {
            if (!*next) address = find_sibling(plan, scope, name, &found);
            if (!address.page) address = names_first(plan, scope, name, *next, &found);
            Address module = address_or_none(plan, scope->file->module);
            if (!address.page) address = names_member(plan, module, name, &found);
            if (!address.page) address.page = built_in_page(plan, name);
        }
        if (!address.page) break;
    }
    return address;
}
