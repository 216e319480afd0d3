// The declarations of a whole program: its assemblies, their modules, and all that those declare.
// `program_resolve` fills this in on one thread. After that it is only read, and bodies may be
// checked on any number.
#pragma once

#include "diag/diag.h"
#include "project/project.h"
#include "project/target.h"
#include "sema/types.h"
#include "syntax/tree.h"

#include <stdatomic.h>

typedef VEC(Decl *) DeclList;
typedef struct Generics Generics;

typedef enum { PREDICATE_CLASS, PREDICATE_CALL, PREDICATE_EQUAL, PREDICATE_FLOWS } PredicateKind;

// That `subject` implements a TYPE_BOUND, can be called with a signature, is the type `bound`, or
// is a level at or below it.
typedef struct {
    PredicateKind kind;
    const Type *subject, *bound;
} Predicate;

typedef VEC(Predicate) PredicateList;

// A parameter that `[[borrows]]` or `[[stores]]` names.
typedef struct {
    uint32_t parameter;
    bool lends_itself; // And not only what its references reach.
    uint32_t holder;   // For `[[stores]]`, the parameter that keeps it.
} Lender;

typedef struct {
    bool is_inline, is_cold, is_linear, is_test, is_capability, states_borrows, states_stores;
    bool is_export, catches, has_c_layout;
    bool scrubs, is_speculation_safe, is_pure, never_allocates, never_panics;
    bool is_thread_bound;
    const char *symbol;         // Its name in C, if that is another.
    const char *deprecation;    // Or NULL.
    const char *expected_panic; // Of a test: a part of the message, or NULL.
    VEC(Lender) borrows, stores;
} Attributes;

typedef enum {
    HAZARD_UNSAFE,
    HAZARD_EXTERN,
    HAZARD_EXPORT,
    HAZARD_LINK,
    HAZARD_LINK_PATH,
    HAZARD_DECLASSIFY,
    HAZARD_KIND_COUNT
} HazardKind;

// Something that the checker cannot vouch for, and that a dependency needs a grant for.
typedef struct {
    HazardKind kind;
    const char *name; // NULL for a block, or for `declassify` itself.
    Span span;
    // A comment above its opening gives its reason, or else one above the group that it is in.
    Span opening, group;
    const Tree *tree;   // NULL if it is in the manifest.
    const char *reason; // If it states one itself.
} Hazard;

// As source code or the manifest spells it.
const char *hazard_word(HazardKind kind);

static inline GrantKind hazard_grant(HazardKind kind) {
    return kind == HAZARD_DECLASSIFY ? GRANT_DECLASSIFY : GRANT_UNSAFE;
}

// One assembly that takes part in the compilation.
typedef struct Package {
    const Assembly *assembly;
    Decl *root;
    bool is_standard;
    VEC(struct Package *) uses; // The libraries that it can name.
    Table uses_by_name;
    VEC(Hazard) hazards;
} Package;

static inline bool package_is_dependency(const Package *package) {
    return !package->is_standard && package->assembly->project->top;
}

// An example in a documentation comment. Under `cursive test` it is a module of its own, whose
// `main` is a test, and which also sees the names of the module that it documents.
typedef struct {
    const Decl *item, *module; // What the comment is on, and the module that this is or is in.
    Span fence;                // Its opening, in the comment.
    bool is_statements;        // So its `main` is not written.
    bool runs, panics;
} Example;

typedef struct {
    const Tree *tree;
    Decl *module;
    const Package *package;
    Language language;
    Span derived_from; // If `derive` wrote the file, the name of the class there.
    // If it was written for a protocol. It is then derived from that one's name.
    struct Protocol *protocol;
} File;

typedef enum __attribute__((packed)) {
    DECL_MODULE,
    DECL_IMPORT,
    DECL_PROCEDURE,
    DECL_INITIALISER, // A module-level `let` or `var`; its parts are the statics that it binds.
    DECL_STATIC,
    DECL_RECORD,
    DECL_ENUM,
    DECL_MODAL,
    DECL_CLASS,
    DECL_EXTENSION,
    DECL_ALIAS,
    DECL_OPAQUE, // An `opaque type`, or an `opaque` in a procedure's result.
    DECL_ASSOCIATED,
    DECL_PARAMETER,
    DECL_STATE,
    DECL_VARIANT,
    DECL_FIELD,
    DECL_PRODUCT,
} DeclKind;

