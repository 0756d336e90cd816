// Between the two passes an original holds its copy and its record as prefix data. The optimiser
// ignores that, but keeps the copy, with its signature, for just as long as it keeps the original.
#include "cm-clang/pass/copies.h"

#include "cm-clang/pass/plugin.h"
#include "rt/contract.h"

#include <llvm/Config/llvm-config.h>
#include <llvm/IR/DebugInfo.h>
#include <llvm/IR/DebugInfoMetadata.h>
#include <llvm/IR/IRBuilder.h>
#include <llvm/IR/InlineAsm.h>
#include <llvm/IR/InstIterator.h>
#include <llvm/IR/MDBuilder.h>
#include <llvm/IR/Module.h>
#include <llvm/Transforms/Utils/CallPromotionUtils.h>
#include <llvm/Transforms/Utils/Cloning.h>

using namespace llvm;

namespace
{
using CopiesByOriginal = DenseMap<const Value *, const copies *>;

// With a probe, a function that was declared or found to be const or pure is no longer so.
template <typename FunctionOrCall> void forget_purity(FunctionOrCall &subject)
{
    for (const char *name : {"memory", "readnone", "readonly", "writeonly", "argmemonly",
                             "inaccessiblememonly", "speculatable", "willreturn"})
        if (const Attribute::AttrKind kind = Attribute::getAttrKindFromName(name))
            subject.removeFnAttr(kind);
}

Value *load_from_record(IRBuilder<> &builder, const copies &function, size_t offset)
{
    auto *record = unwrap<GlobalVariable>(function.record);
    const unsigned field = offset / sizeof(void *);
    Type *type = record->getValueType();
    return builder.CreateLoad(type->getStructElementType(field),
                              builder.CreateStructGEP(type, record, field));
}

Value *build_has_probe(IRBuilder<> &builder, const copies &function)
{
    return builder.CreateIsNotNull(load_from_record(builder, function, offsetof(cm_record, probe)));
}

MDNode *rarely(LLVMContext &context)
{
    return MDBuilder(context).createBranchWeights(1, RARE_BRANCH_ODDS);
}

// An optimiser that learned the callee would inline an original, and so pass by its dispatch.
void hide_callee(CallBase &call)
{
    Type *type = call.getCalledOperand()->getType();
    auto *identity = InlineAsm::get(FunctionType::get(type, {type}, false), "", "=r,0", false);
    CallInst *hidden = IRBuilder<>(&call).CreateCall(identity, {call.getCalledOperand()});
    hidden->setDoesNotAccessMemory();
    hidden->setDoesNotThrow();
    if (call.getFunction()->hasFnAttribute(Attribute::StrictFP))
        hidden->addFnAttr(Attribute::StrictFP);
    call.setCalledOperand(hidden);
}

void call_either_copy(CallBase &call, const copies &callee)
{
    IRBuilder<> builder(&call);
    Value *has_probe = build_has_probe(builder, callee), *original = call.getCalledOperand();
    call.setCalledOperand(UndefValue::get(original->getType()));
    CallBase &probed =
        promoteCallWithIfThenElse(call, unwrap<Function>(callee.probed), rarely(call.getContext()));
    cast<BranchInst>(probed.getParent()->getSinglePredecessor()->getTerminator())
        ->setCondition(has_probe);
    call.setCalledOperand(original);
}

// Whether another definition may take its calls. Clang ignores a shared library's if it can inline.
bool may_be_overridden(const Function &function)
{
    return function.isInterposable() || (function.hasExternalLinkage() && !function.isDSOLocal() &&
                                         function.hasFnAttribute(Attribute::NoInline));
}

// From 18 on, LLVM resolves a simple ifunc. Hiding one from LLVM 14 would crash its LTO.
bool stays_opaque(const Value &callee)
{
    return LLVM_VERSION_MAJOR < 18 && isa<GlobalIFunc>(callee);
}

void connect_call(CallBase &call, const CopiesByOriginal &all, bool is_in_copy)
{
    Value *named = call.getCalledOperand()->stripPointerCasts();
    const copies *callee = all.lookup(named);
    if (!callee) {
        if (!isa<Function, InlineAsm>(named) && !stays_opaque(*named))
            hide_callee(call);
        return;
    }
    forget_purity(call);
    auto *probed = unwrap<Function>(callee->probed);
    if (probed == named)
        return;
    const bool types_agree = call.getFunctionType() == probed->getFunctionType();
    if (may_be_overridden(*cast<Function>(named)) || (!is_in_copy && !types_agree))
        hide_callee(call);
    else if (is_in_copy)
        call.setCalledOperand(
            ConstantExpr::getPointerCast(probed, call.getCalledOperand()->getType()));
    else
        call_either_copy(call, *callee);
}

void connect_calls(Function &function, const CopiesByOriginal &all, bool is_copy)
{
    SmallVector<CallBase *> calls;
    for (Instruction &instruction : instructions(function))
        if (auto *call = dyn_cast<CallBase>(&instruction))
            calls.push_back(call);
    for (CallBase *call : calls)
        connect_call(*call, all, is_copy);
}

// Returns a new entry block, which has the function's stack slots and no terminator.
BasicBlock *prepend_entry(Function &function)
{
    BasicBlock &old = function.getEntryBlock();
    SmallVector<Instruction *> slots;
    for (Instruction &instruction : old)
        if (isa<AllocaInst>(instruction) && cast<AllocaInst>(instruction).isStaticAlloca())
            slots.push_back(&instruction);
    BasicBlock *entry = BasicBlock::Create(function.getContext(), "", &function, &old);
    for (Instruction *slot : slots)
        slot->moveBefore(*entry, entry->end());
    return entry;
}

// `target` is the address of a function like `probed`.
BasicBlock *append_jump(Function &original, Function &probed, Value *target)
{
    LLVMContext &context = original.getContext();
    IRBuilder<> builder(BasicBlock::Create(context, "", &original));
    if (DISubprogram *scope = original.getSubprogram())
        builder.SetCurrentDebugLocation(DILocation::get(context, 0, 0, scope));
    SmallVector<Value *> arguments;
    for (Argument &argument : original.args())
        arguments.push_back(&argument);
    CallInst *call = builder.CreateCall(
        probed.getFunctionType(), builder.CreatePointerCast(target, probed.getType()), arguments);
    call->setCallingConv(probed.getCallingConv());
    call->setAttributes(probed.getAttributes().removeFnAttributes(context));
    call->addFnAttr(Attribute::NoInline);
    if (original.hasFnAttribute(Attribute::StrictFP))
        call->addFnAttr(Attribute::StrictFP);
    call->setTailCall();
    if (call->getType()->isVoidTy())
        builder.CreateRetVoid();
    else
        builder.CreateRet(call);
    return builder.GetInsertBlock();
}

void add_deferral(const copies &function)
{
    auto *probed = unwrap<Function>(function.probed);
    BasicBlock *body = &probed->getEntryBlock();
    IRBuilder<> builder(prepend_entry(*probed));
    Value *external = load_from_record(builder, function, offsetof(cm_record, address));
    builder.CreateCondBr(builder.CreateIsNotNull(external), append_jump(*probed, *probed, external),
                         body);
}
} // namespace

