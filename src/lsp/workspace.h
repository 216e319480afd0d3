// The analyses of one kind that the open documents need. A workspace belongs to one thread.
#pragma once

#include "lsp/analysis.h"

typedef struct {
    AnalysisKind kind;
    Arena arena;
    VEC(Analysis *) analyses;
    TreeStore *spare;   // Of the one that went stale last, or NULL.
    uint32_t handovers; // Of such trees.
} Workspace;

// Brings each analysis up to date, and frees those that are stale.
void workspace_refresh(Workspace *workspace, const Documents *documents);
// The analysis for a file, which is opened if there is none. It may displace another.
Analysis *workspace_find(Workspace *workspace, const Documents *documents, const char *path);
// Opens an assembly of the project in a folder, unless one is open.
void workspace_add_project(Workspace *workspace, const Documents *documents, const char *root);
// Opens the other assemblies of the analysis's project.
void workspace_add_siblings(Workspace *workspace, const Documents *documents,
                            const Analysis *analysis);
// Frees the analyses that own no open document.
void workspace_prune(Workspace *workspace, const Documents *documents);
// Frees them all. The workspace can be used again.
void workspace_clear(Workspace *workspace);
