// What a manifest must say (Cursive 0 §2.1), and the assemblies that it describes.
// Only the first fault is reported, in the order that the specification fixes.
#pragma once

#include "project/manifest_file.h"
#include "project/project.h"

// Adds the assemblies, as yet without modules, and the dependencies, to a project whose `root` is
// set.
bool manifest_read(const ManifestFile *file, Project *project);
// Whether any of its assemblies is in a version of the language that has packages.
bool manifest_takes_dependencies(const Project *project);
