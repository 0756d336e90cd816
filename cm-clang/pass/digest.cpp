// Each definition is hashed once, alone, with a list of the globals that it names. A digest joins
// those hashes over all that the lists lead to. It stops at a function that has a record, and so a
// digest, of its own. This is C++ because LLVM-C hides an instruction's flags.
#include "cm-clang/pass/digest.h"

#include "cm-clang/pass/plugin.h"
#include "rt/program/digest_name.h"

#include <llvm/ADT/SetVector.h>
#include <llvm/IR/InlineAsm.h>
#include <llvm/IR/IntrinsicInst.h>
#include <llvm/IR/Module.h>
#include <llvm/IR/Operator.h>
#include <map>

using namespace llvm;

namespace
{
struct Definition {
    uint64_t hash = 0;
    SmallVector<const GlobalValue *, 4> named;
    SmallVector<uint64_t, 0> functions; // those named that no site shows
    SmallVector<uint64_t, 0> imports;
};

// Clang numbers the names that clash in the order of the whole file.
StringRef stable_name(const GlobalValue &global)
{
    const StringRef name = global.getName(), stem = name.rtrim("0123456789");
    if (global.hasPrivateLinkage())
        return "";
    return global.hasLocalLinkage() && !stem.empty() && stem.back() == '.' ? stem.drop_back()
                                                                           : name;
}

// Whether an argument only says where in the source the call is.
bool is_source_position(const Instruction &instruction, unsigned operand)
{
    const auto *call = dyn_cast<CallBase>(&instruction);
    const Function *callee = call ? call->getCalledFunction() : nullptr;
    if (!callee || operand >= call->arg_size())
        return false;
    if (callee->getName() == "__assert_fail")
        return operand == 1 || operand == 2;
    if (callee->getIntrinsicID() == Intrinsic::annotation)
        return operand >= 2;
    return operand == 0 && (callee->getName().take_front(8) == "__ubsan_" ||
                            callee->getName().take_front(7) == "__kmpc_");
}

class Hasher
{
  public:
    Definition hash(const GlobalValue &global)
    {
        add(global.getLinkage());
        add_type(global.getValueType());
        if (const auto *function = dyn_cast<Function>(&global))
            add_function(*function);
        else
            add_operands(global);
        if (const auto *variable = dyn_cast<GlobalVariable>(&global))
            add(2 * variable->isConstant() + variable->isThreadLocal());
        return definition;
    }

  private:
    Definition definition;
    DenseMap<const void *, uint64_t> numbers; // of values and types, in the order they are met

    void add(uint64_t number)
    {
        definition.hash = cm_hash_more(definition.hash + 1, &number, sizeof number);
    }

    void add_text(StringRef text)
    {
        add(cm_hash(text.data(), text.size()));
    }

    bool is_new(const void *item)
    {
        const auto place = numbers.try_emplace(item, numbers.size());
        add(place.first->second);
        return place.second;
    }

    void add_type(Type *type)
    {
        if (!is_new(type))
            return;
        add(type->getTypeID());
        if (type->isPointerTy())
            return;
        if (type->isArrayTy())
            add(type->getArrayNumElements());
        else if (type->isStructTy())
            add(cast<StructType>(type)->isPacked());
        else
            add(type->getPrimitiveSizeInBits().getKnownMinValue());
        add(type->getNumContainedTypes());
        for (Type *part : type->subtypes())
            add_type(part);
    }

    void add_bits(const APInt &bits)
    {
        add(cm_hash(bits.getRawData(), bits.getNumWords() * sizeof(uint64_t)));
    }

    void add_attributes(const AttributeList &list)
    {
        if (!is_new(list.getRawPointer()))
            return;
        for (const AttributeSet &set : list) {
            add(set.getNumAttributes());
            for (const Attribute &attribute : set)
                if (attribute.isTypeAttribute())
                    add_type(attribute.getValueAsType());
                else
                    add_text(attribute.getAsString());
        }
    }

    void add_operands(const User &user)
    {
        add(user.getNumOperands());
        for (const Value *operand : user.operand_values())
            add_value(*operand);
    }

    void add_kind(const Value &value)
    {
        add(value.getValueID());
        add(value.getRawSubclassOptionalData()); // nsw, inbounds, fast-math and their like
        add_type(value.getType());
        if (const auto *offset = dyn_cast<GEPOperator>(&value))
            add_type(offset->getSourceElementType());
        if (const auto *expression = dyn_cast<ConstantExpr>(&value))
            add(expression->getOpcode());
    }

