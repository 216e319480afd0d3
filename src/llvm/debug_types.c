// Types as a debugger sees them. A sum type is its tag beside a union of its payloads, and a slice
// or a `$Class` is its two words.
#include "llvm/codegen.h"

#include "base/fault.h"

#include <string.h>

enum {
    DW_TAG_STRUCTURE = 0x13,
    DW_ATE_BOOLEAN = 0x02,
    DW_ATE_FLOAT = 0x04,
    DW_ATE_SIGNED = 0x05,
    DW_ATE_UNSIGNED = 0x07,
    DW_ATE_UTF = 0x10,
    POINTER_BITS = 64,
};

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
                                          POINTER_BITS, 0, 0, "", 0);
}

static LLVMMetadataRef member(DebugTypes *types, const char *name, LLVMMetadataRef type,
                              uint64_t offset, uint64_t bytes) {
    return LLVMDIBuilderCreateMemberType(types->builder, NULL, name, strlen(name), NULL, 0,
                                         8 * bytes, 0, 8 * offset, LLVMDIFlagZero, type);
}

static LLVMMetadataRef structure(DebugTypes *types, const Type *type, LLVMMetadataRef *members,
                                 uint32_t count) {
    const char *name = name_of(types, type);
    return LLVMDIBuilderCreateStructType(types->builder, NULL, name, strlen(name), NULL, 0,
                                         8 * type->layout.size, 8 * type->layout.align,
                                         LLVMDIFlagZero, NULL, members, count, 0, NULL, "", 0);
}

static const char *part_name(const DebugTypes *types, const Type *type, uint32_t index) {
    if (type->kind == TYPE_UNION) return name_of(types, type->parts[index]);
    const Decl *part = type->decl ? type->decl->parts.items[index] : NULL;
    return part && part->name ? decl_name(types->generator->program, part)
                              : arena_format(types->generator->arena, "_%u", index);
}

static LLVMMetadataRef *members_of(DebugTypes *types, const Type *type) {
    LLVMMetadataRef *members = NEW_ARRAY(types->generator->arena, LLVMMetadataRef, type->count);
    for (uint32_t i = 0; i < type->count; i++)
        members[i] =
            member(types, part_name(types, type, i), debug_type(types, type->parts[i]),
                   type_is_sum(type) ? 0 : type->layout.offsets[i], type->parts[i]->layout.size);
    return members;
}

static LLVMMetadataRef describe_tag(DebugTypes *types, const Type *type) {
    LLVMMetadataRef *names = NEW_ARRAY(types->generator->arena, LLVMMetadataRef, type->count);
    for (uint32_t i = 0; i < type->count; i++) {
        const char *name = part_name(types, type, i);
        names[i] = LLVMDIBuilderCreateEnumerator(types->builder, name, strlen(name),
                                                 (int64_t)type_tag(type, i), true);
    }
    const char *name = type_is_plain_enum(type) ? name_of(types, type) : "";
    uint64_t bytes = type->layout.tag_size;
    return LLVMDIBuilderCreateEnumerationType(types->builder, NULL, name, strlen(name), NULL, 0,
                                              8 * bytes, 0, names, type->count,
                                              basic(types, "tag", bytes, DW_ATE_UNSIGNED));
}

static LLVMMetadataRef describe_sum(DebugTypes *types, const Type *type) {
    if (type_is_plain_enum(type)) return describe_tag(types, type);
    const Layout *layout = &type->layout;
    uint64_t bytes = layout->size - layout->payload_offset;
    LLVMMetadataRef payloads = LLVMDIBuilderCreateUnionType(
        types->builder, NULL, "", 0, NULL, 0, 8 * bytes, 0, LLVMDIFlagZero, members_of(types, type),
        type->count, 0, "", 0);
    LLVMMetadataRef members[2];
    uint32_t count = 0;
    if (layout->tag_size)
        members[count++] = member(types, "tag", describe_tag(types, type), 0, layout->tag_size);
    members[count++] = member(types, "payload", payloads, layout->payload_offset, bytes);
    return structure(types, type, members, count);
}

static LLVMMetadataRef describe_pair(DebugTypes *types, const Type *type) {
    const Type *usize = types->generator->program->types.usize;
    uint64_t word = usize->layout.size;
    bool is_slice = type->kind == TYPE_SLICE;
    LLVMMetadataRef members[] = {
        member(types, is_slice ? "pointer" : "object", pointer_to(types, type->element), 0, word),
        NULL};
    members[1] = member(types, is_slice ? "length" : "table",
                        is_slice ? debug_type(types, usize) : pointer_to(types, NULL), word, word);
    return structure(types, type, members, COUNT_OF(members));
}

static LLVMMetadataRef describe(DebugTypes *types, const Type *type) {
    uint64_t size = type->layout.size;
    switch (type->kind) {
    case TYPE_INTEGER:
        return basic(types, name_of(types, type), size,
                     type_is_signed(type) ? DW_ATE_SIGNED : DW_ATE_UNSIGNED);
    case TYPE_FLOAT: return basic(types, name_of(types, type), size, DW_ATE_FLOAT);
    case TYPE_BOOL: return basic(types, "bool", size, DW_ATE_BOOLEAN);
    case TYPE_SECRET: return debug_type(types, type->element);
    case TYPE_CHAR: return basic(types, "char", size, DW_ATE_UTF);
    case TYPE_POINTER:
    case TYPE_RAW_POINTER: return pointer_to(types, type->element);
    case TYPE_FUNCTION: return pointer_to(types, NULL);
    case TYPE_SLICE:
    case TYPE_DYNAMIC: return describe_pair(types, type);
    case TYPE_ARRAY: {
        LLVMMetadataRef range =
            LLVMDIBuilderGetOrCreateSubrange(types->builder, 0, (int64_t)type->length);
        return LLVMDIBuilderCreateArrayType(types->builder, 8 * size, 0,
                                            debug_type(types, type->element), &range, 1);
    }
    case TYPE_NEVER:
    case TYPE_TUPLE:
    case TYPE_RECORD: return structure(types, type, members_of(types, type), type->count);
    case TYPE_ENUM:
    case TYPE_MODAL:
    case TYPE_UNION: return describe_sum(types, type);
    case TYPE_CODE: return structure(types, type, NULL, 0);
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
