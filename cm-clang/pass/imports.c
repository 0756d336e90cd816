/* Debug information leaves out what is only declared, so these types are LLVM's, spelt in C. They
 * are passed as the source's are, but have lost their names and signedness. */
#include "cm-clang/pass/imports.h"

#include "cm-clang/pass/origins.h"
#include "rt/contract.h"

#include <string.h>

static const char *scalar_name(LLVMTypeRef type)
{
    switch (LLVMGetTypeKind(type)) {
    case LLVMVoidTypeKind:
        return "void";
    case LLVMFloatTypeKind:
        return "float";
    case LLVMDoubleTypeKind:
        return "double";
    case LLVMX86_FP80TypeKind:
        return "long double";
    case LLVMFP128TypeKind:
        return "__float128";
    case LLVMPointerTypeKind:
        return "void *";
    case LLVMIntegerTypeKind:
        break;
    default:
        return "double"; /* a small vector travels in the same register */
    }
    unsigned width = LLVMGetIntTypeWidth(type);
    return width == 1    ? "_Bool"
           : width <= 8  ? "unsigned char"
           : width <= 16 ? "short"
           : width <= 32 ? "int"
                         : "long";
}

static void add_type(LLVMTypeRef type, struct cm_text *code)
{
    if (LLVMGetTypeKind(type) == LLVMArrayTypeKind) {
        /* An array that is declared with [] needs some length. */
        enum { UNKNOWN_LENGTH = 256 };
        cm_text_put(code, "__typeof__(");
        add_type(LLVMGetElementType(type), code);
        cm_text_printf(code, "[%u])",
                       LLVMGetArrayLength(type) ? LLVMGetArrayLength(type) : UNKNOWN_LENGTH);
    } else if (LLVMGetTypeKind(type) == LLVMStructTypeKind) {
        cm_text_put(code,
                    LLVMIsPackedStruct(type) ? "struct __attribute__((packed)) { " : "struct { ");
        for (unsigned i = 0; i < LLVMCountStructElementTypes(type); i++) {
            add_type(LLVMStructGetTypeAtIndex(type, i), code);
            cm_text_printf(code, " field%u; ", i + 1);
        }
        cm_text_put(code, "}");
    } else {
        cm_text_put(code, scalar_name(type));
    }
}

/* The number that some call passes the address of, as in `read_sensor(&value)`; or null. */
static LLVMTypeRef number_behind(LLVMValueRef function, unsigned index)
{
    EACH_USE (use, function) {
        LLVMValueRef call = LLVMGetUser(use);
        if (callee_of(call) != function || index >= LLVMGetNumArgOperands(call))
            continue;
        LLVMValueRef address = LLVMGetOperand(call, index);
        LLVMTypeRef holder = struct_indexed_by(address), type = NULL;
        int64_t field;
        if (holder && get_constant(LLVMGetOperand(address, 2), &field))
            type = LLVMStructGetTypeAtIndex(holder, (unsigned)field);
        else if (LLVMIsAAllocaInst(base_of(address)))
            type = LLVMGetAllocatedType(base_of(address));
        while (type && LLVMGetTypeKind(type) == LLVMArrayTypeKind)
            type = LLVMGetElementType(type);
        if (type && LLVMGetTypeKind(type) != LLVMStructTypeKind &&
            LLVMGetTypeKind(type) != LLVMPointerTypeKind)
            return type;
    }
    return NULL;
}

/* A struct in memory takes no register, so a stand-in need not know of it. */
static void add_parameters(LLVMValueRef function, struct cm_text *parameters,
                           struct cm_text *arguments)
{
    for (unsigned i = 0; i < LLVMCountParams(function); i++) {
        LLVMValueRef parameter = LLVMGetParam(function, i);
        LLVMTypeRef number = is_pointer(parameter) ? number_behind(function, i) : NULL;
        const char *comma = arguments->size ? ", " : "";
        if (LLVMGetEnumAttributeAtIndex(function, i + 1, attribute_kind("byval")))
            continue;
        cm_text_printf(parameters, "%s%s %sarg%u", comma,
                       scalar_name(number ? number : LLVMTypeOf(parameter)), number ? "*" : "",
                       i + 1);
        cm_text_printf(arguments, "%sarg%u", comma, i + 1);
    }
}

/* It has no condition, which would count as a branch of the library. */
static void add_function(LLVMValueRef function, const char *name, struct cm_text *code)
{
    LLVMTypeRef result = LLVMGetReturnType(LLVMGlobalGetValueType(function));
    bool is_void = LLVMGetTypeKind(result) == LLVMVoidTypeKind;
    struct cm_text parameters = {0}, arguments = {0}, type = {0};
    add_parameters(function, &parameters, &arguments);
    add_type(result, &type);
    cm_text_printf(code, "%s(%s, %s, (%s), (%s))", is_void ? "VOID_STAND_IN" : "STAND_IN",
                   type.bytes, name, parameters.size ? parameters.bytes : "void",
                   cm_text_string(&arguments));
    cm_text_release(&parameters);
    cm_text_release(&arguments);
    cm_text_release(&type);
}

static void add_import(LLVMValueRef global, struct cm_text *data)
{
    const char *name = symbol_of(global);
    if (!LLVMIsDeclaration(global) || !LLVMGetFirstUse(global) || strchr(name, '.'))
        return;
    cm_text_printf(data, CM_IMPORT_MARK "%s ", name);
    if (LLVMIsAFunction(global)) {
        add_function(global, name, data);
    } else {
        cm_text_put(data, LLVMIsThreadLocal(global) ? "_Thread_local " : "");
        add_type(LLVMGlobalGetValueType(global), data);
        cm_text_printf(data, " %s;", name);
    }
    cm_text_add(data, "", 1);
}

void pack_imports(LLVMModuleRef module, struct cm_text *data)
{
    EACH_FUNCTION (function, module)
        if (LLVMIsDeclaration(function) && !LLVMGetIntrinsicID(function))
            add_import(function, data);
    EACH_VARIABLE (variable, module)
        add_import(variable, data);
}
