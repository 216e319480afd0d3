// What each package of a program may do and does: the facts that `cursive audit` prints, and that
// the dossier holds.
#pragma once

#include "sema/program.h"

#include <jansson.h>
#include <stdio.h>

// Raised when a field of the JSON goes or changes its meaning, but not when one is added.
enum { AUDIT_FORMAT_VERSION = 1 };

typedef struct {
    const char *file; // From the package's folder.
    uint32_t line, column;
} AuditPlace;

typedef struct {
    HazardKind kind;
    const char *name; // NULL for a block, a call, and for a folder that depends on the machine.
    AuditPlace place;
    const char *reason; // Or NULL.
} AuditHazard;

typedef VEC(const char *) AuditNames;

// A public procedure that is handed authority.
typedef struct {
    const char *path;
    AuditPlace place;
    AuditNames capabilities;
} AuditProcedure;

typedef struct {
    const Assembly *assembly;
    AuditNames dependencies; // By their labels.
    VEC(AuditHazard) hazards;
    bool is_unsafe; // Draft 4 §4.4. To declassify is not.
    VEC(AuditProcedure) procedures;
    AuditNames capabilities; // Of all those procedures.
} AuditPackage;

typedef VEC(AuditPackage) Audit;

// Every assembly but `std`, the selected one first. The program's declarations are resolved.
Audit audit_gather(Arena *arena, const Program *program);

void audit_print(FILE *stream, Arena *arena, const Audit *audit);
// The array "packages" of docs/dossier.schema.json.
json_t *audit_json(Arena *arena, const Audit *audit);
void audit_print_json(FILE *stream, Arena *arena, const Audit *audit);
