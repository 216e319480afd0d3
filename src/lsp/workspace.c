// No two analyses are of the same assembly.
#include "lsp/workspace.h"

#include "base/paths.h"

#include <string.h>

static void remove_at(Workspace *workspace, uint32_t index) {
    analysis_free(workspace->analyses.items[index]);
    workspace->analyses.count--;
    for (uint32_t i = index; i < workspace->analyses.count; i++)
        workspace->analyses.items[i] = workspace->analyses.items[i + 1];
}

// `assembly` is NULL for a project with errors.
static uint32_t index_of(const Workspace *workspace, const char *home, const Assembly *assembly) {
    uint32_t index = 0;
    VEC_EACH(item, workspace->analyses) {
        const Assembly *own = (*item)->project.selected;
        if (strcmp((*item)->home, home) == 0 &&
            (!own || !assembly || strcmp(own->name, assembly->name) == 0))
            break;
        index++;
    }
    return index;
}

// Names pile up in a store, so now and then one is let go.
static void retire(Workspace *workspace, uint32_t index) {
    enum { MOST_HANDOVERS = 256 };
    Analysis *analysis = workspace->analyses.items[index];
    if (++workspace->handovers % MOST_HANDOVERS) {
        tree_store_free(workspace->spare);
        workspace->spare = analysis->trees;
        analysis->trees = NULL;
    }
    remove_at(workspace, index);
}

void workspace_refresh(Workspace *workspace, const Documents *documents) {
    for (uint32_t i = workspace->analyses.count; i-- > 0;)
        if (!analysis_refresh(workspace->analyses.items[i], documents)) retire(workspace, i);
}

Analysis *workspace_find(Workspace *workspace, const Documents *documents, const char *path) {
    VEC_EACH(analysis, workspace->analyses)
        if (analysis_owns(*analysis, path)) return *analysis;
    Analysis *opened = analysis_open(&workspace->kind, documents, path, NULL, workspace->spare);
    workspace->spare = NULL;
    uint32_t older = index_of(workspace, opened->home, opened->project.selected);
    if (older < workspace->analyses.count) remove_at(workspace, older);
    VEC_PUSH(&workspace->arena, workspace->analyses, opened);
    return opened;
}

void workspace_add_project(Workspace *workspace, const Documents *documents, const char *root) {
    Arena arena = {0};
    if (index_of(workspace, root, NULL) == workspace->analyses.count)
        workspace_find(workspace, documents, path_join(&arena, root, MANIFEST_NAME));
    arena_free(&arena);
}

void workspace_add_siblings(Workspace *workspace, const Documents *documents,
                            const Analysis *analysis) {
    VEC_EACH(assembly, analysis->project.assemblies) {
        if (index_of(workspace, analysis->home, assembly) == workspace->analyses.count)
            VEC_PUSH(
                &workspace->arena, workspace->analyses,
                analysis_open(&workspace->kind, documents, analysis->seed, assembly->name, NULL));
    }
}

void workspace_prune(Workspace *workspace, const Documents *documents) {
    uint32_t before = workspace->analyses.count;
    for (uint32_t i = workspace->analyses.count; i-- > 0;) {
        bool is_needed = false;
        VEC_EACH(document, documents->list)
            is_needed |= analysis_owns(workspace->analyses.items[i], (*document)->path);
        if (!is_needed) remove_at(workspace, i);
    }
    if (workspace->analyses.count < before) arena_return_memory();
}

void workspace_clear(Workspace *workspace) {
    VEC_EACH(analysis, workspace->analyses) analysis_free(*analysis);
    tree_store_free(workspace->spare);
    arena_free(&workspace->arena);
    *workspace = (Workspace){.kind = workspace->kind};
}
