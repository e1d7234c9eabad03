#include <stdio.h>

int main(void) {
    long bound = 1300, count = 0;
    for (long a = 1; a <= bound; a++)
        for (long b = a; b <= bound; b++)
            for (long c = b; c <= bound; c++)
                if (a * a + b * b == c * c)
                    count++;
    printf("%ld\n", count);
}