// Variable arguments cannot be passed on, a label's address means one copy, and a coroutine or an
// interrupt handler is not called as a function is.
bool can_copy(LLVMValueRef function)
{
    const auto *code = unwrap<Function>(function);
    return !code->isVarArg() && !code->isPresplitCoroutine() && !code->hasPrefixData() &&
           code->getCallingConv() != CallingConv::X86_INTR &&
           !(code->hasLocalLinkage() && code->hasComdat()) &&
           none_of(*code, [](const BasicBlock &block) { return block.hasAddressTaken(); });
}

LLVMValueRef copy_function(LLVMValueRef original)
{
    auto *source = unwrap<Function>(original);
    ValueToValueMapTy values;
    Function *copy = CloneFunction(source, values);
    copy->setName(source->getName() + ".probed");
    copy->setPrologueData(nullptr);
    copy->setComdat(nullptr);
    if (source->hasLinkOnceODRLinkage() || source->hasWeakODRLinkage()) {
        copy->setLinkage(GlobalValue::LinkOnceODRLinkage);
        copy->setVisibility(GlobalValue::HiddenVisibility);
        copy->setComdat(copy->getParent()->getOrInsertComdat(copy->getName()));
    } else {
        copy->setLinkage(GlobalValue::InternalLinkage);
    }
    // Only its name keeps the optimiser from turning the loop in a memset into a call of memset.
    if (is_library_function(original))
        copy->addFnAttr(("no-builtin-" + source->getName()).str());
    return wrap(copy);
}

