#include <math.h>
#include <stdio.h>
#include <stdlib.h>

static long size = 200;

static double **make_plate(void) {
    double **plate = malloc(size * sizeof *plate);
    for (long i = 0; i < size; i++) plate[i] = calloc(size, sizeof **plate);
    for (long j = 0; j < size; j++) plate[0][j] = 100.0;
    return plate;
}

static void step(double **from, double **to) {
    for (long i = 1; i < size - 1; i++)
        for (long j = 1; j < size - 1; j++)
            to[i][j] = 0.25 * (from[i - 1][j] + from[i + 1][j] + from[i][j - 1] + from[i][j + 1]);
}

int main(void) {
    double **from = make_plate(), **to = make_plate();
    for (long round = 0; round < 4000; round++) {
        step(from, to);
        double **old = from;
        from = to;
        to = old;
    }
    double sum = 0.0;
    for (long i = 0; i < size; i++)
        for (long j = 0; j < size; j++) sum += from[i][j];
    printf("%ld\n", (long)floor(sum));
}
