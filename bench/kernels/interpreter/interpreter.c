// Enums: a stack machine that matches on each instruction, and reports faults as values.
// Its program stirs slot 0 once for each count of slot 1.
#include "../support.h"

enum { DEPTH = 16, LAPS = 12000000 };

typedef enum {
    PUSH,
    LOAD,
    STORE,
    ADD,
    SUBTRACT,
    MULTIPLY,
    REMAINDER,
    JUMP,
    JUMP_IF_ZERO,
    HALT
} Code;

typedef struct {
    Code code;
    uint64_t operand;
} Op;

typedef enum { NO_FAULT, UNDERFLOW, OVERFLOW, ZERO_DIVISOR } Fault;

typedef struct {
    uint64_t stack[DEPTH];
    size_t top;
    uint64_t slots[2];
} Machine;

static Fault push(Machine *machine, uint64_t value) {
    if (machine->top == DEPTH) return OVERFLOW;
    machine->stack[machine->top++] = value;
    return NO_FAULT;
}

static Fault pop(Machine *machine, uint64_t *value) {
    if (machine->top == 0) return UNDERFLOW;
    *value = machine->stack[--machine->top];
    return NO_FAULT;
}

static Fault run(Machine *machine, const Op *program, uint64_t *outcome) {
    Fault fault;
    uint64_t left, right;
    for (size_t next = 0;;) {
        Op op = program[next++];
        switch (op.code) {
        case PUSH:
            if ((fault = push(machine, op.operand))) return fault;
            break;
        case LOAD:
            if ((fault = push(machine, machine->slots[op.operand]))) return fault;
            break;
        case STORE:
            if ((fault = pop(machine, &left))) return fault;
            machine->slots[op.operand] = left;
            break;
        case ADD:
            if ((fault = pop(machine, &right)) || (fault = pop(machine, &left))) return fault;
            if ((fault = push(machine, left + right))) return fault;
            break;
        case SUBTRACT:
            if ((fault = pop(machine, &right)) || (fault = pop(machine, &left))) return fault;
            if ((fault = push(machine, left - right))) return fault;
            break;
        case MULTIPLY:
            if ((fault = pop(machine, &right)) || (fault = pop(machine, &left))) return fault;
            if ((fault = push(machine, left * right))) return fault;
            break;
        case REMAINDER:
            if ((fault = pop(machine, &right)) || (fault = pop(machine, &left))) return fault;
            if (right == 0) return ZERO_DIVISOR;
            if ((fault = push(machine, left % right))) return fault;
            break;
        case JUMP: next = op.operand; break;
        case JUMP_IF_ZERO:
            if ((fault = pop(machine, &left))) return fault;
            if (left == 0) next = op.operand;
            break;
        case HALT: return pop(machine, outcome);
        }
    }
}

int main(void) {
    const Op program[] = {
        {LOAD, 0},      {PUSH, 6364136223846793005},
        {MULTIPLY, 0},  {LOAD, 1},
        {ADD, 0},       {STORE, 0},
        {LOAD, 0},      {PUSH, 7},
        {REMAINDER, 0}, {JUMP_IF_ZERO, 14},
        {LOAD, 0},      {PUSH, 12345},
        {ADD, 0},       {STORE, 0},
        {LOAD, 1},      {PUSH, 1},
        {SUBTRACT, 0},  {STORE, 1},
        {LOAD, 1},      {JUMP_IF_ZERO, 21},
        {JUMP, 0},      {LOAD, 0},
        {HALT, 0},
    };
    Machine machine = {.slots = {1, LAPS}};
    uint64_t outcome = 0;
    if (run(&machine, program, &outcome)) return 1;
    print_checksum(outcome);
}
