#include <complex.h>
#include <stdio.h>

static long steps(double complex z, double complex c) {
    long count = 0;
    while (count < 200 && !(creal(z) * creal(z) + cimag(z) * cimag(z) > 4.0)) {
        z = z * z + c;
        count++;
    }
    return count;
}

static double coordinate(long i) { return i * 0.003 - 1.5; }

int main(void) {
    long sum = 0;
    for (long i = 0; i < 1000; i++)
        for (long j = 0; j < 1000; j++)
            sum += steps(CMPLX(coordinate(i), coordinate(j)), CMPLX(-0.8, 0.156));
    printf("%ld\n", sum);
}
