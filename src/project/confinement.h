// Keeping what a package names inside its own folder. The top project is the user's own, and is not
// confined. Each function returns false after reporting E-PRJ-9011.
#pragma once

#include "project/project.h"

// `path` is absolute, and need not exist. `span` is what led to it.
bool confinement_check_path(Diagnostics *diagnostics, const Project *package, const char *path,
                            Span span);
// Its source roots and its `link_paths`.
bool confinement_check_manifest(Diagnostics *diagnostics, const Project *package);
// That `folder`, where a dependency's `path` leads, is in the repository of `origin`.
bool confinement_check_dependency(Diagnostics *diagnostics, const Origin *origin,
                                  const char *folder);
// That what was fetched from elsewhere does not ask for a repository of this machine.
bool confinement_check_url(Diagnostics *diagnostics, const Project *user,
                           const Dependency *dependency);
