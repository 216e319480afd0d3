// The frames of a panic's backtrace, which are those that a debug build would show.
#include "interp/machine.h"

#include "sema/foreign.h"

static bool is_calling_c(const Frame *frame) {
    const Statement *statement = frame->statement;
    return statement && statement->kind == STATEMENT_CALL && statement->call->procedure &&
           decl_is_foreign(statement->call->procedure);
}

void walk_frames(void *context, Backtrace *backtrace) {
    Machine *machine = context;
    for (const Frame *frame = machine->frame; frame && !is_calling_c(frame);
         frame = frame->caller) {
        const Instance *instance = frame->routine->instance;
        if (instance_is_glue(machine->program, instance) || !frame->statement) continue;
        Routine *routine = machine->routines[instance->index];
        if (!routine->name)
            routine->name = instance_name(machine->program, &machine->arena, instance);
        Location at = sources_locate(machine->program->sources, frame->statement->span.start);
        if (at.source &&
            !cursive_backtrace_add(
                backtrace, (BacktraceFrame){routine->name, at.source->path, at.line, at.column}))
            return;
    }
}
