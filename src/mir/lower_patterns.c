// `match` and `let`. A pattern is walked up to three times: to test the value, to bind copies and
// aliases, and, once any guard has passed, to move parts out. Arms are tried in order; the
// optimiser turns runs of tests into jump tables.
#include "mir/builder.h"

typedef enum {
    BIND_BORROWED,  // Copies and aliases.
    BIND_FOR_GUARD, // Those too, and the bindings that will own a part, as aliases for now.
    BIND_OWNED,
} Binder;

typedef struct {
    Builder *builder;
    Binder binder;
    Scope *scope;
} Walk;

typedef struct {
    PlaceId place;
    Expr *const *lent; // If it is a tuple, the parts that only point to what is matched; or NULL.
} Matched;

static void test_constant(Builder *builder, const Pattern *pattern, PlaceId place, BlockId fail) {
    const Type *type = pattern->type;
    if (type_is_text(builder->program, type)) {
        Operand wanted = text_value(builder, builder->program->core.bytes_view, pattern->low.text);
        branch_unless(builder, same_bytes(builder, bytes_of(builder, place), wanted), fail);
    } else if (type->kind == TYPE_ENUM) {
        branch_unless(builder, is_variant(builder, place, (uint32_t)pattern->low.bits), fail);
    } else {
        bool is_range = pattern->kind == PATTERN_RANGE;
        Operand low = mir_add_value(builder->body, builder->arena,
                                    (Value){VALUE_DATA, type, .data = pattern->low});
        branch_unless(builder,
                      compare(builder, is_range ? OPERATOR_GREATER_EQUAL : OPERATOR_EQUAL,
                              mir_copy(place), low),
                      fail);
        if (is_range)
            branch_unless(builder,
                          compare(builder, OPERATOR_LESS_EQUAL, mir_copy(place),
                                  integer(builder, type, pattern->high.bits)),
                          fail);
    }
}

static void test_narrowing(Builder *builder, const Pattern *pattern, PlaceId place, BlockId fail) {
    const Type *type = pattern->type, *narrowed = pattern->narrowed;
    if (type->kind == TYPE_POINTER && narrowed->state != POINTER_ANY) {
        Operator test = narrowed->state == POINTER_VALID ? OPERATOR_NOT_EQUAL : OPERATOR_EQUAL;
        branch_unless(builder, compare(builder, test, mir_copy(place), integer(builder, type, 0)),
                      fail);
    }
    for (uint32_t i = 0; i < type->count; i++) {
        if (type_find_part(narrowed, type->parts[i]) < narrowed->count) continue;
        BlockId onward = new_block(builder);
        emit(builder, (Statement){STATEMENT_BRANCH, .a = is_variant(builder, place, i),
                                  .next = {fail, onward}});
        builder->block = onward;
    }
}

static PlaceId part_of(Builder *builder, const Pattern *pattern, PlaceId place, uint32_t index) {
    PlaceId part = field_of(builder, place, index);
    return pattern->parts[index]->is_lent ? pointee_of(builder, part) : part;
}

static void test(Builder *builder, const Pattern *pattern, PlaceId place, BlockId fail);

static void bind(const Walk *walk, const Pattern *pattern, PlaceId place);

// With a `walk`, binds by the first alternative that matches, and one is known to.
static void try_alternatives(Builder *builder, const Pattern *pattern, PlaceId place, BlockId fail,
                             const Walk *walk) {
    BlockId matched = new_block(builder);
    for (uint32_t i = 0; i < pattern->count; i++) {
        bool is_last = i + 1 == pattern->count;
        BlockId next = is_last ? fail : new_block(builder);
        if (!walk || !is_last) test(builder, pattern->parts[i], place, next);
        if (walk) bind(walk, pattern->parts[i], place);
        continue_in(builder, matched);
        if (!is_last) builder->block = next;
    }
}

static void test(Builder *builder, const Pattern *pattern, PlaceId place, BlockId fail) {
    switch (pattern->kind) {
    case PATTERN_ANY: break;
    case PATTERN_CONSTANT:
    case PATTERN_RANGE: test_constant(builder, pattern, place, fail); break;
    case PATTERN_NARROW: test_narrowing(builder, pattern, place, fail); break;
    case PATTERN_OR: try_alternatives(builder, pattern, place, fail, NULL); break;
    case PATTERN_VARIANT:
        branch_unless(builder, is_variant(builder, place, pattern->variant), fail);
        test(builder, pattern->parts[0], payload_of(builder, place, pattern->variant), fail);
        break;
    case PATTERN_PARTS:
        for (uint32_t i = 0; i < pattern->count; i++)
            if (pattern->parts[i])
                test(builder, pattern->parts[i], part_of(builder, pattern, place, i), fail);
        break;
    }
}

