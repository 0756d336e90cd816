#include "cm-clang/pass/plugin.h"

#include "rt/contract.h"

#include <llvm/Analysis/TargetLibraryInfo.h>
#include <llvm/BinaryFormat/Dwarf.h>
#include <llvm/Config/llvm-config.h>
#include <llvm/IR/DebugInfoMetadata.h>
#include <llvm/IR/MDBuilder.h>
#include <llvm/IR/Module.h>
#include <llvm/Passes/PassBuilder.h>
#include <llvm/Transforms/Utils/BasicBlockUtils.h>
#include <llvm/Transforms/Utils/ModuleUtils.h>
#if LLVM_VERSION_MAJOR >= 22
#include <llvm/Plugins/PassPlugin.h>
#else
#include <llvm/Passes/PassPlugin.h>
#endif

using namespace llvm;

namespace
{
template <void (*body)(LLVMModuleRef)> struct CmPass : PassInfoMixin<CmPass<body>> {
    PreservedAnalyses run(Module &module, ModuleAnalysisManager & /*analyses*/)
    {
        body(wrap(&module));
        return PreservedAnalyses::none();
    }
    static bool isRequired()
    {
        return true;
    }
};

// A subprogram's flags have no setter, and a distinct node cannot be replaced. An explicit
// instantiation may name a private member.
DINode::DIFlags &flags_of(DISubprogram &subprogram);
template <DINode::DIFlags DISubprogram::*member> struct FlagsAccess {
    friend DINode::DIFlags &flags_of(DISubprogram &subprogram)
    {
        return subprogram.*member;
    }
};
template struct FlagsAccess<&DISubprogram::Flags>;

void register_passes(PassBuilder &builder)
{
    builder.registerPipelineStartEPCallback(
        [](ModulePassManager &passes, auto...) { passes.addPass(CmPass<instrument_module>()); });
    builder.registerOptimizerLastEPCallback([](ModulePassManager &passes, auto...) {
        passes.addPass(CmPass<weaken_spare_references>());
    });
}
} // namespace

extern "C" PassPluginLibraryInfo llvmGetPassPluginInfo()
{
    PassPluginLibraryInfo info{};
    info.APIVersion = LLVM_PLUGIN_API_VERSION;
    info.PluginName = "cm-clang";
    info.PluginVersion = CM_VERSION;
    info.RegisterPassBuilderCallbacks = register_passes;
    return info;
}

LLVMBasicBlockRef insert_rare_block(LLVMValueRef condition, LLVMValueRef anchor)
{
    auto *before = unwrap<Instruction>(anchor);
    MDNode *weights = MDBuilder(before->getContext()).createBranchWeights(1, 2000);
    return wrap(SplitBlockAndInsertIfThen(unwrap(condition), before, false, weights)->getParent());
}

void hide_memory_effects(LLVMValueRef call)
{
    unwrap<CallBase>(call)->setOnlyAccessesInaccessibleMemory();
}

void keep_in_object(LLVMModuleRef module, LLVMValueRef *globals, size_t count)
{
    if (count > 0)
        appendToCompilerUsed(*unwrap(module), {unwrap<GlobalValue>(globals, count), count});
}

bool is_library_function(LLVMValueRef function)
{
    const auto *value = unwrap<Function>(function);
    const TargetLibraryInfoImpl library{Triple(value->getParent()->getTargetTriple())};
    LibFunc which{};
    return library.getLibFunc(value->getName(), which);
}

void describe_as_unprototyped(LLVMValueRef function)
{
    flags_of(*unwrap<Function>(function)->getSubprogram()) &= ~DINode::FlagPrototyped;
}

bool is_cplusplus(LLVMModuleRef module)
{
    auto language = (*unwrap(module)->debug_compile_units_begin())->getSourceLanguage();
#if LLVM_VERSION_MAJOR >= 22
    if (language.hasVersionedName())
        return language.getName() == dwarf::DW_LNAME_C_plus_plus;
    return dwarf::isCPlusPlus(static_cast<dwarf::SourceLanguage>(language.getName()));
#else
    return dwarf::isCPlusPlus(static_cast<dwarf::SourceLanguage>(language));
#endif
}

bool mark_producer(LLVMModuleRef module, const char *mark, const char *id)
{
    const unsigned producer_operand = 1;
    auto units = unwrap(module)->debug_compile_units();
    if (any_of(units, [=](DICompileUnit *unit) { return unit->getProducer().contains(mark); }))
        return false;
    for (DICompileUnit *unit : units) {
        const std::string producer = unit->getProducer().str() + " " + mark + id;
        unit->replaceOperandWith(producer_operand, MDString::get(unit->getContext(), producer));
    }
    return true;
}
