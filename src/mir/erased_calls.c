// The two bodies through which a closure in a `Box` is called. `call_erased` is given the `Erased`,
// and hands what that points to on to `call_concrete`, which calls it. They are apart so that the
// second has a summary for the loan checker in which the closure is a parameter.
#include "mir/instantiation.h"

bool is_erased_call(const Program *program, const Decl *decl, const Type *code) {
    return (decl == program->core.call_erased || decl == program->core.call_concrete) && code &&
           code->arguments[1]->kind == TYPE_FUNCTION;
}

const Type *signature_of_erased_call(Program *program, const Decl *decl, const Type *code) {
    const Type *first =
        decl == program->core.call_concrete
            ? code->arguments[0]
            : type_applied(program, TYPE_RECORD, program->core.erased, code->arguments + 1, 1);
    return signature_with_closure(program, first, code->arguments[1]);
}

static PlaceId add_parameter(Instances *instances, const Instance *instance, Body *body,
                             uint32_t index) {
    const Type *type = instance->signature->parts[index];
    Local local = {.span = instance->decl->span,
                   .is_writable = instance->signature->modes[index] != MODE_READ,
                   .is_alias =
                       passes_by_address(instances->program, NULL, instance->signature, index)};
    if (local.is_alias)
        type = type_pointer(instances->program, type, POINTER_VALID,
                            local.is_writable ? UNIQUE : PLAIN);
    return mir_add_local(body, instances->arena, type, local);
}

// Gives the address of the closure, from that of the `Erased`.
static Statement open_erased(Instances *instances, const Instance *instance, Body *body,
                             PlaceId place) {
    enum { STATE_FIELD = 1 };
    Arena *arena = instances->arena;
    const Type *erased = instance->signature->parts[0], *closure = instance->code->arguments[0];
    Span span = instance->decl->span;
    place = mir_add_place(body, arena, (Place){PLACE_DEREFERENCE, place, erased, .index = 0});
    place = mir_add_place(
        body, arena, (Place){PLACE_FIELD, place, erased->parts[STATE_FIELD], .index = STATE_FIELD});
    PlaceId pointer =
        mir_add_local(body, arena, type_pointer(instances->program, closure, POINTER_VALID, PLAIN),
                      (Local){.span = span});
    return (Statement){STATEMENT_REINTERPRET, .span = span, .target = pointer,
                       .a = mir_copy(place)};
}

Body *make_erased_call(Instances *instances, const Instance *instance) {
    Program *program = instances->program;
    Arena *arena = instances->arena;
    const Type *signature = instance->signature, *const *arguments = instance->code->arguments;
    bool is_outer = instance->decl == program->core.call_erased;
    const Decl *callee =
        is_outer ? program->core.call_concrete : program->core.invoke->methods.items[0];
    Span span = instance->decl->span;
    Body *body = NEW(arena, Body);
    *body = (Body){instance->decl, .parameter_count = signature->count};
    mir_add_place(body, arena, (Place){.type = program->types.unit});
    mir_add_local(body, arena, signature->element, (Local){.span = span, .is_writable = true});
    Call *call = arena_allocate(arena, sizeof(Call) + signature->count * sizeof(Operand));
    *call = (Call){callee, type_applied(program, TYPE_CODE, callee, arguments, is_outer ? 2 : 1),
                   .count = signature->count,
                   .signature = signature_with_closure(program, arguments[0], arguments[1])};
    for (uint32_t i = 0; i < signature->count; i++)
        call->arguments[i] = mir_copy(add_parameter(instances, instance, body, i));
    Block entry = {0}, unwinding = {0};
    if (is_outer) {
        VEC_PUSH(arena, entry, open_erased(instances, instance, body, call->arguments[0].id));
        call->arguments[0] = mir_copy(entry.items[0].target);
    }
    VEC_PUSH(arena, entry,
             (Statement){STATEMENT_CALL, .span = span, .target = RESULT_PLACE, .unwind = 1,
                         .call = call});
    VEC_PUSH(arena, entry, (Statement){STATEMENT_RETURN, .span = span});
    VEC_PUSH(arena, unwinding, (Statement){STATEMENT_RESUME, .span = span});
    VEC_PUSH(arena, body->blocks, entry);
    VEC_PUSH(arena, body->blocks, unwinding);
    return body;
}
