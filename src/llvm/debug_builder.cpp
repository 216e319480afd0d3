// Each function is one call of LLVM's C++ interface. Keep it so: this file is slow to compile.
#include "llvm/debug_builder.h"

#include <llvm/IR/Constant.h>
#include <llvm/IR/DIBuilder.h>

using namespace llvm;

LLVMMetadataRef debug_variant_part(LLVMDIBuilderRef builder, LLVMMetadataRef tag,
                                   const DebugVariant *variants, uint32_t count) {
    SmallVector<Metadata *> members;
    for (const DebugVariant &variant : ArrayRef(variants, count))
        members.push_back(unwrap(builder)->createVariantMemberType(
            nullptr,
            unwrap(builder)->getOrCreateArray(ArrayRef(unwrap(variant.members), variant.count)),
            cast_or_null<Constant>(unwrap(variant.tag)), nullptr));
    // Equal nodes are merged, and a debugger finds a tag only within its own structure.
    auto *own_tag = cast<DIDerivedType>(MDNode::replaceWithDistinct(unwrap<MDNode>(tag)->clone()));
    return wrap(unwrap(builder)->createVariantPart(nullptr, "", nullptr, 0, 0, 0, DINode::FlagZero,
                                                   own_tag,
                                                   unwrap(builder)->getOrCreateArray(members)));
}

LLVMMetadataRef debug_scoped_enumeration(LLVMDIBuilderRef builder, const char *name, uint64_t bytes,
                                         LLVMMetadataRef integer, LLVMMetadataRef *enumerators,
                                         uint32_t count) {
    return wrap(unwrap(builder)->createEnumerationType(
        nullptr, name, nullptr, 0, 8 * bytes, 0,
        unwrap(builder)->getOrCreateArray(ArrayRef(unwrap(enumerators), count)),
        unwrap<DIType>(integer), 0, "", true));
}

LLVMMetadataRef debug_subprogram(LLVMDIBuilderRef builder, LLVMMetadataRef scope, const char *name,
                                 LLVMMetadataRef file, uint32_t line, LLVMMetadataRef type,
                                 bool is_main) {
    return wrap(unwrap(builder)->createFunction(
        unwrap<DIScope>(scope), name, "", unwrap<DIFile>(file), line,
        unwrap<DISubroutineType>(type), line, DINode::FlagZero,
        DISubprogram::toSPFlags(false, true, false, DISubprogram::SPFlagNonvirtual, is_main)));
}

LLVMMetadataRef debug_compile_unit(LLVMDIBuilderRef builder, LLVMMetadataRef file,
                                   const char *producer) {
    return wrap(unwrap(builder)->createCompileUnit(
        DISourceLanguageName(dwarf::DW_LANG_Rust), unwrap<DIFile>(file), producer, false, "", 0, "",
        DICompileUnit::FullDebug, 0, false, false, DICompileUnit::DebugNameTableKind::None));
}
