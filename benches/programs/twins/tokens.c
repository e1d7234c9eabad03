#define _GNU_SOURCE
#include <ctype.h>
#include <stdio.h>
#include <stdlib.h>

static const char alphabet[] = "etaoinshr 0123456 \n";

static char *make_text(long length) {
    char *text;
    size_t size;
    FILE *port = open_memstream(&text, &size);
    for (long i = 0, seed = 1; i < length; i++, seed = seed * 48271 % 2147483647)
        putc_unlocked(alphabet[seed % 19], port);
    fclose(port);
    return text;
}

static long scan(FILE *port) {
    long sum = 0;
    int c = getc_unlocked(port);
    while (c != EOF) {
        if (isalpha(c)) {
            while (isalpha(c)) c = getc_unlocked(port);
            sum++;
        } else if (isdigit(c)) {
            long number = 0;
            for (; isdigit(c); c = getc_unlocked(port)) number = (number * 10 + c - '0') % 1000;
            sum += number;
        } else {
            c = getc_unlocked(port);
        }
    }
    return sum;
}

int main(void) {
    long sum = 0;
    for (long round = 0; round < 200; round++) {
        char *text = make_text(100000 + round);
        FILE *port = fmemopen(text, 100000 + round, "r");
        sum += scan(port);
        fclose(port);
        free(text);
    }
    printf("%ld\n", sum);
}
