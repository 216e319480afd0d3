// Decides what is shown, and gives each such declaration a page or an anchor.
#include "base/paths.h"
#include "base/unicode.h"
#include "doc/pages.h"
#include "sema/protocol.h"

#include <ctype.h>
#include <stdlib.h>
#include <string.h>

// File systems allow 255 bytes in a name, and few paths of more than 4096.
enum { LONGEST_STEM = 80, LONGEST_FOLDER = 1000 };

// Only what needs no escape in a URL, and what no file system normalises.
static const char *stem_of(Arena *arena, const char *name) {
    TextBuilder out = {.arena = arena};
    while (*name && out.length < LONGEST_STEM) {
        uint32_t scalar;
        size_t length = utf8_decode(text_of(name), &scalar);
        if (!length) scalar = (uint8_t)*name;
        if (scalar < 0x80 && (isalnum((int)scalar) || scalar == '_'))
            text_add_bytes(&out, name, 1);
        else
            text_add_format(&out, "-%x", scalar);
        name += length ? length : 1;
    }
    return text_finish(&out);
}

// `stem`, or else that with the first number that makes it new within `scope`.
static const char *claim(Plan *plan, const char *scope, const char *stem) {
    for (uint32_t number = 1;; number++) {
        const char *name = number > 1 ? arena_format(plan->arena, "%s~%u", stem, number) : stem;
        char *key = arena_format(plan->arena, "%s#%s", scope, name);
        for (char *next = key; *next; next++) *next = (char)tolower((uint8_t)*next);
        if (symbols_find(&plan->taken, text_of(key))) continue;
        symbols_intern(&plan->taken, text_of(key));
        return name;
    }
}

// As in "record.Point". The word keeps it apart from a module, an asset and a section.
static const char *claim_named(Plan *plan, const char *scope, const char *word, const char *name) {
    const char *last = strrchr(word, ' ');
    return claim(
        plan, scope,
        arena_format(plan->arena, "%s.%s", last ? last + 1 : word, stem_of(plan->arena, name)));
}

const Address *address_of_decl(const Plan *plan, const Decl *decl) {
    return decl ? table_get(&plan->addresses, table_key(decl)) : NULL;
}

// Only the plan changes a page.
static Page *page_of_decl(Plan *plan, const Decl *decl) {
    const Address *address = address_of_decl(plan, decl);
    return address ? (Page *)address->page : NULL;
}

static void give_address(Plan *plan, const Decl *decl, Address address) {
    table_put(&plan->addresses, plan->arena, table_key(decl),
              arena_copy(plan->arena, &address, sizeof address));
    if (decl->name && decl->kind != DECL_MODULE)
        table_put(&plan->named_at, plan->arena, decl->span.start, (void *)decl);
}

static Page *add_page(Plan *plan, Page *parent, Page wanted) {
    Page *page = arena_copy(plan->arena, &wanted, sizeof wanted);
    page->parent = parent;
    VEC_PUSH(plan->arena, plan->pages, page);
    if (parent) {
        page->package = parent->package;
        VEC_PUSH(plan->arena, parent->children, page);
    }
    if (page->decl) give_address(plan, page->decl, (Address){page, NULL});
    return page;
}

// `stem` is the name, unless that has an extension.
static Page *add_leaf(Plan *plan, Page *module, Page wanted, const char *stem) {
    const char *name = claim_named(plan, module->folder, wanted.word, stem);
    wanted.path = arena_format(plan->arena, "%s/%s.html", module->folder, name);
    return add_page(plan, module, wanted);
}

static Page *add_module(Plan *plan, Page *parent, const Decl *module) {
    const Package *package = module->module.package;
    const char *name = parent ? decl_name(plan->program, module) : package->assembly->label;
    const char *above = parent && strlen(parent->folder) < LONGEST_FOLDER ? parent->folder : "";
    const char *folder =
        path_join(plan->arena, above, claim(plan, above, stem_of(plan->arena, name)));
    bool is_home = module == plan->program->selected->root;
    const char *word = parent ? "module" : shows_everything(plan, package) ? "program" : "library";
    return add_page(plan, parent,
                    (Page){PAGE_MODULE, name, word,
                           path_join(plan->arena, is_home ? "" : folder, SITE_HOME), folder,
                           package, .decl = module});
}

// With those above it, which may have no files.
static Page *page_of_module(Plan *plan, const Decl *module) {
    const Decl *step = module->module.package->root;
    Page *page = page_of_decl(plan, step);
    for (const char *next = module->module.path; step != module; next += strspn(next, ":")) {
        size_t length = strcspn(next, ":");
        step = table_get(&step->module.children,
                         symbols_find(plan->program->symbols, (Text){next, length}));
        Page *known = page_of_decl(plan, step);
        page = known ? known : add_module(plan, page, step);
        next += length;
    }
    return page;
}

