/* Just enough of x86-64's encoding to find the base and index registers of a memory operand. */
#include "rt/exec/operand.h"

#include <stdbool.h>

/* The bits of a REX prefix that add 8 to a register's number. */
enum { HIGH_BASE = 1, HIGH_INDEX = 2 };

static uintptr_t value_of(const ucontext_t *context, unsigned low_bits, bool is_high)
{
    static const int numbering[] = {REG_RAX, REG_RCX, REG_RDX, REG_RBX, REG_RSP, REG_RBP,
                                    REG_RSI, REG_RDI, REG_R8,  REG_R9,  REG_R10, REG_R11,
                                    REG_R12, REG_R13, REG_R14, REG_R15};
    return (uintptr_t)context->uc_mcontext.gregs[numbering[(low_bits & 7) + 8 * is_high]];
}

static bool is_legacy_prefix(unsigned byte)
{
    return byte == 0xf0 || byte == 0xf2 || byte == 0xf3 || (byte >= 0x64 && byte <= 0x67) ||
           (byte & 0xe7) == 0x26;
}

static bool is_string_instruction(unsigned opcode)
{
    return (opcode >= 0xa4 && opcode <= 0xa7) || (opcode >= 0xaa && opcode <= 0xaf);
}

/* Those that use the stack alone (push, pop, ret, leave, call), or are privileged. */
static bool lacks_operand(unsigned opcode)
{
    return (opcode >= 0x50 && opcode <= 0x5f) || opcode == 0xc2 || opcode == 0xc3 ||
           opcode == 0xc9 || opcode == 0xcd || (opcode >= 0xe4 && opcode <= 0xef) || opcode == 0xf4;
}

/* `code` points at a ModRM byte. */
static uintptr_t decode_operand(const ucontext_t *context, const uint8_t *code, unsigned extension)
{
    enum { SCALED = 4, NO_INDEX = 4, NO_BASE = 5, REGISTER_MODE = 3 };
    unsigned mode = code[0] >> 6, base = code[0] & 7;
    uintptr_t address = 0;
    if (mode != REGISTER_MODE && base == SCALED) {
        unsigned index = code[1] >> 3 & 7;
        if (index != NO_INDEX || (extension & HIGH_INDEX))
            address = value_of(context, index, extension & HIGH_INDEX) << (code[1] >> 6);
        base = code[1] & 7;
    }
    if (mode != 0 || base != NO_BASE)
        address += value_of(context, base, extension & HIGH_BASE);
    return address;
}

uintptr_t cm_operand_address(const ucontext_t *context)
{
    const greg_t *registers = context->uc_mcontext.gregs;
    const uint8_t *code = (const uint8_t *)registers[REG_RIP];
    if ((uintptr_t)code >> 47) /* some processors fault only after a jump to such an address */
        return (uintptr_t)code;
    while (is_legacy_prefix(*code))
        code++;
    unsigned extension = (*code & 0xf0) == 0x40 ? *code++ : 0;
    switch (*code) {
    case 0xc5: /* VEX, two bytes */
        return decode_operand(context, code + 3, 0);
    case 0xc4: /* VEX, three bytes */
        return decode_operand(context, code + 4, ~(unsigned)code[1] >> 5);
    case 0x62: /* EVEX */
        return decode_operand(context, code + 5, ~(unsigned)code[1] >> 5);
    case 0x0f:
        return decode_operand(context, code + (code[1] == 0x38 || code[1] == 0x3a ? 3 : 2),
                              extension);
    default:
        if (is_string_instruction(*code))
            return (uintptr_t)registers[REG_RSI] + (uintptr_t)registers[REG_RDI];
        return lacks_operand(*code) ? 0 : decode_operand(context, code + 1, extension);
    }
}
