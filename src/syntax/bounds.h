// What the compiler refuses to go past, with E-CNF-0301. Each is at least the minimum of
// Draft 4 §1.4. Lines, and their number, are limited only by the size of a file.
#pragma once

enum {
    // Keeps the offsets of many such files within 32 bits.
    LIMIT_FILE_BYTES = 64 << 20,
    LIMIT_TOTAL_BYTES = 2047 << 20,
    // Brackets, blocks and prefix operators inside one another.
    LIMIT_NESTING = 1024,
    // Also counts operator chains and `else if` ladders. Thread stacks are sized from this.
    LIMIT_TREE_HEIGHT = 32768,
    LIMIT_IDENTIFIER_SCALARS = 4096,
    LIMIT_PARAMETERS = 255,
    LIMIT_PRECISION = 800, // More digits than any float has, after its first.
    LIMIT_FIELDS = 4096,
    // Aliases, constants, imports and nested records each recurse on the next.
    LIMIT_DECLARATION_DEPTH = 8192,
    // Whether patterns cover every value is NP-hard. Real matches use a tiny part of these.
    LIMIT_PATTERN_STEPS = 200000000,
    LIMIT_PATTERN_DEPTH = 16384,
    LIMIT_STATIC_BYTES = 7 << 28,
};
