// The statements that do their work within one frame.
#include "interp/machine.h"

#include "base/fault.h"

#include <inttypes.h>

static uint32_t local_of(const Machine *machine, PlaceId place) {
    return (uint32_t)mir_place(machine->frame->body, place)->index;
}

// Cursive 0 §6.1.4.1 has padding read as zero.
static void run_transmute(Machine *machine, const Statement *statement) {
    const Type *from = operand_type(machine, statement->a);
    const Type *to = place_type(machine, statement->target);
    Memory memory = target_memory(machine);
    operand_store(machine, statement->a, memory);
    // A view of a slice is still a reference, and keeps its guards.
    if (!type_is_pair(machine->program, from) || !type_is_pair(machine->program, to))
        value_expose(machine, from, memory);
    value_check(machine, to, memory, ACCESS_READ);
}

// C may come by any raw pointer, and could not follow one that has a guard.
static void run_reinterpret(Machine *machine, const Statement *statement) {
    const Type *to = place_type(machine, statement->target);
    Memory memory = target_memory(machine);
    operand_store(machine, statement->a, memory);
    // A secret `bool` of C's may be any byte until it is read.
    if (to->kind == TYPE_BOOL && operand_type(machine, statement->a)->kind == TYPE_SECRET)
        target_store(machine, operand_bits(machine, statement->a));
    if (machine->meets_c && to->kind == TYPE_RAW_POINTER) value_expose(machine, to, memory);
}

static void run_dynamic(Machine *machine, const Statement *statement) {
    Address table = symbol_address(machine, ALLOCATION_TABLE, statement->table,
                                   place_type(machine, statement->a.id));
    Address object = place_borrow(machine, statement->a.id);
    pair_store(target_memory(machine), (Pair){object, table});
}

static Memory elements_memory(Machine *machine, Pair slice, const Type *element, Access access) {
    uint64_t size;
    if (__builtin_mul_overflow(slice.extra, element->layout.size, &size)) size = UINT64_MAX;
    return memory_at(machine, slice.pointer, size, element->layout.align, access);
}

static void run_slice(Machine *machine, const Statement *statement) {
    const Type *items = operand_type(machine, statement->a), *element = items->element;
    Pair whole = {.extra = items->length};
    if (items->kind == TYPE_SLICE)
        whole = operand_words(machine, statement->a);
    else if (type_is_owning(items))
        whole = (Pair){(Address)operand_bits(machine, statement->a), UINT64_MAX};
    else
        whole.pointer =
            spot_address(machine, place_locate(machine, statement->a.id, ACCESS_BORROW));
    uint64_t low = (uint64_t)operand_bits(machine, statement->b);
    uint64_t high = (uint64_t)operand_bits(machine, statement->c);
    if (low > high || high > whole.extra)
        undefined(machine, NULL, "%" PRIu64 "..%" PRIu64 " is out of bounds for length %" PRIu64,
                  low, high, whole.extra);
    Pair slice = {whole.pointer + low * element->layout.size, high - low};
    elements_memory(machine, slice, element, ACCESS_BORROW);
    pair_store(target_memory(machine), slice);
}

static uint64_t length_of(Machine *machine, Operand items) {
    const Type *type = operand_type(machine, items);
    return type->kind == TYPE_SLICE ? operand_words(machine, items).extra : type->length;
}

static bool holds_variant(Machine *machine, PlaceId sum, uint32_t variant) {
    Memory memory = place_memory(machine, sum, ACCESS_READ);
    return variant_load(machine, place_type(machine, sum), memory, ACCESS_READ) == variant;
}

static void run_finish(Machine *machine, const Statement *statement) {
    const Type *type = place_type(machine, statement->target);
    if (type_is_sum(type)) variant_store(type, target_memory(machine), statement->variant);
}

static void run_repeat(Machine *machine, const Statement *statement) {
    const Type *array = place_type(machine, statement->target);
    uint64_t size = array->layout.size;
    if (!size) return;
    Memory memory = target_memory(machine);
    operand_store(machine, statement->a, memory);
    for (uint64_t done = array->element->layout.size; done < size; done *= 2)
        bytes_copy(memory_from(memory, done), memory, done < size - done ? done : size - done);
}

static void run_copy_slice(Machine *machine, const Statement *statement) {
    const Type *element = operand_type(machine, statement->a)->element;
    Pair to = operand_words(machine, statement->a), from = operand_words(machine, statement->b);
    from.extra = to.extra;
    Memory source = elements_memory(machine, from, element, ACCESS_READ);
    uint64_t size = to.extra * element->layout.size;
    for (uint64_t at = 0; at < size; at += element->layout.size)
        value_check(machine, element, memory_from(source, at), ACCESS_READ);
    bytes_copy(elements_memory(machine, to, element, ACCESS_WRITE), source, size);
}

static bool run_index_check(Machine *machine, const Statement *statement) {
    uint64_t index = (uint64_t)operand_bits(machine, statement->a);
    uint64_t length = (uint64_t)operand_bits(machine, statement->b);
    return index >= length && raise_bounds_panic(machine, index, length);
}

static void run_forget(Machine *machine, PlaceId place) {
    bytes_mark(place_memory(machine, place, ACCESS_READ), place_type(machine, place)->layout.size,
               BYTE_MOVED);
}

bool run_simple(Machine *machine, const Statement *statement) {
    Operand a = statement->a;
    switch (statement->kind) {
    case STATEMENT_NOTHING:
    case STATEMENT_INSPECT: break;
    case STATEMENT_FORGET: run_forget(machine, a.id); break;
    case STATEMENT_LIVE: local_begin(machine, local_of(machine, statement->target)); break;
    case STATEMENT_DEAD: local_end(machine, local_of(machine, statement->target)); break;
    case STATEMENT_USE: operand_store(machine, a, target_memory(machine)); break;
    case STATEMENT_REINTERPRET: run_reinterpret(machine, statement); break;
    case STATEMENT_TRANSMUTE: run_transmute(machine, statement); break;
    case STATEMENT_UNARY:
    case STATEMENT_BINARY: return run_operator(machine, statement);
    case STATEMENT_CAST: return run_cast(machine, statement);
    case STATEMENT_ADDRESS: target_store(machine, place_borrow(machine, a.id)); break;
    case STATEMENT_CLAIM: target_store(machine, operand_bits(machine, statement->b)); break;
    case STATEMENT_DYNAMIC: run_dynamic(machine, statement); break;
    case STATEMENT_SLICE: run_slice(machine, statement); break;
    case STATEMENT_LENGTH: target_store(machine, length_of(machine, a)); break;
    case STATEMENT_IS_VARIANT:
        target_store(machine, holds_variant(machine, a.id, statement->variant));
        break;
    case STATEMENT_FINISH: run_finish(machine, statement); break;
    case STATEMENT_REPEAT: run_repeat(machine, statement); break;
    case STATEMENT_COPY_SLICE: run_copy_slice(machine, statement); break;
    case STATEMENT_CHECK_INDEX: return run_index_check(machine, statement);
    case STATEMENT_CHECK_RANGE:
        return !operand_bits(machine, a) && raise_panic(machine, PANIC_BOUNDS);
    case STATEMENT_PANIC: return !a.kind || raise_message(machine, operand_words(machine, a));
    case STATEMENT_UNREACHABLE: undefined(machine, NULL, "unreachable code was reached");
    case STATEMENT_CALL:
    case STATEMENT_DROP:
    case STATEMENT_GOTO:
    case STATEMENT_BRANCH:
    case STATEMENT_RETURN:
    case STATEMENT_RESUME: UNREACHABLE();
    }
    return false;
}
