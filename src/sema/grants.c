// Hazards are found in the syntax tree, before anything is left out of it. So a package needs the
// same grant on every target and for every user, whatever `when` drops or no caller reaches.
#include "sema/grants.h"

#include "project/packages.h"

#include <stdlib.h>
#include <string.h>

typedef struct {
    Program *program;
    Package *package;
    const Tree *tree;
} Survey;

const char *hazard_word(HazardKind kind) {
    static const char *const WORDS[HAZARD_KIND_COUNT] = {[HAZARD_UNSAFE] = "unsafe",
                                                         [HAZARD_EXTERN] = "extern",
                                                         [HAZARD_EXPORT] = "export",
                                                         [HAZARD_LINK] = "link",
                                                         [HAZARD_LINK_PATH] = "link_paths"};
    return WORDS[kind];
}

static void add(const Survey *survey, Hazard hazard) {
    hazard.tree = survey->tree;
    VEC_PUSH(survey->program->arena, survey->package->hazards, hazard);
}

static const char *name_at(const Survey *survey, NodeId name) {
    return symbol_text(survey->program->symbols, tree_at(survey->tree, name)->symbol);
}

// Where a declaration starts, with its attributes.
static Span opening_of(const Tree *tree, const Node *declaration) {
    NodeList attributes = tree_attributes(tree, declaration);
    return tree_count(tree, attributes) ? tree_item(tree, attributes, 0)->span : declaration->span;
}

static void add_declaration(const Survey *survey, HazardKind kind, const Node *node, Span group) {
    // Every named item keeps its name in its first slot.
    NodeId name = node->slots[0];
    add(survey, (Hazard){kind, name_at(survey, name), tree_at(survey->tree, name)->span,
                         .opening = opening_of(survey->tree, node), .group = group});
}

static bool is_export(const Survey *survey, const Node *procedure) {
    TREE_EACH(attribute, survey->tree, tree_attributes(survey->tree, procedure))
        if (strcmp(name_at(survey, attribute->call.callee), "export") == 0) return true;
    return false;
}

static int compare_hazards(const void *left, const void *right) {
    const Hazard *a = left, *b = right;
    return (a->span.start > b->span.start) - (a->span.start < b->span.start);
}

void grants_survey_file(Program *program, Package *package, const Tree *tree) {
    const Survey *survey = &(Survey){program, package, tree};
    uint32_t first = package->hazards.count;
    VEC_EACH(node, tree->nodes) {
        if (node->kind == NODE_BLOCK && (node->flags & FLAG_UNSAFE)) {
            Span keyword = {node->span.start, node->span.start + (uint32_t)strlen("unsafe")};
            add(survey, (Hazard){HAZARD_UNSAFE, .span = keyword, .opening = keyword});
        } else if (node->kind == NODE_EXTERN) {
            TREE_EACH(item, tree, node->items)
                add_declaration(survey, HAZARD_EXTERN, item, opening_of(tree, node));
        } else if (node->kind == NODE_PROCEDURE && is_export(survey, node)) {
            add_declaration(survey, HAZARD_EXPORT, node, (Span){0});
        }
    }
    // The tree has an inner block before the one around it.
    if (package->hazards.count > first)
        qsort(package->hazards.items + first, package->hazards.count - first, sizeof(Hazard),
              compare_hazards);
}

static void add_strings(const Survey *survey, HazardKind kind, const ManifestStrings *strings) {
    VEC_EACH(string, *strings)
        add(survey, (Hazard){kind, string->text, string->span, .opening = string->span,
                             .group = string->key_span});
}

void grants_survey_manifest(Program *program, Package *package) {
    const Survey *survey = &(Survey){program, package, NULL};
    add_strings(survey, HAZARD_LINK, &package->assembly->link);
    add_strings(survey, HAZARD_LINK_PATH, &package->assembly->link_paths);
}

// Says why an `allow` that looks as if it should serve does not.
static void explain_other_grants(Diagnostic *error, const Project *package, const char *name) {
    const Dependency *entry = package->origin.dependency;
    if (package->origin.user->top && grants_have(entry->grants, GRANT_UNSAFE))
        diag_also(error, entry->span, "`allow` counts only in the project being built");
    VEC_EACH(other, package->top->dependencies) {
        if (other->library->project != package && grants_have(other->grants, GRANT_UNSAFE) &&
            strcmp(other->library->name, name) == 0)
            diag_also(error, other->span, "this grant is for a package from another place");
    }
}

static void advise_grant(Diagnostic *error, const Project *package) {
    Arena *arena = error->arena;
    const Origin *origin = &package->origin;
    if (!origin->user->top) {
        diag_also(error, origin->dependency->span, "it is depended on here");
        diag_help(error, "if you trust it, add `allow = [\"unsafe\"]` to `%s` in " MANIFEST_NAME,
                  origin->dependency->name);
        return;
    }
    diag_note(error, "it is reached by %s", package_route(arena, package));
    const char *key = arena_format(arena, "%s", origin->dependency->library->label);
    char *mark = strchr(key, '#');
    if (mark) *mark = '_';
    diag_help(error,
              "if you trust it, add to `[dependencies]` in " MANIFEST_NAME
              ": `%s = { %s, allow = [\"unsafe\"] }`",
              key, package_address(arena, package));
}

static void report_missing_grant(Program *program, const Package *package) {
    const Hazard *firsts[HAZARD_KIND_COUNT];
    uint32_t count = 0, seen = 0;
    VEC_EACH(hazard, package->hazards) {
        if (!((seen >> hazard->kind) & 1)) firsts[count++] = hazard;
        seen |= 1U << hazard->kind;
    }
    TextBuilder uses = {.arena = program->arena};
    for (uint32_t i = 0; i < count; i++)
        text_add_format(&uses, "%s`%s`",
                        !i              ? ""
                        : i + 1 < count ? ", "
                                        : " and ",
                        hazard_word(firsts[i]->kind));
    const Assembly *assembly = package->assembly;
    Diagnostic *error =
        diag_report(program->diagnostics, E_PRJ_9012, package->hazards.items[0].span,
                    "the package `%s` uses %s, which this project does not allow it",
                    assembly->label, text_finish(&uses));
    for (uint32_t i = 1; i < count; i++)
        diag_also(error, firsts[i]->span, "`%s` is used here", hazard_word(firsts[i]->kind));
    explain_other_grants(error, assembly->project, assembly->name);
    advise_grant(error, assembly->project);
    diag_note(error, "the grant lets it do all that the user can; `cursive audit` lists each use");
}

void grants_check(Program *program) {
    VEC_EACH(item, program->packages) {
        const Package *package = *item;
        if (package->hazards.count && package_is_dependency(package) &&
            !grants_have(package->assembly->project->grants, GRANT_UNSAFE))
            report_missing_grant(program, package);
    }
}
