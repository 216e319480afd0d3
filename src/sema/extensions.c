// `extend`: whose types and classes it may name, and that no two implementations or methods could
// both apply to one type.
#include "sema/resolve.h"

const DeclList *extensions_at(const Program *program, uint64_t head) {
    static const DeclList NONE = {0};
    const DeclList *list = table_get(&program->extensions, head);
    return list ? list : &NONE;
}

void resolve_extension(const Site *site, Decl *decl) {
    Program *program = site->program;
    const Node *target = site_node(site, decl->node->aggregate.discriminant);
    decl->span = target->span;
    decl->type = resolve_type(site, target).type;
    if (decl->type->kind != TYPE_PARAMETER && type_is_abstract(decl->type)) {
        diag_help(diag_report(site->diagnostics, E_TYP_9016, decl->span,
                              "`%s` stands for another type, and cannot be extended",
                              type_name(program, site->scratch, decl->type)),
                  "wrap the value in a record");
        decl->type = program->types.error;
    }
    if (decl->type->flags & HAS_ERROR) return;
    decl->type = type_reveal(program, decl->type, REVEAL_ALIASES);
    DeclList *list = table_get(&program->extensions, type_head(decl->type));
    if (!list)
        table_put(&program->extensions, program->arena, type_head(decl->type),
                  list = NEW(program->arena, DeclList));
    VEC_PUSH(program->arena, *list, decl);
    resolve_classes(site, decl);
}

// Two types, each with parameters of its own, and what those must be for the two to be one.
typedef struct {
    Program *program;
    Table solutions;
    Arena arena;
    uint32_t steps;
} Overlap;

static const Type *solved(const Overlap *overlap, const Type *type) {
    for (const Type *next; (next = table_get(&overlap->solutions, table_key(type)));) type = next;
    return type;
}

static bool may_be_same(void *context, const Type *a, const Type *b) {
    // Solutions can refer to one another in a ring, and then no finite type matches both.
    enum { MOST_STEPS = 4096 };
    Overlap *overlap = context;
    a = solved(overlap, a);
    b = solved(overlap, b);
    if (a == b || a->kind == TYPE_ASSOCIATED || b->kind == TYPE_ASSOCIATED) return true;
    if (++overlap->steps > MOST_STEPS) return false;
    if (a->kind != TYPE_PARAMETER && b->kind != TYPE_PARAMETER)
        return type_pair_up(overlap->program, a, b, may_be_same, context);
    const Type *parameter = a->kind == TYPE_PARAMETER ? a : b, *other = parameter == a ? b : a;
    table_put(&overlap->solutions, &overlap->arena, table_key(parameter), (void *)other);
    return !type_mentions(other, parameter);
}

static bool overlaps(Program *program, const Type *a, const Type *b) {
    Overlap overlap = {.program = program};
    bool found = may_be_same(&overlap, a, b);
    arena_free(&overlap.arena);
    return found;
}

static bool is_earlier(const Decl *a, const Decl *b) {
    return a->span.start < b->span.start;
}

static void report_conflict(Program *program, const Implementation *own, const Decl *other) {
    Diagnostic *error = diag_report(program->diagnostics, E_TYP_9015, own->owner->span,
                                    "`%s` implements `%s` twice",
                                    type_name(program, program->arena, own->bound->arguments[0]),
                                    type_name(program, program->arena, own->bound));
    if (other->file->package->is_standard)
        diag_note(error, "`std` has the other implementation");
    else
        diag_also(error, other->file->derived_from.start ? other->file->derived_from : other->span,
                  "the other implementation is here");
}

// An implied implementation gives way to a listed one, unless it has methods of its own.
static bool is_firm(const Implementation *implementation) {
    return implementation->bound == implementation->listed ||
           has_method_of(implementation->owner, implementation->bound->decl);
}

