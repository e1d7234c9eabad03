#include <stdio.h>

long code[] = {
    0, 1,  2, 0,
    1, 0,  2, 1,
    1, 1,  0, 1,  8,  10, 53,
    1, 2,  0, 1,  3,  2, 2,
    1, 1,  0, 2,  7,  10, 38,
    1, 1,  0, 2,  6,  2, 1,  9, 8,
    1, 1,  0, 3,  5,  0, 1,  3,  2, 1,  9, 8,
    12, 12, 12,
    1, 0,  0, 1,  3,  11,  2, 0,
    0, 60000,  4,  10, 4,
    1, 2,  13,
};
static long stack[16], variables[3];

static long run(void) {
    for (long pc = 0, top = -1;;) {
        switch (code[pc++]) {
        case 0: stack[++top] = code[pc++]; break;
        case 1: stack[++top] = variables[code[pc++]]; break;
        case 2: variables[code[pc++]] = stack[top--]; break;
        case 3: top--; stack[top] += stack[top + 1]; break;
        case 4: top--; stack[top] -= stack[top + 1]; break;
        case 5: top--; stack[top] *= stack[top + 1]; break;
        case 6: top--; stack[top] /= stack[top + 1]; break;
        case 7: top--; stack[top] %= stack[top + 1]; break;
        case 8: top--; stack[top] = stack[top] == stack[top + 1]; break;
        case 9: pc = code[pc]; break;
        case 10: pc = stack[top--] ? code[pc] : pc + 1; break;
        case 11: top++; stack[top] = stack[top - 1]; break;
        case 12: break;
        default: return stack[top];
        }
    }
}

int main(void) { printf("%ld\n", run()); }
