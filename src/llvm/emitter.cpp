#include "llvm/emitter.h"

#include <llvm/IR/LegacyPassManager.h>
#include <llvm/IR/Module.h>
#include <llvm/Pass.h>
#include <llvm/Support/SmallVectorMemoryBuffer.h>
#include <llvm/Target/TargetMachine.h>

using namespace llvm;

namespace {

struct Sieve final : legacy::PassManager {
    bool (*is_needless)(const char *name, size_t length) = nullptr;

    void add(Pass *pass) override {
        StringRef name = pass->getPassName();
        if (is_needless(name.data(), name.size()))
            delete pass;
        else
            PassManager::add(pass);
    }
};

} // namespace

LLVMMemoryBufferRef emit_without_passes(LLVMTargetMachineRef machine, LLVMModuleRef module,
                                        LLVMCodeGenFileType type,
                                        bool (*is_needless)(const char *name, size_t length)) {
    SmallVector<char, 0> bytes;
    {
        raw_svector_ostream stream(bytes);
        Sieve passes;
        passes.is_needless = is_needless;
        if (reinterpret_cast<TargetMachine *>(machine)->addPassesToEmitFile(
                passes, stream, nullptr,
                type == LLVMObjectFile ? CodeGenFileType::ObjectFile
                                       : CodeGenFileType::AssemblyFile))
            return nullptr;
        passes.run(*unwrap(module));
    }
    return wrap(new SmallVectorMemoryBuffer(std::move(bytes), false));
}

void dispose_module(LLVMModuleRef module) {
    for (GlobalVariable &global : unwrap(module)->globals()) global.setInitializer(nullptr);
    for (Function &function : *unwrap(module)) function.removeDeadConstantUsers();
    delete unwrap(module);
}
