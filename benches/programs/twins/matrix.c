#include <stdio.h>
#include <stdlib.h>

static int size = 200;

static double **make_matrix(void) {
    double **rows = malloc(size * sizeof *rows);
    for (int i = 0; i < size; i++) rows[i] = calloc(size, sizeof **rows);
    return rows;
}

static void fill(double **matrix, int step) {
    for (int i = 0; i < size; i++)
        for (int j = 0; j < size; j++) matrix[i][j] = (i * step + j) % 17 / 16.0;
}

static void add_product(double **a, double **b, double **c) {
    for (int i = 0; i < size; i++)
        for (int k = 0; k < size; k++) {
            double factor = a[i][k];
            for (int j = 0; j < size; j++) c[i][j] += factor * b[k][j];
        }
}

int main(void) {
    double **a = make_matrix(), **b = make_matrix(), **c = make_matrix(), trace = 0;
    fill(a, 3);
    fill(b, 5);
    for (int round = 0; round < 50; round++) add_product(a, b, c);
    for (int i = 0; i < size; i++) trace += c[i][i];
    printf("%ld\n", (long)trace);
}
