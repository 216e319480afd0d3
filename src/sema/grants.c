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
    static const char *const WORDS[HAZARD_KIND_COUNT] = {
        [HAZARD_UNSAFE] = "unsafe",        [HAZARD_EXTERN] = "extern",
        [HAZARD_EXPORT] = "export",        [HAZARD_LINK] = "link",
        [HAZARD_LINK_PATH] = "link_paths", [HAZARD_DECLASSIFY] = "declassify"};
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

// Names are not resolved yet, so this also takes in a procedure of the package's own by that name.
static bool is_declassification(const Survey *survey, const Node *call) {
    const Node *callee = tree_at(survey->tree, call->call.callee);
    return callee->kind == NODE_NAME && callee->symbol == WORD_DECLASSIFY &&
           survey->package->assembly->language != CURSIVE_0;
}

static void add_declassification(const Survey *survey, const Node *call) {
    const Tree *tree = survey->tree;
    Span name = tree_at(tree, call->call.callee)->span;
    Hazard hazard = {HAZARD_DECLASSIFY, .span = name, .opening = name};
    NodeList arguments = call->call.arguments;
    const Node *reason = tree_count(tree, arguments) == 2 ? tree_item(tree, arguments, 1) : NULL;
    if (reason && reason->kind == NODE_LITERAL && reason->token == TOKEN_STRING)
        hazard.reason = tree->literals.items[reason->literal.index].text.bytes;
    add(survey, hazard);
}

static int compare_hazards(const void *left, const void *right) {
    const Hazard *a = left, *b = right;
    return (a->span.start > b->span.start) - (a->span.start < b->span.start);
}

void grants_survey_file(Program *program, Package *package, const Tree *tree) {
    const Survey *survey = &(Survey){program, package, tree};
    uint32_t first = package->hazards.count;
    bool may_have_any = tree_may_have(tree, WORD_DECLASSIFY) ||
                        (!package->is_standard &&
                         (tree_may_have(tree, WORD_UNSAFE) || tree_may_have(tree, WORD_EXTERN) ||
                          tree_may_have(tree, WORD_EXPORT)));
    if (!may_have_any) return;
    VEC_EACH(node, tree->nodes) {
        if (package->is_standard && node->kind != NODE_CALL) continue;
        if (node->kind == NODE_BLOCK && (node->flags & FLAG_UNSAFE)) {
            Span keyword = {node->span.start, node->span.start + (uint32_t)strlen("unsafe")};
            add(survey, (Hazard){HAZARD_UNSAFE, .span = keyword, .opening = keyword});
        } else if (node->kind == NODE_EXTERN) {
            TREE_EACH(item, tree, node->items)
                add_declaration(survey, HAZARD_EXTERN, item, opening_of(tree, node));
        } else if (node->kind == NODE_PROCEDURE && is_export(survey, node)) {
            add_declaration(survey, HAZARD_EXPORT, node, (Span){0});
        } else if (node->kind == NODE_CALL && is_declassification(survey, node)) {
            add_declassification(survey, node);
        }
    }
    // The tree has an inner block before the one around it.
    if (package->hazards.count > first)
        qsort(package->hazards.items + first, package->hazards.count - first, sizeof(Hazard),
              compare_hazards);
}

void grants_add(Program *program, const Package *package, Hazard hazard) {
    VEC_EACH(own, program->packages)
        if (*own == package) VEC_PUSH(program->arena, (*own)->hazards, hazard);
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
static void explain_other_grants(Diagnostic *error, const Project *package, const char *name,
                                 Grants missing) {
    const Dependency *entry = package->origin.dependency;
    if (package->origin.user->top && (entry->grants & missing))
        diag_also(error, entry->span, "`allow` counts only in the project being built");
    VEC_EACH(other, package->top->dependencies) {
        if (other->library->project != package && (other->grants & missing) &&
            strcmp(other->library->name, name) == 0)
            diag_also(error, other->span, "this grant is for a package from another place");
    }
}

static const char *allow_line(Arena *arena, Grants grants) {
    TextBuilder list = {.arena = arena};
    for (GrantKind grant = 0; grant < GRANT_COUNT; grant++)
        if (grants_have(grants, grant))
            text_add_format(&list, "%s\"%s\"", list.length ? ", " : "", GRANT_NAMES[grant]);
    return arena_format(arena, "allow = [%s]", text_finish(&list));
}

static void advise_grant(Diagnostic *error, const Project *package, Grants missing) {
    Arena *arena = error->arena;
    const char *allow = allow_line(arena, package->grants | missing);
    const Origin *origin = &package->origin;
    if (!origin->user->top) {
        diag_also(error, origin->dependency->span, "it is depended on here");
        diag_help(error, "if you trust it, put `%s` on `%s` in " MANIFEST_NAME, allow,
                  origin->dependency->name);
        return;
    }
    diag_note(error, "it is reached by %s", package_route(arena, package));
    const char *key = arena_format(arena, "%s", origin->dependency->library->label);
    char *mark = strchr(key, '#');
    if (mark) *mark = '_';
    diag_help(error,
              "if you trust it, add to `[dependencies]` in " MANIFEST_NAME ": `%s = { %s, %s }`",
              key, package_address(arena, package), allow);
}

static void check_package(Program *program, const Package *package) {
    const Hazard *firsts[HAZARD_KIND_COUNT];
    const Assembly *assembly = package->assembly;
    uint32_t count = 0, seen = 0;
    Grants missing = 0;
    VEC_EACH(hazard, package->hazards) {
        if (grants_have(assembly->project->grants, hazard_grant(hazard->kind))) continue;
        missing |= 1U << hazard_grant(hazard->kind);
        if (!((seen >> hazard->kind) & 1)) firsts[count++] = hazard;
        seen |= 1U << hazard->kind;
    }
    if (!count) return;
    TextBuilder uses = {.arena = program->arena};
    for (uint32_t i = 0; i < count; i++)
        text_add_format(&uses, "%s`%s`",
                        !i              ? ""
                        : i + 1 < count ? ", "
                                        : " and ",
                        hazard_word(firsts[i]->kind));
    Diagnostic *error =
        diag_report(program->diagnostics, E_PRJ_9012, firsts[0]->span,
                    "the package `%s` uses %s, which this project does not allow it",
                    assembly->label, text_finish(&uses));
    if (firsts[0]->kind == HAZARD_DECLASSIFY && firsts[0]->name)
        diag_note(error, "`%s` makes something of a secret public", firsts[0]->name);
    for (uint32_t i = 1; i < count; i++)
        diag_also(error, firsts[i]->span, "`%s` is used here", hazard_word(firsts[i]->kind));
    explain_other_grants(error, assembly->project, assembly->name, missing);
    advise_grant(error, assembly->project, missing);
    diag_note(error, "the grant lets it %s; `cursive audit` lists each use",
              grants_have(missing, GRANT_UNSAFE) ? "do all that you can"
                                                 : "publish any secret that it is given");
}

void grants_check(Program *program) {
    VEC_EACH(package, program->packages)
        if (package_is_dependency(*package)) check_package(program, *package);
}
