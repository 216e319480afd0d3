// The `[language]` table, which chooses between Cursive 0 and Cursive 1 (Draft 4 §1.5), and the
// one rule of names that depends on that choice.
#pragma once

#include "project/manifest_file.h"

// Reads the `language` member of `owner`, which is the top table or an assembly's. Without one,
// `*language` is left alone. Returns false after reporting an error.
bool language_read(const ManifestFile *file, const TomlValue *owner, Language *language);

bool language_reserves(Language language, const char *word);