bool shows_everything(const Plan *plan, const Package *package) {
    return package == plan->program->selected && package->assembly->kind == ASSEMBLY_EXECUTABLE;
}

// The methods of a class, and those that implement them, are as visible as the class.
static bool is_shown(const Plan *plan, const Decl *decl) {
    if (decl_is_test(decl) || !decl->name || decl_is_hidden(plan->program, decl)) return false;
    const Decl *required = decl->kind == DECL_PROCEDURE ? decl->procedure.implements : NULL;
    const Decl *class = (required ? required : decl)->parent;
    return decl->visibility == PUBLIC || shows_everything(plan, decl->file->package) ||
           (class->kind == DECL_CLASS && class->visibility == PUBLIC &&
            decl->kind == DECL_PROCEDURE);
}

static void plan_members(Plan *plan, Page *page, const Decl *owner) {
    const DeclList *lists[] = {&owner->parts, &owner->members, &owner->methods};
    for (size_t i = 0; i < COUNT_OF(lists); i++) {
        VEC_EACH(item, *lists[i]) {
            const Decl *member = *item;
            if (!is_shown(plan, member)) continue;
            const char *anchor = claim_named(plan, page->path, member_word(member),
                                             decl_name(plan->program, member));
            give_address(plan, member, (Address){page, anchor});
            VEC_PUSH(plan->arena, page->members, member);
            if (member->kind == DECL_STATE || member->kind == DECL_VARIANT)
                plan_members(plan, page, member);
        }
    }
}

const char *member_word(const Decl *decl) {
    if (decl->kind == DECL_STATIC) return decl->node->flags & FLAG_VAR ? "static" : "constant";
    if (decl->kind == DECL_PROCEDURE && (decl->node->flags & FLAG_GLOBAL)) return "static";
    if (decl->kind == DECL_PROCEDURE && (decl->node->flags & FLAG_TRANSITION)) return "transition";
    if (decl->kind == DECL_RECORD && (decl->node->flags & FLAG_OVERLAID)) return "union";
    return decl->kind == DECL_ALIAS || decl->kind == DECL_OPAQUE ? "type" : decl_kind_name(decl);
}

static void plan_items(Plan *plan, Page *module, const DeclList *items) {
    VEC_EACH(item, *items) {
        const Decl *decl = *item;
        if (decl->kind == DECL_INITIALISER) plan_items(plan, module, &decl->parts);
        if (decl->kind == DECL_IMPORT || !is_shown(plan, decl)) continue;
        // The constant of a type has its initialiser in the module too.
        if (decl->kind == DECL_STATIC &&
            table_get(&module->decl->parts_by_name, decl->name) != decl)
            continue;
        const char *name = decl_name(plan->program, decl);
        Page *page =
            add_leaf(plan, module, (Page){PAGE_ITEM, name, member_word(decl), .decl = decl}, name);
        if (decl->kind != DECL_PROCEDURE) plan_members(plan, page, decl);
    }
}

static void plan_sources(Plan *plan, Page *module) {
    VEC_EACH(file, module->decl->module.files) {
        if ((*file)->derived_from.start) continue;
        const Source *source = (*file)->tree->source;
        const char *name = path_name(source->path), *dot = strrchr(name, '.');
        Page wanted = {PAGE_SOURCE, path_printable(plan->arena, name), "source", .file = *file};
        const char *stem = dot ? arena_string(plan->arena, name, (size_t)(dot - name)) : name;
        table_put(&plan->sources, plan->arena, table_key(source),
                  add_leaf(plan, module, wanted, stem));
    }
}

const Page *built_in_page(const Plan *plan, const char *name) {
    const Page *page = table_get(&plan->built_ins, hash_text(text_of(name)) | 1);
    return page && strcmp(page->name, name) == 0 ? page : NULL;
}

static Page *need_built_in(Plan *plan, const char *name) {
    Page *page = (Page *)built_in_page(plan, name);
    if (page) return page;
    Page *std = page_of_module(plan, plan->program->core_module->module.package->root);
    page = add_leaf(plan, std, (Page){PAGE_BUILT_IN, name, .word = "built-in type"}, name);
    table_put(&plan->built_ins, plan->arena, hash_text(text_of(name)) | 1, page);
    return page;
}

static const char *built_in_name(const Program *program, const Type *type) {
    switch (type->kind) {
    case TYPE_NEVER: return "never";
    case TYPE_SECRET: return "Secret";
    case TYPE_TUPLE: return "tuple";
    case TYPE_ARRAY: return "array";
    case TYPE_SLICE: return "slice";
    case TYPE_POINTER: return "Ptr";
    case TYPE_RAW_POINTER: return "raw_pointer";
    case TYPE_FUNCTION: return "function";
    case TYPE_UNION: return "union";
    default: return type->word ? symbol_text(program->symbols, type->word) : "other";
    }
}

