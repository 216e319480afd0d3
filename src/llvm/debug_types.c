// Types as a debugger sees them. A unit says that its language is Rust, for which gdb needs no
// script to show sums, tuples, slices and text. It knows those by the names `&str`, `data_ptr` and
// `__0`. runtime/cursive_gdb.py shows what DWARF cannot describe.
#include "llvm/debug_info.h"

#include "base/fault.h"
#include "llvm/debug_builder.h"

#include <string.h>

enum {
    DW_TAG_STRUCTURE = 0x13,
    DW_ATE_BOOLEAN = 0x02,
    DW_ATE_FLOAT = 0x04,
    DW_ATE_SIGNED = 0x05,
    DW_ATE_UNSIGNED = 0x07,
    DW_ATE_UTF = 0x10,
    WORD_BYTES = 8,
};

typedef VEC(LLVMMetadataRef) Members;

static const char *name_of(const DebugTypes *types, const Type *type) {
    return type_name(types->generator->program, types->generator->arena, type);
}

static LLVMMetadataRef basic(DebugTypes *types, const char *name, uint64_t bytes,
                             LLVMDWARFTypeEncoding encoding) {
    return LLVMDIBuilderCreateBasicType(types->builder, name, strlen(name), 8 * bytes, encoding,
                                        LLVMDIFlagZero);
}

static LLVMMetadataRef pointer_to(DebugTypes *types, const Type *type) {
    return LLVMDIBuilderCreatePointerType(types->builder, type ? debug_type(types, type) : NULL,
                                          8 * (uint64_t)WORD_BYTES, 0, 0, "", 0);
}

static LLVMMetadataRef renamed(DebugTypes *types, const Type *type, LLVMMetadataRef described) {
    const char *name = name_of(types, type);
    return LLVMDIBuilderCreateTypedef(types->builder, described, name, strlen(name), NULL, 0, NULL,
                                      0);
}

static LLVMMetadataRef member(DebugTypes *types, const char *name, LLVMMetadataRef type,
                              uint64_t offset, LLVMDIFlags flags) {
    return LLVMDIBuilderCreateMemberType(types->builder, NULL, name, strlen(name), NULL, 0, 0, 0,
                                         8 * offset, flags, type);
}

static void add_member(DebugTypes *types, Members *members, const char *name, LLVMMetadataRef type,
                       uint64_t offset) {
    VEC_PUSH(types->generator->arena, *members, member(types, name, type, offset, LLVMDIFlagZero));
}

static LLVMMetadataRef structure(DebugTypes *types, const char *name, uint64_t bytes,
                                 Members members) {
    return LLVMDIBuilderCreateStructType(types->builder, NULL, name, strlen(name), NULL, 0,
                                         8 * bytes, 0, LLVMDIFlagZero, NULL, members.items,
                                         members.count, 0, NULL, "", 0);
}

// It is shown as `name(value)`.
static LLVMMetadataRef wrapper(DebugTypes *types, const char *name, uint64_t bytes,
                               const Type *type) {
    Members members = {0};
    add_member(types, &members, "__0", debug_type(types, type), 0);
    return structure(types, name, bytes, members);
}

static const char *part_name(const DebugTypes *types, const Type *type, uint32_t index) {
    if (type->kind == TYPE_UNION) return name_of(types, type->parts[index]);
    const Decl *part = type->decl ? type->decl->parts.items[index] : NULL;
    return part && part->name ? decl_name(types->generator->program, part)
                              : arena_format(types->generator->arena, "__%u", index);
}

static Members fields_of(DebugTypes *types, const Type *type) {
    Members members = {0};
    for (uint32_t i = 0; i < type->count; i++)
        add_member(types, &members, part_name(types, type, i), debug_type(types, type->parts[i]),
                   type->layout.offsets[i]);
    return members;
}

static LLVMMetadataRef describe_tag(DebugTypes *types, const Type *type) {
    LLVMMetadataRef *names = NEW_ARRAY(types->generator->arena, LLVMMetadataRef, type->count);
    for (uint32_t i = 0; i < type->count; i++) {
        const char *name = part_name(types, type, i);
        names[i] = LLVMDIBuilderCreateEnumerator(types->builder, name, strlen(name),
                                                 (int64_t)type_tag(type, i), true);
    }
    return debug_scoped_enumeration(types->builder, name_of(types, type), type->layout.tag_size,
                                    basic(types, "tag", type->layout.tag_size, DW_ATE_UNSIGNED),
                                    names, type->count);
}

static bool has_fields(const Type *payload) {
    return payload->count || (payload->kind != TYPE_RECORD && payload->kind != TYPE_TUPLE);
}

