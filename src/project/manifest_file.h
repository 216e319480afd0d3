// A manifest or a lock as a TOML document: reading and decoding it, finding values and their spans,
// and the checks that every one of its tables shares. What the keys mean is for others.
#pragma once

#include "diag/diag.h"
#include "project/toml.h"

typedef struct {
    Arena *arena;
    Diagnostics *diagnostics;
    const char *name; // As messages show it.
    const Source *source;
    const TomlValue *top;
} ManifestFile;

// A string of the manifest, and where it is written.
typedef struct {
    const char *text;
    Span span;
    Span key_span; // Of its key, or that of the array that it is in.
} ManifestString;

typedef VEC(ManifestString) ManifestStrings;

// Fills in `source` and `top`. Returns false after reporting an error.
bool manifest_file_read(ManifestFile *file, Sources *sources, const char *path);

// NULL if the table has no such key.
const TomlValue *manifest_member(const TomlValue *table, const char *key);
Span manifest_span(const ManifestFile *file, const TomlValue *value);
Span manifest_key_span(const ManifestFile *file, const TomlValue *value);
ManifestString manifest_string(const ManifestFile *file, const TomlValue *value);
// With `/` for each `\`, so that a manifest means the same on every host.
const char *manifest_path(const ManifestFile *file, const char *written);
// `text` as TOML writes a string.
const char *manifest_quoted(Arena *arena, const char *text);
// A key or string as a message shows it: on one line, and cut short if it is long.
const char *manifest_shown(const ManifestFile *file, Text text);

// Reports E-PRJ-0104 for the first key that is not in `known`, a list that ends in NULL, and
// returns that diagnostic, or NULL if there is none. `place` is such as "in `[assembly]`".
Diagnostic *manifest_check_keys(const ManifestFile *file, const TomlValue *table,
                                const char *const *known, const char *place);
// Reports `code` unless `value` is absent or of the given kind, and says whether it is.
bool manifest_check_kind(const ManifestFile *file, const TomlValue *value, TomlKind kind,
                         Code code);
// Likewise, for an array of strings.
bool manifest_check_strings(const ManifestFile *file, const TomlValue *value, Code code);
// Likewise, for a string that is not empty and holds no zero byte. `value` is present.
bool manifest_check_text(const ManifestFile *file, const TomlValue *value, Code code);
