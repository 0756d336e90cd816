#include "rt/observe/bitmap.h"

#include "rt/common/message.h"
#include "rt/observe/handover.h"

#include <string.h>

__attribute__((weak, visibility("default"))) char *__llvm_profile_begin_bitmap(void);
__attribute__((weak, visibility("default"))) char *__llvm_profile_end_bitmap(void);
__attribute__((weak, visibility("default"))) int __llvm_profile_write_file(void);

static struct cm_handover handover;

static size_t bitmap_size(void)
{
    if (!__llvm_profile_begin_bitmap || !__llvm_profile_end_bitmap || !__llvm_profile_write_file)
        cm_fail("--bitmap needs a program that was built with -fcoverage-mcdc");
    return (size_t)(__llvm_profile_end_bitmap() - __llvm_profile_begin_bitmap());
}

void cm_bitmap_prepare(void)
{
    cm_handover_open(&handover, bitmap_size());
}

void cm_bitmap_hand_over(void)
{
    if (bitmap_size())
        memcpy(cm_handover_room(&handover), __llvm_profile_begin_bitmap(), bitmap_size());
    cm_handover_seal(&handover, bitmap_size());
}

void cm_bitmap_take(struct cm_text *bits)
{
    if (cm_handover_take(&handover))
        cm_text_add(bits, cm_text_string(&handover.copy), handover.copy.size);
}

void cm_bitmap_join(const char *bits, size_t size)
{
    for (size_t i = 0, end = size == bitmap_size() ? size : 0; i < end; i++)
        __llvm_profile_begin_bitmap()[i] = (char)(__llvm_profile_begin_bitmap()[i] | bits[i]);
}

void cm_bitmap_dump(void)
{
    bitmap_size();
    if (__llvm_profile_write_file() != 0)
        cm_fail("cannot write LLVM's profile");
}