static bool has_bindings(const Pattern *pattern) {
    for (uint32_t i = 0; pattern && i < pattern->count; i++)
        if (has_bindings(pattern->parts[i])) return true;
    return pattern && pattern->binding;
}

static void bind_alias(const Walk *walk, const Binding *binding, PlaceId place) {
    Builder *builder = walk->builder;
    PlaceId pointer = mir_place(builder->body, builder->bindings[binding->index])->base;
    if (type_at(builder, place) != binding->type) {
        // The narrowed value is a view: what it holds still belongs to the matched place.
        PlaceId view = new_temporary(builder, binding->type);
        convert_in_place(builder, view, place);
        place = view;
    }
    emit(builder, (Statement){STATEMENT_ADDRESS, .span = binding->span, .target = pointer,
                              .a = mir_copy(place)});
}

static void bind_name(const Walk *walk, const Binding *binding, PlaceId place) {
    Builder *builder = walk->builder;
    PlaceId target = builder->bindings[binding->index];
    if (binding->takes ? walk->binder == BIND_BORROWED : walk->binder == BIND_OWNED) return;
    if (binding->is_alias || (binding->takes && walk->binder == BIND_FOR_GUARD)) {
        bind_alias(walk, binding, place);
        return;
    }
    convert(builder, target, place);
    if (binding->takes) forget(builder, place);
}

// The payload moves to a temporary, from which parts can be moved as from any record.
static PlaceId take_payload(const Walk *walk, PlaceId sum, uint32_t variant) {
    Builder *builder = walk->builder;
    PlaceId payload = payload_of(builder, sum, variant);
    if (!(type_at(builder, sum)->flags & NEEDS_DROP)) return payload;
    PlaceId taken = new_temporary(builder, type_at(builder, payload));
    store(builder, taken, mir_copy(payload));
    forget(builder, sum);
    schedule_drop(builder, walk->scope, taken);
    return taken;
}

static void bind(const Walk *walk, const Pattern *pattern, PlaceId place) {
    Builder *builder = walk->builder;
    bool moving = walk->binder == BIND_OWNED;
    if (moving ? !pattern->takes : !has_bindings(pattern)) return;
    if (pattern->binding) {
        bind_name(walk, pattern->binding, place);
    } else if (pattern->kind == PATTERN_OR) {
        try_alternatives(builder, pattern, place, 0, walk);
    } else if (pattern->kind == PATTERN_VARIANT) {
        bind(walk, pattern->parts[0],
             moving ? take_payload(walk, place, pattern->variant)
                    : payload_of(builder, place, pattern->variant));
    } else {
        for (uint32_t i = 0; i < pattern->count; i++)
            if (pattern->parts[i])
                bind(walk, pattern->parts[i], part_of(builder, pattern, place, i));
    }
}

typedef VEC(const Binding *) BindingList;

static void collect_bindings(Arena *arena, const Pattern *pattern, BindingList *list) {
    if (!pattern) return;
    if (pattern->binding) VEC_PUSH(arena, *list, pattern->binding);
    // All alternatives bind the same names.
    for (uint32_t i = 0; i < (pattern->kind == PATTERN_OR ? 1 : pattern->count); i++)
        collect_bindings(arena, pattern->parts[i], list);
}

static PlaceId declare_as(Builder *builder, const Binding *binding, bool is_alias,
                          uint32_t scope_end) {
    Local local = {0,
                   binding->name,
                   binding->span,
                   binding->span.end,
                   scope_end,
                   is_alias,
                   .is_writable = binding->permission == UNIQUE ||
                                  (binding->is_writable && binding->permission != CONST),
                   .is_arena = binding->is_arena,
                   .defer_copy = builder->defer_copy};
    Permission permission = local.is_writable ? UNIQUE : PLAIN;
    const Type *type =
        is_alias ? type_pointer(builder->program, binding->type, POINTER_VALID, permission)
                 : binding->type;
    PlaceId place = mir_add_local(builder->body, builder->arena, type, local);
    builder->bindings[binding->index] = is_alias ? pointee_of(builder, place) : place;
    return place;
}

PlaceId declare_local(Builder *builder, const Binding *binding, uint32_t scope_end) {
    return declare_as(builder, binding, binding->is_alias, scope_end);
}

static void declare_in(Builder *builder, const Binding *binding, Scope *scope) {
    if (binding->static_decl)
        builder->bindings[binding->index] = static_place(builder, binding->static_decl);
    else
        begin_storage(builder, scope, declare_local(builder, binding, scope->span.end));
}

