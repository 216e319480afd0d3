// The keys `link` and `link_paths`, which name the C libraries that an assembly calls.
#pragma once

#include "project/manifest_file.h"
#include "project/project.h"

// `table` is the assembly's, and `root` the folder of its manifest. False after an error.
bool links_read(const ManifestFile *file, const TomlValue *table, const char *root,
                Assembly *assembly);