    void add_value(const Value &value)
    {
        if (!is_new(&value) || isa<Instruction, BasicBlock, Argument>(value))
            return;
        add_kind(value);
        if (const auto *global = dyn_cast<GlobalValue>(&value)) {
            add_text(stable_name(*global));
            definition.named.push_back(global);
        } else if (const auto *integer = dyn_cast<ConstantInt>(&value)) {
            add_bits(integer->getValue());
        } else if (const auto *real = dyn_cast<ConstantFP>(&value)) {
            add_bits(real->getValueAPF().bitcastToAPInt());
        } else if (const auto *data = dyn_cast<ConstantDataSequential>(&value)) {
            add_text(data->getRawDataValues());
        } else if (const auto *label = dyn_cast<BlockAddress>(&value)) {
            const BasicBlock *block = label->getBasicBlock();
            add(std::distance(block->getParent()->begin(), block->getIterator()));
        } else if (const auto *assembly = dyn_cast<InlineAsm>(&value)) {
            add_text(assembly->getAsmString());
            add_text(assembly->getConstraintString());
        } else if (const auto *wrapped = dyn_cast<MetadataAsValue>(&value)) {
            if (const auto *text = dyn_cast<MDString>(wrapped->getMetadata()))
                add_text(text->getString());
        } else if (const auto *constant = dyn_cast<Constant>(&value)) {
            add_operands(*constant);
        }
    }

    // What an instruction holds besides its operands.
    void add_details(const Instruction &instruction)
    {
        add(instruction.isVolatile() + 2 * instruction.isAtomic());
        if (const auto *comparison = dyn_cast<CmpInst>(&instruction)) {
            add(comparison->getPredicate());
        } else if (const auto *slot = dyn_cast<AllocaInst>(&instruction)) {
            add_type(slot->getAllocatedType());
            add(slot->getAlign().value());
        } else if (const auto *call = dyn_cast<CallBase>(&instruction)) {
            add(call->getCallingConv());
            add_attributes(call->getAttributes());
        } else if (const auto *phi = dyn_cast<PHINode>(&instruction)) {
            for (const BasicBlock *block : phi->blocks())
                add_value(*block);
        } else if (const auto *shuffle = dyn_cast<ShuffleVectorInst>(&instruction)) {
            add_value(*shuffle->getShuffleMaskForBitcode());
        } else if (const auto *extract = dyn_cast<ExtractValueInst>(&instruction)) {
            add(cm_hash(extract->idx_begin(), extract->getNumIndices() * sizeof(unsigned)));
        } else if (const auto *insert = dyn_cast<InsertValueInst>(&instruction)) {
            add(cm_hash(insert->idx_begin(), insert->getNumIndices() * sizeof(unsigned)));
        } else if (const auto *update = dyn_cast<AtomicRMWInst>(&instruction)) {
            add(update->getOperation());
        }
    }

    void add_instruction(const Instruction &instruction)
    {
        add_value(instruction);
        add_kind(instruction);
        add_details(instruction);
        for (const Use &operand : instruction.operands())
            if (!is_source_position(instruction, operand.getOperandNo()))
                add_value(*operand);
    }

    void add_function(const Function &function)
    {
        add(function.getCallingConv());
        add_attributes(function.getAttributes());
        for (const Argument &argument : function.args())
            add_value(argument);
        for (const BasicBlock &block : function) {
            add_value(block);
            for (const Instruction &instruction : block)
                if (!isa<DbgInfoIntrinsic>(instruction))
                    add_instruction(instruction);
        }
    }
};

bool is_followed(const GlobalValue &global)
{
    return !isa<Function>(global) || (!global.isDeclaration() && !is_instrumentable(wrap(&global)));
}

uint64_t function_name(const GlobalValue &function)
{
    const std::string symbol = GlobalValue::dropLLVMManglingEscape(function.getName()).str();
    const std::string &source = function.getParent()->getModuleIdentifier();
    return cm_digest_name(symbol.c_str(), function.hasLocalLinkage() ? source.c_str() : "");
}
} // namespace

struct digests {
    std::map<const GlobalValue *, Definition> definitions;
};

struct digests *digest_module(LLVMModuleRef module)
{
    auto *all = new digests;
    for (const GlobalValue &global : unwrap(module)->global_values()) {
        if (global.isDeclaration())
            continue;
        Definition &definition = all->definitions[&global] = Hasher().hash(global);
        // A function with a record has a site for each function that it names.
        for (const GlobalValue *named : definition.named)
            if (is_followed(global) && !is_followed(*named))
                definition.functions.push_back(function_name(*named));
        erase_if(definition.named, [](const GlobalValue *named) { return !is_followed(*named); });
    }
    return all;
}

struct digest digest_of(struct digests *digests, LLVMValueRef global)
{
    SetVector<const GlobalValue *> reached;
    reached.insert(unwrap<GlobalValue>(global));
    auto &imports = digests->definitions[reached[0]].imports;
    uint64_t hash = 0;
    imports.clear();
    for (size_t i = 0; i < reached.size(); i++) {
        const GlobalValue *next = reached[i];
        const Definition &definition = digests->definitions[next];
        hash = cm_hash_more(hash + 1, &definition.hash, sizeof definition.hash);
        reached.insert(definition.named.begin(), definition.named.end());
        imports.append(definition.functions);
        if (isa<GlobalVariable>(next) && !next->isStrongDefinitionForLinker())
            imports.push_back(cm_hash(next->getName().data(), next->getName().size()));
    }
    return {hash, imports.data(), imports.size()};
}

void release_digests(struct digests *digests)
{
    delete digests;
}