// A debugger takes each payload for a structure, and shows its name and its fields.
static LLVMMetadataRef describe_payload(DebugTypes *types, const Type *sum, const Type *payload) {
    if (type_is_text(types->generator->program, payload) ||
        (sum->kind == TYPE_UNION && has_fields(payload)))
        // The space keeps the name from being taken for that of the type itself.
        return wrapper(types, arena_format(types->generator->arena, "%s ", name_of(types, payload)),
                       payload->layout.size, payload);
    return debug_type(types, payload);
}

static LLVMMetadataRef payload_member(DebugTypes *types, const Type *sum, uint32_t index,
                                      LLVMDIFlags flags) {
    return member(types, part_name(types, sum, index),
                  describe_payload(types, sum, sum->parts[index]), sum->layout.payload_offset,
                  flags);
}

// In an array, gdb 13 counts the members that a value has to find its payload, but then takes the
// member with that number among those of all variants. So the variants with fields come first, in
// `order`, and hidden members give each payload the same number in both lists.
static Members variant_members(DebugTypes *types, const Type *sum, const uint32_t *order,
                               uint32_t rank, uint32_t with_fields, LLVMMetadataRef filler) {
    Arena *arena = types->generator->arena;
    Members members = {0};
    for (uint32_t i = 0; rank < with_fields && i < rank; i++) VEC_PUSH(arena, members, filler);
    VEC_PUSH(arena, members, payload_member(types, sum, order[rank], LLVMDIFlagZero));
    for (uint32_t i = 1; !rank && i < with_fields; i++)
        VEC_PUSH(arena, members, payload_member(types, sum, order[i], LLVMDIFlagArtificial));
    return members;
}

static LLVMMetadataRef describe_variants(DebugTypes *types, const Type *sum, const uint32_t *order,
                                         uint32_t with_fields) {
    const Layout *layout = &sum->layout;
    uint32_t tag_size = layout->tag_size ? layout->tag_size : WORD_BYTES;
    LLVMTypeRef integer = LLVMIntTypeInContext(types->generator->context, 8 * tag_size);
    LLVMMetadataRef tag =
        member(types, "", basic(types, "tag", tag_size, DW_ATE_UNSIGNED), 0, LLVMDIFlagArtificial);
    DebugVariant *variants = NEW_ARRAY(types->generator->arena, DebugVariant, sum->count);
    for (uint32_t i = 0; i < sum->count; i++) {
        Members members = variant_members(types, sum, order, i, with_fields, tag);
        variants[i] = (DebugVariant){members.items, members.count, NULL};
        if (layout->tag_size)
            variants[i].tag = integer_constant(integer, type_tag(sum, order[i]));
        else if (order[i] != layout->pointer_part)
            variants[i].tag = LLVMConstNull(integer);
    }
    return debug_variant_part(types->builder, tag, variants, sum->count);
}

static LLVMMetadataRef describe_sum(DebugTypes *types, const Type *type) {
    // The hidden members grow as the square of this. A larger sum is its tag beside every payload,
    // and so is any in CodeView, which has no variants.
    enum { MOST_WITH_FIELDS = 128 };
    if (type_is_plain_enum(type)) return describe_tag(types, type);
    Arena *arena = types->generator->arena;
    uint32_t *order = NEW_ARRAY(arena, uint32_t, type->count), with_fields = 0, rest = type->count;
    for (uint32_t i = 0; i < type->count; i++)
        order[has_fields(type->parts[i]) ? with_fields++ : --rest] = i;
    Members members = {0};
    if (with_fields <= MOST_WITH_FIELDS && !is_for_windows(types->generator)) {
        VEC_PUSH(arena, members, describe_variants(types, type, order, with_fields));
    } else {
        if (type->layout.tag_size) add_member(types, &members, "tag", describe_tag(types, type), 0);
        for (uint32_t i = 0; i < with_fields; i++)
            VEC_PUSH(arena, members, payload_member(types, type, order[i], LLVMDIFlagZero));
    }
    const char *name = name_of(types, type);
    if (type->kind == TYPE_UNION) name = arena_format(arena, "(%s)", name);
    return structure(types, name, type->layout.size, members);
}

// A value that starts with a pointer to its elements and their number. With any more fields than
// those two, gdb would not show the elements.
static LLVMMetadataRef describe_sequence(DebugTypes *types, const Type *type, const Type *element) {
    const Program *program = types->generator->program;
    Members members = {0};
    add_member(types, &members, "data_ptr", pointer_to(types, element), 0);
    add_member(types, &members, "length", debug_type(types, program->types.usize), WORD_BYTES);
    if (type->decl && type->decl->parent == program->core.string)
        return renamed(types, type, structure(types, "&str", type->layout.size, members));
    return structure(types, name_of(types, type), type->layout.size, members);
}

