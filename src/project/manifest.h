// What a manifest must say (Cursive 0 §2.1), and the assemblies that it describes.
// Only the first fault is reported, in the order that the specification fixes.
#pragma once

#include "project/manifest_file.h"
#include "project/project.h"

// Adds the assemblies, as yet without modules, to a project whose `root` is set.
bool manifest_read_assemblies(const ManifestFile *file, Project *project);
