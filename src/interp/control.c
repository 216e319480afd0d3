// Follows a body from block to block. This file, calls.c and drops.c recurse as the program does,
// so all other work is done elsewhere, off their stack frames.
#include "interp/machine.h"

static bool run_statement(Machine *machine, const Statement *statement) {
    if (statement->kind == STATEMENT_CALL) return run_call(machine, statement);
    if (statement->kind == STATEMENT_DROP) return run_drop(machine, statement->drop);
    return run_simple(machine, statement);
}

// The block that follows a statement, or 0 for the next statement.
static BlockId step(Machine *machine, const Statement *statement) {
    if (statement->kind == STATEMENT_GOTO) return statement->next[0];
    if (statement->kind == STATEMENT_BRANCH)
        return statement->next[!operand_bits(machine, statement->a)];
    if (!run_statement(machine, statement)) return 0;
    // With no edge a panic was under way, and the runtime does not return from a second.
    if (!statement->unwind && program_unwinds(machine->program)) cursive_rt_unwind_astray();
    if (!statement->unwind) undefined(machine, NULL, "a panic where none can happen");
    return statement->unwind;
}

// Under a millisecond, after which other threads get a turn.
enum { BLOCKS_IN_TURN = 1 << 12 };

bool run_body(Machine *machine) {
    Frame *frame = machine->frame;
    const Block *blocks = frame->body->blocks.items;
    for (const Statement *statement = blocks[0].items;;) {
        frame->statement = statement;
        if (statement->kind == STATEMENT_RETURN) return false;
        if (statement->kind == STATEMENT_RESUME) return true;
        BlockId next = step(machine, statement);
        statement = next ? blocks[next].items : statement + 1;
        if (next && machine->meets_c && ++machine->c.blocks_run % BLOCKS_IN_TURN == 0)
            c_give_way(machine);
    }
}