static LLVMMetadataRef describe_record(DebugTypes *types, const Type *type) {
    const Program *program = types->generator->program;
    if (type_is_text(program, type))
        return describe_sequence(types, type, type_primitive(program, WORD_U8));
    if (type->decl && type->decl == program->core.vec)
        return describe_sequence(types, type, type->arguments[0]);
    return structure(types, name_of(types, type), type->layout.size, fields_of(types, type));
}

static LLVMMetadataRef describe_dynamic(DebugTypes *types, const Type *type) {
    Members members = {0};
    add_member(types, &members, "object", pointer_to(types, NULL), 0);
    add_member(types, &members, "table", pointer_to(types, NULL), WORD_BYTES);
    return structure(types, name_of(types, type), type->layout.size, members);
}

static LLVMMetadataRef describe(DebugTypes *types, const Type *type) {
    uint64_t size = type->layout.size;
    switch (type->kind) {
    case TYPE_INTEGER:
        return basic(types, name_of(types, type), size,
                     type_is_signed(type) ? DW_ATE_SIGNED : DW_ATE_UNSIGNED);
    case TYPE_FLOAT: return basic(types, name_of(types, type), size, DW_ATE_FLOAT);
    case TYPE_BOOL: return basic(types, "bool", size, DW_ATE_BOOLEAN);
    case TYPE_SECRET: return renamed(types, type, debug_type(types, type->element));
    case TYPE_CHAR: return basic(types, "char", size, DW_ATE_UTF);
    case TYPE_POINTER:
    case TYPE_RAW_POINTER: return renamed(types, type, pointer_to(types, type->element));
    case TYPE_FUNCTION: return renamed(types, type, pointer_to(types, NULL));
    case TYPE_SLICE: return describe_sequence(types, type, type->element);
    case TYPE_DYNAMIC: return describe_dynamic(types, type);
    case TYPE_ARRAY: {
        LLVMMetadataRef range =
            LLVMDIBuilderGetOrCreateSubrange(types->builder, 0, (int64_t)type->length);
        return LLVMDIBuilderCreateArrayType(types->builder, 8 * size, 0,
                                            debug_type(types, type->element), &range, 1);
    }
    case TYPE_TUPLE:
    case TYPE_RECORD: return describe_record(types, type);
    case TYPE_ENUM:
    case TYPE_MODAL:
    case TYPE_UNION: return describe_sum(types, type);
    case TYPE_NEVER:
    case TYPE_CODE: return structure(types, name_of(types, type), 0, (Members){0});
    case TYPE_OPAQUE: REQUIRE(type->decl); return debug_type(types, type->decl->abstract.hidden);
    case TYPE_ERROR:
    case TYPE_ASSOCIATED:
    case TYPE_CONSTANT:
    case TYPE_LEVEL:
    case TYPE_BOUND:
    case TYPE_PARAMETER:
    case TYPE_VARIABLE: break;
    }
    UNREACHABLE();
}

// A named type may point to itself, so a placeholder stands for it while it is described.
LLVMMetadataRef debug_type(DebugTypes *types, const Type *type) {
    Arena *arena = types->generator->arena;
    LLVMMetadataRef known = table_get(&types->known, table_key(type));
    if (known) return known;
    LLVMMetadataRef placeholder = NULL;
    if (type->decl) {
        placeholder = LLVMDIBuilderCreateReplaceableCompositeType(types->builder, DW_TAG_STRUCTURE,
                                                                  "", 0, NULL, NULL, 0, 0, 0, 0,
                                                                  LLVMDIFlagFwdDecl, "", 0);
        table_put(&types->known, arena, table_key(type), placeholder);
    }
    LLVMMetadataRef described = describe(types, type);
    if (placeholder) LLVMMetadataReplaceAllUsesWith(placeholder, described);
    table_put(&types->known, arena, table_key(type), described);
    return described;
}

// A debugger looks for a result where C has it. Ours is always in memory, where C on x86-64 has
// only what is larger than two words. C on AArch64 does not return the address at all.
LLVMMetadataRef debug_result_type(DebugTypes *types, const Type *type) {
    enum { LEAST_IN_MEMORY = 2 * WORD_BYTES + 1 };
    if (!returns_address(types->generator, type) ||
        types->generator->plan->target->architecture == ARCHITECTURE_AARCH64)
        return NULL;
    return type->layout.size >= LEAST_IN_MEMORY ? debug_type(types, type)
                                                : wrapper(types, "result", LEAST_IN_MEMORY, type);
}

LLVMMetadataRef debug_table_type(DebugTypes *types, const Type *self) {
    return pointer_to(types, self);
}
