/* Writes functions of two bytes from a seed. With -DTRY_ALL they get a main that tries all inputs.
 */
#include <stdio.h>
#include <stdlib.h>

enum { FUNCTIONS = 12 };

static unsigned long long state;

static int below(int limit)
{
    state = state * 6364136223846793005ULL + 1442695040888963407ULL;
    return (int)((state >> 33) % (unsigned)limit);
}

static void integer(int depth)
{
    static const char *const leaves[] = {"a", "b", "sum", "table[b & 3]", "clip(a)", "3", "200"};
    static const char *const operators[] = {"+", "-", "&", "|", "^"};
    static const char *const endings[] = {"% 5", "/ 7", ">> 2", "* 3"};
    int choice = depth ? below(4) : 0;
    if (choice == 0) {
        fputs(leaves[below(7)], stdout);
        return;
    }
    fputs(choice == 1 ? "(signed char)(" : "(", stdout);
    integer(depth - 1);
    printf(" %s ", choice == 2 ? endings[below(4)] : operators[below(5)]);
    if (choice != 2)
        integer(depth - 1);
    fputs(")", stdout);
}

static void condition(void)
{
    static const char *const relations[] = {"<", "<=", ">", ">=", "==", "!="};
    static const char *const floats[] = {"0.5F * ", "16777216.0F + ", "-(float)"};
    if (below(3) == 0)
        fputs(floats[below(3)], stdout);
    integer(2);
    printf(" %s %d", relations[below(6)], below(2) ? below(9) - 4 : below(600) - 300);
}

static void statement(int depth)
{
    int choice = depth ? below(5) : 0;
    if (choice == 0) {
        puts("return __LINE__;");
    } else if (choice == 1) {
        printf("for (int i = 0; i < (b & 7); i++)\nsum += %d;\n", below(5) - 2);
        statement(depth);
    } else {
        fputs("if (", stdout);
        condition();
        puts(") {");
        statement(depth - 1);
        puts("} else {");
        statement(depth - 1);
        puts("}");
    }
}

int main(int count, char **words)
{
    state = count > 1 ? strtoull(words[1], NULL, 10) : 0;
    puts("static const int table[] = {-7, 0, 2, 90};\n"
         "static int clip(int x) { return x > 20 ? 20 : x; }");
    for (int i = 0; i < FUNCTIONS; i++) {
        printf("int f%d(signed char a, unsigned char b) {\nint sum = 0;\n", i);
        statement(3);
        puts("}");
    }
    puts("#ifdef TRY_ALL\nint main(void) {\nfor (int i = 0; i < 65536; i++) {");
    for (int i = 0; i < FUNCTIONS; i++)
        printf("f%d((signed char)(i >> 8), (unsigned char)i);\n", i);
    puts("}\n}\n#endif");
}