typedef enum __attribute__((packed)) { PRIVATE, INTERNAL, PUBLIC } Visibility;

// A value known at compile time. Its type says which member holds it.
typedef union {
    Uint128 bits; // An integer, extended by its sign; a `bool`; a `char`; a plain enum's variant.
    double real;
    Text text; // Or the bytes of a table.
} Constant;

typedef enum __attribute__((packed)) {
    CONSTANT_UNKNOWN,
    CONSTANT_NOT,
    CONSTANT_BROKEN,   // An error in the initialiser hides the answer.
    CONSTANT_TABLE,    // An array whose bytes are known. It serves in no other constant.
    CONSTANT_COMPUTED, // Made with operators, which Cursive 0 does not count as constant.
    CONSTANT_SIMPLE,
} Constness;

typedef struct {
    Symbol name;
    Permission permission;
    // The body may hand out this parameter's address, so a caller must not pass a copy.
    bool address_may_be_kept;
    Span span;
} Parameter;

struct Decl {
    DeclKind kind;
    Visibility visibility;
    Progress progress;
    Permission permission; // Of a static, a field, an alias's type, or a procedure's result.
    Symbol name;
    uint32_t index; // Its place among its parent's `parts`.
    uint32_t body;  // Its place in `Program.bodies` plus one, or 0 if it has no body.
    Span span;      // Of its name.
    const Node *node;
    const File *file; // NULL for a module with no files of its own.
    Decl *parent;
    // A procedure's is a function type whose first parameter is the receiver, if there is one.
    const Type *type;
    DeclList parts;   // A module's items; fields; variants; states.
    DeclList methods; // With procedures that have no receiver.
    DeclList members; // Types and constants; a module's modules.
    Table parts_by_name, methods_by_name;
    const Generics *generics;     // Its own, or those of its parent. NULL if there are none.
    const Attributes *attributes; // Or NULL.
    union {
        struct {
            const char *path;
            const Package *package;
            Table children;
            VEC(const File *) files;
            const Example *example; // If the module is one.
        } module;
        struct {
            const Node *list_path; // The `m` of `using m {a, b}`.
            const Decl *repeats;   // An import of this name in another file of the module.
            Decl *target;
            atomic_bool used, is_used_afar; // The second is by a path in another module.
        } import;
        struct {
            Parameter *parameters;
            bool has_receiver;
            bool is_virtual;        // A class's method, or the implementation of one.
            const Decl *implements; // Which.
            uint32_t closure;       // For a closure, its place among those in its body plus one.
            uint8_t effect_count;   // Its last parameters are their handlers.
            bool is_generator;      // A closure that is the body of one.
            bool is_pausing;        // A closure that is a clause, and is given its continuation.
            const File *revision;   // Whose one item is the body, if an editor has replaced that.
        } procedure;
        struct {
            Constant value;
            Constness constness;
        } constant;
        struct {
            DeclList direct; // As listed after `<:`.
            DeclList all;    // With superclasses. For a class, its linearisation, itself first.
            DeclList effective_methods, effective_fields; // Of a class.
            PredicateList listed;                         // What follows `<:`, with its arguments.
            PredicateList supers;                         // Of a class: all that being it implies.
            Table implementations;                        // Of a class.
        } classes;
        struct {
            PredicateList bounds;
            // What an opaque type stands for; the type of a constant parameter; the signature of
            // one that stands for a closure.
            const Type *hidden;
            const Type *fallback; // A parameter's default.
        } abstract;
        uint64_t discriminant;
    };
};

