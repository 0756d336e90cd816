/* See system.h. This file does not declare shadow-stack support: cm_stack_return would break it. */

#define FUNCTION(name) .globl name; .hidden name; .type name, @function; .p2align 4; name:

        .text

FUNCTION(cm_system)
        .cfi_startproc
        mov     %rdi, %rax
        mov     %rsi, %rdi
        mov     %rdx, %rsi
        mov     %rcx, %rdx
        mov     %r8, %r10
        mov     %r9, %r8
        mov     8(%rsp), %r9
        syscall
        .globl  cm_system_origin
        .hidden cm_system_origin
cm_system_origin:
        ret
        .cfi_endproc
        .size   cm_system, . - cm_system

FUNCTION(cm_signal_return)
        mov     $15, %eax               /* rt_sigreturn */
        syscall
        ud2
        .globl  cm_system_end
        .hidden cm_system_end
cm_system_end:
        .size   cm_signal_return, . - cm_signal_return

/* The caller's registers stay on the caller's stack, out of reach of the code under test. */
FUNCTION(cm_stack_call)
        .cfi_startproc
        .cfi_undefined rip              /* backtraces and exceptions end here */
        push    %rbp
        push    %rbx
        push    %r12
        push    %r13
        push    %r14
        push    %r15
        mov     %rsp, home(%rip)
        mov     %r8, %rsp
        xor     %ebp, %ebp
        call    *%rcx
        .globl  cm_stack_return
        .hidden cm_stack_return
cm_stack_return:
        mov     home(%rip), %rsp
        pop     %r15
        pop     %r14
        pop     %r13
        pop     %r12
        pop     %rbx
        pop     %rbp
        ret
        .cfi_endproc
        .size   cm_stack_call, . - cm_stack_call

        .lcomm  home, 8

        .section .note.GNU-stack, "", @progbits
