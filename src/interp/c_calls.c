// Calls of C: of what `extern` declares, and of function values that are C's.
#include "interp/c.h"

#include "base/fault.h"

#include <stdlib.h>
#include <string.h>

// The program's own symbols come first, as they do for a linker.
static void *find_symbol(Machine *machine, const Decl *decl) {
    const Program *program = machine->program;
    const char *symbol = decl_symbol(program, decl);
    VEC_EACH(export, machine->instances->exports)
        if (strcmp(decl_symbol(program, (*export)->decl), symbol) == 0)
            return c_export_address(machine, *export);
    if (has_last_error(program) && strcmp(last_error_symbol(program, &machine->arena), symbol) == 0)
        return cursive_rt_last_error;
    void *address = table_get(&machine->c.symbols->imports, table_key(decl));
    REQUIRE(address);
    return address;
}

Address c_symbol_address(Machine *machine, const Decl *decl) {
    void *address = table_get(&machine->c.addresses, table_key(decl));
    if (address) return (Address)address;
    address = find_symbol(machine, decl);
    table_put(&machine->c.addresses, &machine->arena, table_key(decl), address);
    return (Address)address;
}

static CSignature *signature_of(Machine *machine, const Call *call) {
    CSignature *signature = table_get(&machine->c.signatures, table_key(call));
    if (signature) return signature;
    signature = NEW(&machine->arena, CSignature);
    signature->shape = abi_shape(abi_of(machine->program->target), machine->program,
                                 &machine->arena, call->signature, call->procedure);
    c_signature_prepare(machine, signature);
    table_put(&machine->c.signatures, &machine->arena, table_key(call), signature);
    return signature;
}

// An argument or the result, while the call lasts.
typedef struct {
    Memory copy;
    uint64_t words[MOST_PIECES];
} Parcel;

// C takes a result's memory to be aligned, as this is.
static Memory copy_new(const Type *type) {
    uint8_t *bytes = interp_allocate(2 * type->layout.size);
    return (Memory){bytes, bytes + type->layout.size};
}

// MIR passes a record that is only read by its address.
static Memory copy_argument(Machine *machine, Operand operand, const Type *type) {
    Memory copy = copy_new(type);
    if (operand_type(machine, operand) == type) {
        operand_store(machine, operand, copy);
        return copy;
    }
    Memory from = memory_at(machine, (Address)operand_bits(machine, operand), type->layout.size,
                            type->layout.align, ACCESS_READ);
    value_check(machine, type, from, ACCESS_READ);
    bytes_copy(copy, from, type->layout.size);
    return copy;
}

// Lists where libffi is to find each thing that it passes.
static void pack_arguments(Machine *machine, const Call *call, const CallShape *shape,
                           const char *name, Parcel *parcels, void **sent) {
    for (uint32_t i = 0; i < call->count; i++) {
        const Passing *passing = &shape->arguments.items[i];
        Parcel *parcel = &parcels[i];
        parcel->copy = copy_argument(machine, call->arguments[i], passing->type);
        c_hand_over(machine, passing->type, parcel->copy, "an argument of", name);
        if (passing->is_in_memory) *sent++ = parcel->copy.bytes;
        c_split(passing, parcel->copy.bytes, parcel->words);
        for (uint32_t j = 0; j < passing->count; j++) *sent++ = &parcel->words[j];
    }
}

static void store_result(Machine *machine, const Passing *passing, const Parcel *result) {
    const Type *type = passing->type;
    if (!passing->is_in_memory) c_join(passing, result->words, result->copy.bytes);
    bytes_mark(result->copy, type->layout.size, BYTE_SET);
    value_check(machine, type, result->copy, ACCESS_READ);
    if (machine->frame->statement->target && type->layout.size)
        bytes_copy(target_memory(machine), result->copy, type->layout.size);
}

void c_call(Machine *machine, const Call *call, Address code) {
    if (call->procedure && decl_is_global(call->procedure)) {
        target_store(machine, code);
        return;
    }
    const char *name =
        call->procedure ? decl_symbol(machine->program, call->procedure) : "(a function of C's)";
    CSignature *signature = signature_of(machine, call);
    const CallShape *shape = &signature->shape;
    Parcel *parcels = interp_allocate(call->count * sizeof *parcels);
    void **sent = interp_allocate((signature->interface.nargs + 1) * sizeof *sent);
    Parcel result = {.copy = copy_new(shape->result.type)};
    sent[0] = &result.copy.bytes;
    pack_arguments(machine, call, shape, name, parcels, sent + shape->result.is_in_memory);

    Paused paused = c_pause(machine, name);
    ffi_call(&signature->interface, FFI_FN(code), result.words, sent);
    c_resume(machine, paused);

    for (uint32_t i = 0; i < call->count; i++) {
        c_check_overruns(machine, shape->arguments.items[i].type, parcels[i].copy.bytes);
        free(parcels[i].copy.bytes);
    }
    store_result(machine, &shape->result, &result);
    free(result.copy.bytes);
    free(sent);
    free(parcels);
}