// The declarations of `std/` that the compiler itself relies on.
// clang-format off
#define CORE_NAMES(X) \
    X(drop, "Drop") X(bitcopy, "Bitcopy") X(clone, "Clone") X(error, "Error") \
    X(context, "Context") X(heap, "HeapAllocator") X(files, "FileSystem") \
    X(file, "File") X(listing, "DirIter") \
    X(string, "string") X(bytes, "bytes") X(region, "Region") X(region_options, "RegionOptions") \
    X(statics_ready, "statics_ready") X(statics_dropped, "statics_dropped") X(root_context, "root_context") \
    X(chosen_test, "chosen_test") X(report_error, "report_error") X(same_bytes, "same_bytes") \
    X(view_of_string, "view_of_string") X(view_of_bytes, "view_of_bytes") \
    X(open_region, "open_region") X(open_frame, "open_frame") \
    X(region_allocate, "region_allocate") X(region_adopt, "region_adopt") \
    X(option, "Option") X(box, "Box") X(vec, "Vec") X(pointer, "Pointer") X(index, "Index") \
    X(eq, "Eq") X(ord, "Ord") X(ordering, "Ordering") X(hash, "Hash") X(iterator, "Iterator") \
    X(add, "Add") X(subtract, "Sub") X(multiply, "Mul") X(divide, "Div") X(negate, "Neg") \
    X(integer, "Integer") X(signed_, "Signed") X(real, "Float") X(cell, "CellContents") \
    X(display, "Display") X(format, "Format") X(format_part, "FormatPart") X(const_pointer, "ConstPointer") \
    X(labeled, "Labeled") X(levels, "Levels") X(label, "label") X(unlabel, "unlabel") X(release_in_place, "release_in_place") \
    X(begin_reveal, "begin_reveal") X(reveal_leave, "reveal_leave") X(unmetered, "Heap") \
    X(rc, "Rc") X(weak, "Weak") X(send, "Send") X(sync, "Sync") \
    X(closure, "Closure") X(erased, "Erased") X(invoke, "Invoke") X(erase, "erase") \
    X(call_erased, "call_erased") X(call_concrete, "call_concrete") \
    X(tainted, "Tainted") X(taint, "taint") X(combined, "Combined") \
    X(sanitized, "Sanitized") X(template, "Template") X(slice_of_bytes, "slice_of_bytes") \
    X(same_variant, "same_variant") X(copy_of, "copy_of") \
    X(panic_with, "panic_with") X(report_display, "report_display") \
    X(view_of_managed, "view_of_managed") X(view_of_managed_bytes, "view_of_managed_bytes") \
    X(bytes_of_view, "bytes_of_view") X(bytes_of_slice, "bytes_of_slice") \
    X(secret, "Secret") X(zeroizing, "Zeroizing") X(choose, "choose_secretly") \
    X(conceal_slice, "conceal_slice") X(declassify_slice, "declassify_slice") \
    X(once, "Once") X(unwind_end, "unwind_end") \
    X(first_byte, "first_byte") X(root_heap, "root_heap") X(share_console, "console_share")

// Those of the extra parts of the prelude, which are NULL in a program that lacks that part.
#define EXTRA_CORE_NAMES(X) \
    X(handler, "Handler") X(pausing, "Pausing") X(rehearsal, "Rehearsal") X(pause_for, "pause_for") X(abandon, "abandon") \
    X(continuation, "Continuation") X(suspended, "Suspended") X(suspend, "suspend") \
    X(sequence, "Sequence") X(pause, "pause") X(advance, "advance") X(adopt_body, "adopt_body") \
    X(task_scope, "TaskScope") X(spawn_task, "spawn_task") X(wait_for_task, "wait_for_task") \
    X(join_tasks, "join_tasks") X(abandon_tasks, "abandon_tasks") X(watch_token, "watch_token") \
    X(dispatch_each, "dispatch_each") X(dispatch_sum, "dispatch_sum")
// clang-format on

// Modules of `std` that are a part of the prelude, and that most programs can do without.
typedef enum { EXTRA_TAINT, EXTRA_EFFECTS, EXTRA_TASKS, EXTRA_COUNT } Extra;
extern const char *const EXTRA_NAMES[EXTRA_COUNT];

typedef struct {
#define X(member, name) const Decl *member;
    CORE_NAMES(X)
    EXTRA_CORE_NAMES(X)
#undef X
    const Type *string_view, *bytes_view, *active_region;
} Core;

struct Program {
    Arena *arena;
    Symbols *symbols;
    const Sources *sources;
    Diagnostics *diagnostics;
    const Target *target;
    Types types;
    Core core;
    VEC(Package *) packages;
    const Package *selected;
    Decl *core_module, *prelude_module;
    Decl *extras[EXTRA_COUNT]; // Each is NULL unless the program needs it.
    DeclList modules;
    struct Observer *observer; // Of the declarations, while they are resolved. Or NULL.
    Table extensions;          // Lists of them, by the head of their type.
    bool is_testing;
    DeclList bodies; // Procedures, initialisers and fields with defaults, in source order.
    const Decl *main;
    DeclList tests;   // Of the selected assembly, if it is being tested.
    DeclList exports; // Those that have a symbol, of every package.
    bool meets_c;     // It declares something `extern`, or exports something.
    uint32_t depth;   // Of declarations being resolved on behalf of one another.
};