// The arms' tests hold only as long as the subject does not change, nor any place that it lends.
static void lower_watched(Builder *builder, const Expr *guard, PlaceId passed, Matched subject) {
    VEC(PlaceId) places = {0};
    VEC_PUSH(builder->arena, places, subject.place);
    for (uint32_t i = 0; subject.lent && i < type_at(builder, subject.place)->count; i++) {
        if (subject.lent[i])
            VEC_PUSH(builder->arena, places,
                     pointee_of(builder, field_of(builder, subject.place, i)));
    }
    VEC_EACH(place, places) {
        PlaceId watch = new_temporary(builder, builder->types->unit);
        emit(builder, (Statement){STATEMENT_INSPECT, .target = watch, .a = mir_copy(*place)});
        *place = watch;
    }
    lower_tail(builder, guard, passed);
    VEC_EACH(watch, places) emit(builder, (Statement){STATEMENT_INSPECT, .a = mir_copy(*watch)});
}

static void lower_guard(Builder *builder, const Expr *guard, Matched subject, const Scope *arm,
                        BlockId fail) {
    BlockId failed = new_block(builder);
    PlaceId passed = new_temporary(builder, builder->types->boolean);
    builder->is_implicit = false;
    lower_watched(builder, guard, passed, subject);
    branch_unless(builder, mir_copy(passed), failed);
    builder->is_implicit = true;
    BlockId current = builder->block;
    builder->block = failed;
    leave_scopes(builder, arm);
    emit(builder, (Statement){STATEMENT_GOTO, .next = {fail}});
    builder->block = current;
}

// The pattern is known to match.
static void bind_all(Builder *builder, Arm arm, Matched subject, Scope *scope, BlockId fail) {
    PlaceId place = subject.place;
    BindingList bindings = {0};
    collect_bindings(builder->arena, arm.pattern, &bindings);
    VEC_EACH(binding, bindings) {
        if (!(*binding)->takes)
            declare_in(builder, *binding, scope);
        else if (arm.guard)
            declare_as(builder, *binding, true, arm.guard->span.end);
    }
    bind(&(Walk){builder, arm.guard ? BIND_FOR_GUARD : BIND_BORROWED, scope}, arm.pattern, place);
    if (arm.guard) lower_guard(builder, arm.guard, subject, scope, fail);
    VEC_EACH(binding, bindings)
        if ((*binding)->takes) declare_in(builder, *binding, scope);
    bind(&(Walk){builder, BIND_OWNED, scope}, arm.pattern, place);
    VEC_EACH(binding, bindings) {
        if ((*binding)->takes && !(*binding)->static_decl)
            schedule_drop(builder, scope, builder->bindings[(*binding)->index]);
    }
}

// Even a pattern that looks at nothing needs the place to hold a value.
static PlaceId lower_subject(Builder *builder, const Expr *value, Scope *owner) {
    if (expr_is_place(value)) {
        PlaceId place = lower_place(builder, value);
        emit(builder, (Statement){STATEMENT_INSPECT, .span = value->span, .a = mir_copy(place)});
        return place;
    }
    PlaceId subject = new_temporary(builder, value->type);
    begin_storage(builder, owner, subject);
    lower_owned(builder, value, subject, owner);
    return subject;
}

// The names of a pattern, among the locals from `first` on, have no value before `offset`.
static void delay_names(Builder *builder, uint32_t first, const Pattern *pattern, uint32_t offset) {
    for (uint32_t i = first; i < builder->body->locals.count; i++) {
        Local *local = &builder->body->locals.items[i];
        if (local->span.start >= pattern->span.start && local->span.end <= pattern->span.end &&
            local->scope_start < offset && offset < local->scope_end)
            local->scope_start = offset;
    }
}

void lower_match(Builder *builder, const Expr *expr, PlaceId target) {
    Scope *whole = open_scope(builder);
    // The subject is scheduled last, so it is dropped before the temporaries that it was made from.
    const Expr *value = expr->match.value;
    bool lends = value->kind == EXPR_LENT_PARTS;
    Matched subject = {lower_subject(builder, lends ? value->lent.tuple : value, whole),
                       lends ? value->lent.places : NULL};
    BlockId end = new_block(builder);
    for (const Arm *arm = expr->match.arms; arm < expr->match.arms + expr->match.count; arm++) {
        BlockId next = new_block(builder);
        builder->span = arm->pattern->span;
        // A breakpoint on an arm's line is reached only if its pattern matches.
        builder->is_implicit = true;
        test(builder, arm->pattern, subject.place, next);
        Scope *scope = open_scope(builder);
        scope->span = span_join(arm->pattern->span, arm->body->span);
        uint32_t first = builder->body->locals.count;
        bind_all(builder, *arm, subject, scope, next);
        delay_names(builder, first, arm->pattern,
                    (arm->guard ? arm->guard : arm->body)->span.start);
        builder->is_implicit = false;
        lower_tail(builder, arm->body, target);
        close_scope(builder, scope, arm->body->span);
        jump_to(builder, end);
        builder->block = next;
    }
    builder->span = expr->span;
    emit(builder, (Statement){.kind = STATEMENT_UNREACHABLE});
    builder->block = end;
    close_scope(builder, whole, expr->span);
}

