// The state of one translation, shared by the files of this folder. Cursors and types belong to the
// latest parse, so items are collected only after the last one.
#pragma once

#include "base/symbols.h"
#include "base/table.h"
#include "base/text.h"
#include "from_c/from_c.h"
#include "from_c/libclang.h"

typedef VEC(CXCursor) Cursors;
typedef VEC(const char *) Strings;

// A field of a Cursive record. One that is not `is_typed` is `size` raw bytes.
typedef struct {
    CXCursor field;
    const char *filler; // If it stands for no one field of C's: "bits" or "padding".
    bool is_typed;
    uint64_t size;
} Member;

// How a struct or a union is written so that it has C's size, alignment and offsets.
typedef struct {
    VEC(Member) members;
    uint64_t added_alignment; // What an empty array must supply, or 0.
    const char *flaw;         // Why Cursive might not pass it as C does, or NULL.
    bool is_opaque;
} RecordPlan;

typedef enum {
    ITEM_FUNCTION,
    ITEM_GLOBAL,
    ITEM_ENUMERATOR,
    ITEM_TYPEDEF,
    ITEM_RECORD,
    ITEM_ENUM,
} ItemKind;

// One thing that C declares, however many times it does.
typedef struct {
    ItemKind kind;
    CXCursor identity;
    CXCursor cursor;    // Its definition, or else its last declaration.
    const char *c_name; // NULL if it has none.
    const char *name;   // In Cursive, once one is chosen.
    bool is_own;        // Declared by the header or a companion.
    bool is_needed;     // A type that is among `needed`.
    RecordPlan *plan;
} Item;

typedef enum {
    MACRO_HIDDEN, // Nothing is lost by passing over it.
    MACRO_UNTRIED,
    MACRO_LEFT_OUT,
    MACRO_CONSTANT,
    MACRO_FUNCTION, // Another name for a function.
} MacroKind;

// A macro, or a `static` variable, which likewise has a value but no symbol.
typedef struct {
    MacroKind kind;
    const char *c_name, *name;
    bool is_variable;
    int radix;
    const char *reason;      // For MACRO_LEFT_OUT.
    CXCursor value, address; // Expressions: the macro, and the same cast to an integer.
    bool has_value;
} Macro;

typedef struct {
    Arena *arena;
    Sources *sources;
    Diagnostics *diagnostics;
    const FromCRequest *request;
    Libclang clang;
    CXIndex index;
    CXTranslationUnit unit;
    CXFile main_file; // What is parsed: a line that includes the header, and then any probes.
    Table own_files;
    Symbols symbols;
    Table items;         // By the hash of their identity.
    Table ordinary;      // Own items that are not tags, by C's name.
    VEC(Item *) own;     // In the order of their first declarations.
    VEC(Item *) needed;  // The types to write, in the order of first need.
    VEC(Macro *) macros; // In the order of their first definitions.
    Table names;         // Those taken in the module.
} Translator;

// cursors.c: libclang's answers, in the arena.
const char *take_string(const Translator *translator, CXString string);
const char *cursor_spelling(const Translator *translator, CXCursor cursor);
// What the linker calls a function or a global.
const char *cursor_symbol(const Translator *translator, CXCursor cursor);
Cursors cursor_children(const Translator *translator, CXCursor cursor);
Cursors top_level_cursors(const Translator *translator);
Cursors record_fields(const Translator *translator, CXType record);
Strings cursor_tokens(const Translator *translator, CXCursor cursor);
// Where a macro is involved, these are of its use. `line` may be NULL.
CXFile location_file(const Translator *translator, CXSourceLocation location, unsigned *line);
CXFile cursor_file(const Translator *translator, CXCursor cursor, unsigned *line);

// parse.c. Each returns false after reporting an error.
bool header_parse(Translator *translator);
// Parses again, with `probes` from line 2 of the main file. Errors in those are the caller's.
bool header_parse_with_probes(Translator *translator, const char *probes);

// companions.c
void companions_find(Translator *translator);
bool cursor_is_own(const Translator *translator, CXCursor cursor);

// items.c
void items_collect(Translator *translator);
Item *item_for(Translator *translator, CXCursor declaration);
void item_need(Translator *translator, Item *type);
// The own function, global, typedef or enumerator of this name, or NULL.
Item *item_named(const Translator *translator, const char *c_name);

// macros.c
// Finds the value of each macro. Returns false after reporting an error.
bool macros_probe(Translator *translator);
// Decides what becomes of each, once the items are known.
void macros_classify(Translator *translator);

// values.c
// Looks through parentheses and implicit conversions.
CXCursor expression_core(const Translator *translator, CXCursor expression);
// The macro's value as Cursive source, or NULL if there is none. `type` is its Cursive type.
const char *macro_value(Translator *translator, const Macro *macro, const char *type);
const char *enumerator_value(const Translator *translator, CXCursor enumerator);

// names.c
// C keeps such names for the insides of its library.
bool name_is_internal(const char *c_name);
// Gives their own names to all that can keep them, so that no changed name takes one.
void names_reserve(Translator *translator);
// `hint` is what to call an item that has no name in C.
const char *item_name(Translator *translator, Item *item, const char *hint);
const char *macro_name(Translator *translator, Macro *macro);
// Cursive names for the fields or parameters that C calls `wanted`. Where that is "", the name
// starts from the one in `fallbacks`.
Strings local_names(Translator *translator, Strings wanted, Strings fallbacks);

// obstacles.c: each gives what keeps a type from that use, as in "it uses ...", or NULL.
const char *storing_obstacle(Translator *translator, CXType type);
const char *calling_obstacle(Translator *translator, CXType function);
// Each gives the reason for leaving it out, or NULL.
const char *global_omission(const Translator *translator, CXCursor global);
const char *function_omission(Translator *translator, CXCursor function);
bool typedef_is_realigned(const Translator *translator, CXCursor declaration);

// records.c
const RecordPlan *record_plan(Translator *translator, Item *record);

// types.c
// The type without sugar that is not a typedef, such as `typeof`.
CXType c_type_exposed(const Translator *translator, CXType type);
bool c_type_is_array(CXType type);
bool c_type_is_function(CXType type);
bool c_type_is_signed(const Translator *translator, CXType type);
// The name of a number's or a `bool`'s type, or NULL.
const char *c_primitive_spelling(const Translator *translator, CXType type);
// Whether its uses are written as what it stands for.
bool typedef_is_transparent(Translator *translator, const Item *alias);
// The integer type that an enum's constants have.
CXType enum_integer(const Translator *translator, CXCursor enumeration);
// Whether a pointer to it, or an alias of it, can say what it is.
bool c_type_can_be_spelled(Translator *translator, CXType type);
// Each takes a type that can be, and marks what it names as needed. `hint` is for `item_name`.
const char *spell_c_type(Translator *translator, CXType type, const char *hint);
// The same for a variable, a field or a constant, where a lone `char` is a number and not text.
const char *spell_value_type(Translator *translator, CXType type, const char *hint);
// "(A, B) -> R", or with `names` "(a: A, b: B) -> R".
const char *spell_c_signature(Translator *translator, CXType function, const Strings *names,
                              const char *hint);

// lines.c
// Adds `text` as lines that start with `marker`, without any character that source may not hold.
void add_comment(TextBuilder *out, int indent, const char *marker, const char *text);

// write.c
Text translation_text(Translator *translator);