static const Decl *first_shown(const Plan *plan, const DeclList *decls) {
    VEC_EACH(decl, *decls)
        if (address_of_decl(plan, *decl)) return *decl;
    return NULL;
}

// Its type's page. One that extends every type goes with its class. NULL if that is not shown.
static Page *home_of(Plan *plan, const Decl *extension) {
    const Type *type = extension->type;
    const Decl *named = type->kind == TYPE_SECRET ? plan->program->core.secret : type->decl;
    if (type->kind == TYPE_PARAMETER) named = first_shown(plan, &extension->classes.direct);
    if (!named && type->kind != TYPE_PARAMETER)
        return need_built_in(plan, built_in_name(plan->program, type));
    return page_of_decl(plan, named);
}

static bool has_shown_member(const Plan *plan, const Decl *extension) {
    VEC_EACH(method, extension->methods)
        if (is_shown(plan, *method)) return true;
    VEC_EACH(member, extension->members)
        if (is_shown(plan, *member)) return true;
    return false;
}

static void plan_extension(Plan *plan, const Decl *extension) {
    const Decl *class = first_shown(plan, &extension->classes.direct);
    if (extension->classes.direct.count ? !class : !has_shown_member(plan, extension)) return;
    Page *page = home_of(plan, extension);
    if (!page) return;
    const char *name = class ? decl_name(plan->program, class) : page->name;
    give_address(plan, extension, (Address){page, claim_named(plan, page->path, "extend", name)});
    VEC_PUSH(plan->arena, page->extensions, extension);
    plan_members(plan, page, extension);
}

static void note_implementor(Plan *plan, const Decl *decl) {
    if (decl->kind < DECL_RECORD || decl->kind > DECL_EXTENSION || !address_of_decl(plan, decl))
        return;
    VEC_EACH(class, decl->classes.all) {
        Page *page = *class == decl ? NULL : page_of_decl(plan, *class);
        if (page)
            VEC_PUSH(plan->arena, page->implementors,
                     (Implementor){decl, page_of_decl(plan, decl)});
    }
}

// Numbers in names go by value, so that `i8` comes before `i16`.
static int compare_names(const void *left, const void *right) {
    const Page *a = *(Page *const *)left, *b = *(Page *const *)right;
    int order = strverscmp(a->name, b->name);
    return order ? order : strcmp(a->path, b->path);
}

static int compare_implementors(const void *left, const void *right) {
    const Implementor *a = left, *b = right;
    if (a->home != b->home) return compare_names((const void *)&a->home, (const void *)&b->home);
    return (a->decl->span.start > b->decl->span.start) -
           (a->decl->span.start < b->decl->span.start);
}

static void sort_lists(Page *page) {
    if (page->children.count)
        qsort((void *)page->children.items, page->children.count, sizeof(Page *), compare_names);
    if (page->implementors.count)
        qsort(page->implementors.items, page->implementors.count, sizeof(Implementor),
              compare_implementors);
}

static void plan_roots(Plan *plan) {
    const Program *program = plan->program;
    const Package *std = program->core_module->module.package;
    // `std` has its folder before another package can take the name.
    Page *last = add_module(plan, NULL, std->root);
    VEC_EACH(package, program->packages)
        if (*package != std)
            VEC_PUSH(plan->arena, plan->roots, add_module(plan, NULL, (*package)->root));
    VEC_PUSH(plan->arena, plan->roots, last);
}

void plan_site(Plan *plan) {
    const DeclList *modules = &plan->program->modules;
    symbols_init(&plan->taken, plan->arena);
    plan_roots(plan);
    VEC_EACH(module, *modules) {
        Page *page = page_of_module(plan, *module);
        plan_items(plan, page, &(*module)->parts);
        plan_sources(plan, page);
    }
    VEC_EACH(module, *modules)
        VEC_EACH(item, (*module)->parts)
            if ((*item)->kind == DECL_EXTENSION) plan_extension(plan, *item);
    VEC_EACH(module, *modules)
        VEC_EACH(item, (*module)->parts) note_implementor(plan, *item);
    VEC_EACH(page, plan->pages) sort_lists(*page);
}

const char *page_title(Arena *arena, const Page *page) {
    const char *title = page->name;
    if (page->kind == PAGE_BUILT_IN) return title;
    for (const Page *above = page->parent; above; above = above->parent)
        title = arena_format(arena, "%s%s%s", above->name,
                             page->kind == PAGE_SOURCE ? "/" : "::", title);
    return title;
}
