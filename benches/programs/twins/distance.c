#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static char *random_text(long length, long seed) {
    char *text = calloc(length + 1, 1);
    for (long i = 0; i < length; i++, seed = seed * 48271 % 2147483647) text[i] = 97 + seed % 4;
    return text;
}

static long min(long a, long b) { return a < b ? a : b; }

static long distance(const char *a, const char *b) {
    long height = strlen(a), width = strlen(b) + 1;
    long *above = malloc(width * sizeof *above), *row = malloc(width * sizeof *row);
    for (long j = 0; j < width; j++) above[j] = j;
    for (long i = 1; i <= height; i++) {
        row[0] = i;
        for (long j = 1; j < width; j++)
            row[j] = min(min(above[j - 1] + (a[i - 1] != b[j - 1]), above[j] + 1), row[j - 1] + 1);
        long *done = row;
        row = above;
        above = done;
    }
    return above[width - 1];
}

int main(void) { printf("%ld\n", distance(random_text(10000, 1), random_text(10000, 2))); }
