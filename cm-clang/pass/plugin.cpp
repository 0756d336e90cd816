#include "cm-clang/pass/plugin.h"

#include "rt/common/version.h"
#include "rt/contract.h"

#include <llvm/Analysis/TargetLibraryInfo.h>
#include <llvm/BinaryFormat/Dwarf.h>
#include <llvm/Config/llvm-config.h>
#include <llvm/IR/DebugInfoMetadata.h>
#include <llvm/IR/InstIterator.h>
#include <llvm/IR/IntrinsicInst.h>
#include <llvm/IR/MDBuilder.h>
#include <llvm/IR/Module.h>
#include <llvm/IR/Operator.h>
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
    builder.registerOptimizerLastEPCallback(
        [](ModulePassManager &passes, auto...) { passes.addPass(CmPass<finish_module>()); });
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
    MDNode *weights = MDBuilder(before->getContext()).createBranchWeights(1, RARE_BRANCH_ODDS);
    return wrap(SplitBlockAndInsertIfThen(unwrap(condition), before, false, weights)->getParent());
}

void mark_as_ours(LLVMValueRef call, bool touches_arguments)
{
    auto *ours = unwrap<CallBase>(call);
    ours->setDoesNotThrow();
    if (!touches_arguments)
        ours->setOnlyAccessesInaccessibleMemory();
    if (ours->getFunction()->hasFnAttribute(Attribute::StrictFP))
        ours->addFnAttr(Attribute::StrictFP);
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

bool has_fast_math(LLVMValueRef instruction)
{
    const auto *operation = dyn_cast<FPMathOperator>(unwrap(instruction));
    return operation && operation->getFastMathFlags().any();
}

bool get_bytes(LLVMModuleRef module, LLVMValueRef constant, unsigned char *bytes)
{
    const DataLayout &layout = unwrap(module)->getDataLayout();
    auto *value = unwrap<Constant>(constant);
    if (value->isNullValue())
        return true;
    if (auto *data = dyn_cast<ConstantDataSequential>(value)) {
        copy(data->getRawDataValues(), bytes);
        return true;
    }
    if (isa<ConstantInt, ConstantFP>(value) && !value->getType()->isVectorTy()) {
        const APInt bits = isa<ConstantInt>(value)
                               ? cast<ConstantInt>(value)->getValue()
                               : cast<ConstantFP>(value)->getValueAPF().bitcastToAPInt();
        StoreIntToMemory(bits, bytes, (bits.getBitWidth() + 7) / 8);
        return true;
    }
    if (!isa<ConstantArray, ConstantStruct>(value))
        return false;
    auto *fields = dyn_cast<StructType>(value->getType());
    for (unsigned i = 0; i < value->getNumOperands(); i++) {
        Constant *part = value->getAggregateElement(i);
        const uint64_t offset = fields
                                    ? uint64_t(layout.getStructLayout(fields)->getElementOffset(i))
                                    : i * uint64_t(layout.getTypeAllocSize(part->getType()));
        if (!get_bytes(module, wrap(part), bytes + offset))
            return false;
    }
    return true;
}

void forget_local_variables(LLVMValueRef function)
{
    for (Instruction &instruction :
         make_early_inc_range(instructions(unwrap<Function>(function)))) {
#if LLVM_VERSION_MAJOR >= 19
        for (DbgVariableRecord &record :
             make_early_inc_range(filterDbgVars(instruction.getDbgRecordRange())))
            if (!record.getVariable()->isParameter())
                record.eraseFromParent();
#endif
        auto *declaration = dyn_cast<DbgDeclareInst>(&instruction);
        if (declaration && !declaration->getVariable()->isParameter())
            declaration->eraseFromParent();
    }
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
