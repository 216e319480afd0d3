// Most statements are arithmetic on local numbers that nothing can point to. Such a statement
// neither makes, uses nor ends a loan, so the loan checker passes over it.
#include "flow/loan_checker.h"

// These only read their operands and write their target.
static bool is_arithmetic(StatementKind kind) {
    return kind == STATEMENT_USE || (kind >= STATEMENT_UNARY && kind <= STATEMENT_CAST) ||
           kind == STATEMENT_CHECK_INDEX || kind == STATEMENT_CHECK_RANGE ||
           kind == STATEMENT_GOTO || kind == STATEMENT_BRANCH;
}

// By place. Any statement that could lend a number counts as doing so.
static const bool *find_unlent_numbers(const Body *body, Arena *arena) {
    bool *unlent = NEW_ARRAY(arena, bool, body->places.count);
    unlent[0] = true;
    VEC_EACH(local, body->locals) {
        TypeKind kind = mir_type(body, local->place)->kind;
        unlent[local->place] = kind >= TYPE_INTEGER && kind <= TYPE_SECRET;
    }
    VEC_EACH(block, body->blocks) {
        VEC_EACH(statement, *block) {
            if (is_arithmetic(statement->kind)) continue;
            if (statement->kind == STATEMENT_INSPECT && statement->target)
                unlent[statement->target] = false;
            for (uint32_t i = 0; i < mir_operand_count(statement); i++)
                if (mir_is_place(mir_operand(statement, i)))
                    unlent[mir_operand(statement, i).id] = false;
        }
    }
    return unlent;
}

static bool is_plain(const bool *unlent, Operand operand) {
    return !mir_is_place(operand) || unlent[operand.id];
}

const bool *inert_statements(const Body *body, uint32_t count, Arena *arena) {
    const bool *unlent = find_unlent_numbers(body, arena);
    bool *inert = NEW_ARRAY(arena, bool, count), *next = inert;
    VEC_EACH(block, body->blocks) {
        VEC_EACH(statement, *block)
            *next++ = is_arithmetic(statement->kind) && unlent[statement->target] &&
                      is_plain(unlent, statement->a) && is_plain(unlent, statement->b);
    }
    return inert;
}
