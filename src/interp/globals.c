// What lasts for the whole run: literals, statics, and the addresses that stand for code and for
// the tables of `$Class` values. Each is made when it is first needed.
#include "interp/machine.h"

#include "sema/foreign.h"

#include <string.h>

Address literal_new(Machine *machine, Text text) {
    Allocation *literal = allocation_new(machine, ALLOCATION_LITERAL, text.length, NULL);
    if (text.length) memcpy(literal->memory.bytes, text.bytes, text.length);
    bytes_mark(literal->memory, text.length, BYTE_SET);
    return literal->address;
}

Address symbol_address(Machine *machine, AllocationKind kind, const void *host, const Type *type) {
    uint64_t key = hash_mix(hash_mix(0, table_key(host)), table_key(type)) | 1;
    Allocation *symbol;
    // Colliding keys probe onward.
    while ((symbol = table_get(&machine->symbols, key)) &&
           (symbol->host != host || symbol->type != type))
        key += 2;
    if (!symbol) {
        symbol = allocation_for_host(machine, kind, host);
        symbol->type = type;
        table_put(&machine->symbols, &machine->arena, key, symbol);
    }
    return symbol->address;
}

static Uint128 scalar_bits(const Type *type, Constant constant) {
    if (type->kind == TYPE_FLOAT) return float_bits(type, constant.real);
    return type->word ? constant.bits & (~(Uint128)0 >> (128 - type_bits(type))) : 0;
}

static Address code_address(Machine *machine, const Value *value) {
    bool is_procedure = value->kind == VALUE_PROCEDURE;
    if (is_procedure && decl_is_foreign(value->instance->decl))
        return c_symbol_address(machine, value->instance->decl);
    Address own = is_procedure
                      ? symbol_address(machine, ALLOCATION_PROCEDURE, value->instance, NULL)
                      : symbol_address(machine, ALLOCATION_DESTRUCTOR, value->destroyed, NULL);
    return machine->meets_c ? c_function_value(machine, value, own) : own;
}

Uint128 constant_bits(Machine *machine, uint32_t value) {
    const Value *constant = &machine->frame->body->values.items[value];
    if (constant->kind == VALUE_DATA) return scalar_bits(constant->type, constant->data);
    Address *address = &machine->frame->routine->values[value];
    if (!*address) *address = code_address(machine, constant);
    return *address;
}

Pair constant_pair(Machine *machine, uint32_t value) {
    Text text = machine->frame->body->values.items[value].data.text;
    Address *address = &machine->frame->routine->values[value];
    if (!*address) *address = literal_new(machine, text);
    return (Pair){*address, text.length};
}

static void store_constant(Machine *machine, const Type *type, Constant value, Memory memory) {
    if (type->kind == TYPE_ENUM) {
        variant_store(type, memory, (uint32_t)value.bits);
    } else if (type->kind == TYPE_ARRAY) {
        memcpy(memory.bytes, value.text.bytes, value.text.length);
        bytes_mark(memory, value.text.length, BYTE_SET);
    } else if (type_is_scalar(type)) {
        bits_store(memory, type->layout.size, scalar_bits(type, value));
    } else {
        pair_store(memory, (Pair){literal_new(machine, value.text), value.text.length});
    }
}

// A static that is not a constant has no value until its initialiser has run.
Address static_address(Machine *machine, const Decl *decl) {
    Allocation *allocation = table_get(&machine->statics, table_key(decl));
    if (allocation) return allocation->address;
    bool is_constant = !static_needs_initialiser(decl);
    allocation = allocation_new(machine, is_constant ? ALLOCATION_CONSTANT : ALLOCATION_STATIC,
                                decl->type->layout.size, NULL);
    allocation->name = decl->name;
    allocation->made = decl->span.start;
    if (is_constant) store_constant(machine, decl->type, decl->constant.value, allocation->memory);
    table_put(&machine->statics, &machine->arena, table_key(decl), allocation);
    return allocation->address;
}