void program_init(Program *program, Arena *arena, Symbols *symbols, const Sources *sources,
                  Diagnostics *diagnostics);
Package *program_add_package(Program *program, const Assembly *assembly, bool is_standard);
// Source text that `[[derive]]` asks for, to be added as a further file of the same module.
typedef struct {
    Span from;
    Text text;
    struct Protocol *protocol; // If it is that which asks, and not `[[derive]]`.
} Derived;

typedef VEC(Derived) DerivedList;

DerivedList program_add_file(Program *program, Package *package, const ProjectModule *module,
                             const Tree *tree, Derived origin);
// Resolves and checks every declaration, but no body. False if the standard library is not whole.
bool program_resolve(Program *program);
// After all bodies are checked.
void program_refuse_endless_types(Program *program);
void program_warn_unused_imports(Program *program, DeclList modules);

// A declaration of the core or the prelude, whatever its visibility. NULL if there is none.
const Decl *standard_decl(const Program *program, const char *name);

// Whether anything but a panic can unwind.
static inline bool program_unwinds(const Program *program) {
    return program->extras[EXTRA_EFFECTS] || program->extras[EXTRA_TASKS];
}

// `main` or the first test. NULL if there is nothing to run.
static inline const Decl *program_start(const Program *program) {
    if (!program->is_testing) return program->main;
    return program->tests.count ? program->tests.items[0] : NULL;
}

// Whether all the ways into it are known: it has a start, or is a library for C.
static inline bool program_is_whole(const Program *program) {
    return program_start(program) || program->exports.count;
}

static inline const char *decl_name(const Program *program, const Decl *decl) {
    return symbol_text(program->symbols, decl->name);
}

// With its module and its owners: "geo::shapes::Circle::area".
const char *decl_path(const Program *program, Arena *arena, const Decl *decl);
const char *decl_kind_name(const Decl *decl);
bool decl_is_visible(const Decl *decl, const File *from);
// Whether the runtime supplies this procedure, in C.
bool decl_is_runtime(const Decl *decl);

// Where the text of its body is.
static inline const File *body_file(const Decl *decl) {
    bool is_revised = decl->kind == DECL_PROCEDURE && decl->procedure.revision;
    return is_revised ? decl->procedure.revision : decl->file;
}

static inline const Node *procedure_block(const Decl *procedure) {
    const Tree *tree = body_file(procedure)->tree;
    return procedure->procedure.revision ? tree_item(tree, tree->items, 0)
                                         : tree_at(tree, procedure->node->procedure.body);
}

// Gives a procedure the body that `syntax_parse_body` made. Returns whether its callers are
// compiled just as before.
bool program_revise(Program *program, Decl *procedure, const Tree *body);

const Decl *find_named(const DeclList *list, Symbol name);
bool decl_list_has(const DeclList *list, const Decl *decl);

static inline bool static_needs_initialiser(const Decl *decl) {
    return decl->constant.constness < CONSTANT_TABLE;
}

static inline bool decl_is_capability(const Decl *class) {
    return class->attributes && class->attributes->is_capability;
}

// It is a record with no fields, whose procedures are its operations.
static inline bool decl_is_effect(const Decl *decl) {
    return decl->kind == DECL_RECORD && (decl->node->flags & FLAG_EFFECT);
}

// `decl` is one of `core`, and may be NULL.
static inline bool type_is_of(const Type *type, const Decl *decl) {
    return decl && type->decl == decl;
}

static inline bool decl_is_test(const Decl *decl) {
    return decl->attributes && decl->attributes->is_test;
}

static inline bool decl_is_linear(const Decl *decl) {
    return decl->attributes && decl->attributes->is_linear;
}

// With any arguments, if the class has parameters. A `$Class` does not count as its object.
bool type_implements(Program *program, const Type *type, const Decl *class);
// Whether `method` is called through the table of a `$Class`.
bool class_dispatches(const Decl *method);
// Its place in that table.
uint32_t class_slot(const Decl *class, const Decl *method);
// Whether it is, or else has a default that serves for a `$Class` too.
bool class_allows_object(const Decl *method);

// Whether parameter `index` of `function` is passed as the address of the argument. `callee` is
// NULL for a function value.
bool passes_by_address(const Program *program, const Decl *callee, const Type *function,
                       uint32_t index);
// Whether a read-only argument of this type is copied as it is evaluated, in Cursive 1.
bool type_is_small(const Program *program, const Type *type);