static bool refuse_rivals(Program *program, const Implementation *own,
                          const Implementation *first) {
    for (const Implementation *other = first; other; other = other->next) {
        bool is_blanket = type_head(other->bound->arguments[0]) == ANY_HEAD;
        bool is_peer = is_blanket == (type_head(own->bound->arguments[0]) == ANY_HEAD);
        if (other->owner == own->owner || (is_peer && !is_earlier(other->owner, own->owner)) ||
            !is_firm(other) || !overlaps(program, own->bound, other->bound))
            continue;
        report_conflict(program, own, other->owner);
        return true;
    }
    return false;
}

bool check_coherence(Program *program, const Implementation *own) {
    const Decl *class = own->bound->decl;
    uint64_t head = type_head(own->bound->arguments[0]);
    return !is_firm(own) || (!refuse_rivals(program, own, implementations_at(class, head)) &&
                             (head == ANY_HEAD ||
                              !refuse_rivals(program, own, implementations_at(class, ANY_HEAD))));
}

static bool belongs_here(const Decl *extension, const Decl *named) {
    return named && named->kind != DECL_PARAMETER &&
           named->file->package == extension->file->package;
}

static bool check_ownership(Program *program, const Decl *decl) {
    const Decl *head = decl->type->decl, *foreign = NULL;
    if (decl->file->package->is_standard || belongs_here(decl, head)) return true;
    VEC_EACH(class, decl->classes.direct)
        if (!belongs_here(decl, *class)) foreign = *class;
    if (decl->node->aggregate.classes && !foreign) return true;
    const char *name = type_name(program, program->arena, decl->type);
    Diagnostic *error = foreign ? diag_report(program->diagnostics, E_TYP_9016, decl->span,
                                              "neither `%s` nor `%s` belongs to this assembly",
                                              name, decl_name(program, foreign))
                                : diag_report(program->diagnostics, E_TYP_9016, decl->span,
                                              "`%s` does not belong to this assembly", name);
    diag_help(error,
              "declare a class of your own and implement that, or wrap the value in a record");
    return false;
}

static bool check_parameters_are_used(Program *program, const Decl *decl) {
    for (uint32_t i = 0; i < generics_count(decl->generics); i++) {
        const Decl *parameter = decl->generics->parameters.items[i];
        bool in_every_class = decl->classes.direct.count;
        VEC_EACH(listed, decl->classes.listed)
            in_every_class &=
                listed->kind != PREDICATE_CLASS || type_mentions(listed->bound, parameter->type);
        if (in_every_class || type_mentions(decl->type, parameter->type)) continue;
        diag_report(program->diagnostics, E_TYP_9016, parameter->span,
                    "nothing says what `%s` is: it is in neither the type nor the class",
                    decl_name(program, parameter));
        return false;
    }
    return true;
}

// The methods of different classes may share a name.
static void refuse_second_method(Program *program, const Decl *decl, const Decl *other) {
    if (other->file->package != decl->file->package || !overlaps(program, decl->type, other->type))
        return;
    VEC_EACH(method, decl->methods) {
        const Decl *rival = table_get(&other->methods_by_name, (*method)->name);
        if (!rival || (class_requiring(decl, rival->name) && class_requiring(other, rival->name)))
            continue;
        diag_also(diag_report(program->diagnostics, E_TYP_9015, (*method)->span,
                              "`%s` has two procedures named `%s`",
                              type_name(program, program->arena, decl->type),
                              decl_name(program, rival)),
                  rival->span, "the other is here");
    }
}

bool check_extension(Program *program, const Decl *decl) {
    if ((decl->type->flags & HAS_ERROR) || !check_ownership(program, decl) ||
        !check_parameters_are_used(program, decl))
        return false;
    if (decl->type->kind >= TYPE_RECORD && decl->type->kind <= TYPE_MODAL)
        refuse_second_method(program, decl, decl->type->decl);
    const DeclList *extensions = extensions_at(program, type_head(decl->type));
    VEC_EACH(other, *extensions)
        if (is_earlier(*other, decl)) refuse_second_method(program, decl, *other);
    return true;
}