// A large value that is bound to `^` is kept in its region, where it does not use up the stack.
static bool lives_in_region(const Binding *binding, const Expr *value) {
    enum { LARGE_VALUE = 4096 };
    return value->kind == EXPR_ALLOCATE && value->binary.left->kind == EXPR_LOCAL &&
           value->binary.left->binding->is_arena && value->type->layout.size >= LARGE_VALUE &&
           type_is_bitcopy(binding->type, CURSIVE_1);
}

static void lower_named_value(Builder *builder, const Binding *binding, const Expr *value,
                              Scope *scope) {
    if (lives_in_region(binding, value)) {
        PlaceId place = lower_allocation(builder, value);
        PlaceId pointer = declare_as(builder, binding, true, scope->span.end);
        emit(builder, (Statement){STATEMENT_ADDRESS, .target = pointer, .a = mir_copy(place)});
    } else if (binding->static_decl) {
        lower_into(builder, value, static_place(builder, binding->static_decl));
    } else if (builder->lifetimes.extension && (binding->type->flags & NEEDS_DROP)) {
        // It must be dropped before any temporary that it borrows from.
        Operand made = lower_operand(builder, value);
        declare_in(builder, binding, scope);
        store(builder, builder->bindings[binding->index], made);
        schedule_drop(builder, scope, builder->bindings[binding->index]);
    } else {
        declare_in(builder, binding, scope);
        lower_owned(builder, value, builder->bindings[binding->index], scope);
    }
}

static void lower_binding(Builder *builder, const Expr *expr, Scope *scope) {
    const Pattern *pattern = expr->let.pattern;
    const Expr *value = expr->let.value;
    if (value->type->kind == TYPE_NEVER) {
        BindingList bindings = {0};
        lower_into(builder, value, 0);
        collect_bindings(builder->arena, pattern, &bindings);
        VEC_EACH(binding, bindings) declare_in(builder, *binding, scope);
        return;
    }
    bool is_name = pattern->kind == PATTERN_ANY && pattern->binding && !pattern->binding->is_alias;
    bool may_borrow = (value->type->flags & HOLDS_REFERENCE) || (!is_name && expr_is_place(value));
    builder->lifetimes.extension = may_borrow ? scope : NULL;
    // Of all the `let`s in an initialiser, only its own starts where it does.
    builder->lifetimes.is_lasting = expr->span.start == builder->body->decl->node->span.start;
    if (is_name) {
        lower_named_value(builder, pattern->binding, value, scope);
        return;
    }
    PlaceId subject = lower_subject(builder, value, scope);
    if (expr->let.otherwise) {
        BlockId otherwise = new_block(builder);
        test(builder, pattern, subject, otherwise);
        BlockId matched = builder->block;
        builder->block = otherwise;
        lower_statement(builder, expr->let.otherwise);
        builder->block = matched;
    }
    bind_all(builder, (Arm){.pattern = expr->let.pattern}, (Matched){.place = subject}, scope, 0);
}

// The `let` that a loop is given for its item stands before the loop's head in the source.
void lower_let(Builder *builder, const Expr *expr, Scope *scope) {
    uint32_t first = builder->body->locals.count;
    const Binding *binding = expr->let.pattern->binding;
    bool was_implicit = builder->is_implicit;
    // Only a closure's captures are declared outside their body.
    builder->is_implicit |=
        binding && binding->name && binding->span.start < builder->body->decl->node->span.start;
    lower_binding(builder, expr, scope);
    builder->is_implicit = was_implicit;
    const Expr *loop = builder->loop ? builder->loop->loop : NULL;
    const Expr *earlier[] = {expr, expr->let.value, loop ? loop->loop.head : NULL,
                             loop ? loop->loop.end : NULL};
    for (size_t i = 0; i < COUNT_OF(earlier); i++)
        if (earlier[i]) delay_names(builder, first, expr->let.pattern, earlier[i]->span.end);
}
