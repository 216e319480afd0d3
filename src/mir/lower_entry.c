// The program's entry, built as MIR so that every back end starts and ends a program alike.
#include "mir/builder.h"

static void report_by_display(Builder *builder, PlaceId error) {
    const Decl *procedure = builder->program->core.report_display;
    Operand object = compute(builder, procedure->type->parts[0],
                             (Statement){STATEMENT_DYNAMIC, .a = mir_copy(error)});
    call_procedure(builder, 0, procedure, &object);
}

static void store_status(Builder *builder, PlaceId outcome) {
    const Type *type = type_at(builder, outcome), *i32 = type_at(builder, RESULT_PLACE);
    if (type->kind == TYPE_UNION) {
        BlockId end = new_block(builder);
        for (uint32_t i = 0; i < type->count; i++) {
            BlockId next = new_block(builder);
            if (i + 1 < type->count) branch_unless(builder, is_variant(builder, outcome, i), next);
            store_status(builder, payload_of(builder, outcome, i));
            jump_to(builder, end);
            builder->block = next;
        }
        builder->block = end;
    } else if (type == i32 || type_is_unit(type)) {
        store(builder, RESULT_PLACE, type == i32 ? mir_copy(outcome) : integer(builder, i32, 0));
    } else if (type_implements(builder->program, type, builder->program->core.display)) {
        report_by_display(builder, outcome);
        store(builder, RESULT_PLACE, integer(builder, i32, 1));
    } else {
        Operand name = error_name(builder, outcome, "");
        call_procedure(builder, 0, builder->program->core.report_error, &name);
        store(builder, RESULT_PLACE, integer(builder, i32, 1));
    }
}

// `main` may be a test.
static void call_main(Builder *builder, const Decl *main) {
    Scope *scope = open_scope(builder);
    Operand argument = {0};
    if (main->type->count) {
        PlaceId context = new_temporary(builder, main->type->parts[0]);
        Operand is_cursive_0 =
            integer(builder, builder->types->boolean, main->file->language == CURSIVE_0);
        call_procedure(builder, context, builder->program->core.root_context, &is_cursive_0);
        argument = main->type->modes[0] == MODE_MOVE ? mir_copy(context)
                                                     : address_of(builder, context, CONST);
    }
    PlaceId outcome = new_temporary(builder, main->type->element);
    call_procedure(builder, outcome, main, &argument);
    schedule_drop(builder, scope, outcome);
    store_status(builder, outcome);
    close_scope(builder, scope, main->span);
}

static void call_chosen_test(Builder *builder) {
    const DeclList *tests = &builder->program->tests;
    PlaceId chosen = new_temporary(builder, builder->types->usize);
    call_procedure(builder, chosen, builder->program->core.chosen_test, NULL);
    BlockId end = new_block(builder);
    for (uint32_t i = 0; i < tests->count; i++) {
        BlockId next = new_block(builder);
        if (i + 1 < tests->count)
            branch_unless(builder,
                          compare(builder, OPERATOR_EQUAL, mir_copy(chosen),
                                  integer(builder, builder->types->usize, i)),
                          next);
        call_main(builder, tests->items[i]);
        jump_to(builder, end);
        builder->block = next;
    }
    builder->block = end;
}

Body *mir_lower_entry(Program *program, const DeclList *initialisers, Arena *arena) {
    Builder builder;
    builder_init(&builder, program, arena, NULL, type_primitive(program, WORD_I32));
    if (program->meets_c) call_procedure(&builder, 0, program->core.share_console, NULL);
    VEC_EACH(initialiser, *initialisers) call_procedure(&builder, 0, *initialiser, NULL);
    call_procedure(&builder, 0, program->core.statics_ready, NULL);
    if (!program_start(program)) {
        store(&builder, RESULT_PLACE, integer(&builder, type_at(&builder, RESULT_PLACE), 0));
        leave_body(&builder);
        return builder.body;
    }
    if (program->is_testing)
        call_chosen_test(&builder);
    else
        call_main(&builder, program->main);
    // Only now, since statics are not dropped after a panic.
    Scope *statics = open_scope(&builder);
    bool drops = false;
    VEC_EACH(initialiser, *initialisers) {
        VEC_EACH(decl, (*initialiser)->parts) {
            schedule_drop(&builder, statics, static_place(&builder, *decl));
            drops |= ((*decl)->type->flags & NEEDS_DROP) != 0;
        }
    }
    close_scope(&builder, statics, builder.span);
    if (drops && program->meets_c) call_procedure(&builder, 0, program->core.statics_dropped, NULL);
    leave_body(&builder);
    return builder.body;
}