bool is_reached_indirectly(LLVMValueRef function)
{
    auto *code = unwrap<Function>(function);
    code->removeDeadConstantUsers();
    return !code->hasLocalLinkage() || code->hasAddressTaken();
}

bool is_substitute(LLVMValueRef function)
{
    const auto *code = unwrap<Function>(function);
    return code->hasAvailableExternallyLinkage() && !code->hasFnAttribute(Attribute::AlwaysInline);
}

void connect_copies(LLVMModuleRef module, const struct copies *all, size_t count)
{
    CopiesByOriginal by_original, by_probed;
    for (const copies *at = all; at < all + count; at++) {
        by_original[unwrap(at->original)] = by_probed[unwrap(at->probed)] = at;
        forget_purity(*unwrap<Function>(at->probed));
    }
    for (Function &function : *unwrap(module)) {
        const bool is_original = by_original.count(&function),
                   is_probed = by_probed.count(&function);
        if (is_probed || !is_original)
            connect_calls(function, by_original, is_probed && !is_original);
    }
    for (const copies *at = all; at < all + count; at++) {
        auto *original = unwrap<Function>(at->original);
        if (at->probed != at->original && is_substitute(at->original))
            add_deferral(*at);
        if (at->probed != at->original && !original->hasAvailableExternallyLinkage() &&
            is_reached_indirectly(at->original))
            original->setPrefixData(ConstantStruct::getAnon(
                {unwrap<Constant>(at->probed), unwrap<Constant>(at->record)}));
    }
}

LLVMValueRef add_watched_copy(const struct copies *function)
{
    auto *probed = unwrap<Function>(function->probed);
    ValueToValueMapTy values;
    Function *watched = CloneFunction(probed, values);
    stripDebugInfo(*watched);
    watched->setName(unwrap(function->original)->getName() + ".watched");
    watched->setLinkage(GlobalValue::InternalLinkage);
    watched->setComdat(probed->getComdat());
    for (auto kind : {Attribute::AlwaysInline, Attribute::InlineHint, Attribute::MinSize,
                      Attribute::OptimizeForSize})
        watched->removeFnAttr(kind);
    watched->addFnAttr(Attribute::NoInline);
    watched->addFnAttr(Attribute::OptimizeNone);
    BasicBlock *body = &probed->getEntryBlock();
    IRBuilder<> builder(prepend_entry(*probed));
    Value *operate = load_from_record(builder, *function, offsetof(cm_record, operate));
    builder.CreateCondBr(builder.CreateIsNotNull(operate), append_jump(*probed, *watched, watched),
                         body, rarely(probed->getContext()));
    return wrap(watched);
}

bool detach_copy(LLVMValueRef function, struct copies *copies)
{
    auto *original = unwrap<Function>(function);
    const auto *held =
        original->hasPrefixData() ? dyn_cast<ConstantStruct>(original->getPrefixData()) : nullptr;
    if (!held || held->getNumOperands() != 2 || !is_record(wrap(held->getOperand(1))))
        return false;
    *copies = {function, wrap(held->getOperand(0)->stripPointerCasts()), wrap(held->getOperand(1)),
               false};
    original->setPrefixData(nullptr);
    return is_reached_indirectly(function);
}

void add_dispatch(const struct copies *copies)
{
    auto *original = unwrap<Function>(copies->original);
    auto *probed = unwrap<Function>(copies->probed);
    BasicBlock *body = &original->getEntryBlock();
    IRBuilder<> builder(prepend_entry(*original));
    builder.CreateCondBr(build_has_probe(builder, *copies), append_jump(*original, *probed, probed),
                         body, rarely(original->getContext()));
    forget_purity(*original);
}
