// A label starts the path of all that an assembly declares, and so each of its symbols and object
// files. The selected assembly's modules go by their bare paths, so no label may be one of those.
#include "project/labels.h"

#include "base/symbols.h"
#include "base/text.h"
#include "base/unicode.h"

#include <string.h>

static Text first_part(const ProjectModule *module) {
    return (Text){module->path, strcspn(module->path, ":")};
}

// What in the project has this name, or NULL.
static const char *find_namesake(const Project *project, const char *name) {
    VEC_EACH(assembly, project->assemblies) {
        if (strcmp(assembly->name, name) == 0) return "an assembly";
        VEC_EACH(module, assembly->modules)
            if (text_equal(first_part(module), text_of(name))) return "a module";
    }
    return NULL;
}

bool labels_check_dependencies(Diagnostics *diagnostics, const Project *project) {
    VEC_EACH(dependency, project->dependencies) {
        const char *namesake = find_namesake(project, dependency->name);
        if (!namesake) continue;
        diag_help(diag_report(diagnostics, E_PRJ_9005, dependency->span,
                              "cannot use the package `%s`: %s of this project has that name",
                              dependency->name, namesake),
                  "choose another key; it need not be the package's name");
        return false;
    }
    return true;
}

// Case is ignored, since the names of object files may be compared without it.
static void assign(Symbols *taken, Assembly *assembly, const char *name) {
    for (uint32_t number = 1; !assembly->label; number++) {
        const char *label = number == 1 ? name : arena_format(taken->arena, "%s#%u", name, number);
        Text folded = unicode_fold(taken->arena, text_of(label));
        if (symbols_find(taken, folded)) continue;
        symbols_intern(taken, folded);
        assembly->label = label;
    }
}

static void assign_keys(Symbols *taken, const Project *project) {
    VEC_EACH(dependency, project->dependencies)
        assign(taken, (Assembly *)dependency->library, dependency->name);
}

// The names that the user wrote come first, so it is the remoter package that gets a number.
void labels_assign(Arena *arena, Project *top) {
    Symbols taken;
    symbols_init(&taken, arena);
    Assembly *selected = (Assembly *)top->selected;
    assign(&taken, selected, selected->name);
    symbols_intern(&taken, text_of("std"));
    VEC_EACH(module, selected->modules)
        symbols_intern(&taken, unicode_fold(arena, first_part(module)));
    VEC_EACH(assembly, top->assemblies) assign(&taken, assembly, assembly->name);
    assign_keys(&taken, top);
    VEC_EACH(package, top->packages) assign_keys(&taken, *package);
    VEC_EACH(package, top->packages)
        VEC_EACH(assembly, (*package)->assemblies) assign(&taken, assembly, assembly->name);
}
