#include <math.h>
#include <stdio.h>
#include <stdlib.h>

typedef struct { double x, y, z; } point;
typedef struct sphere { point centre; double radius; struct sphere *next; } sphere;

static point minus(point a, point b) { return (point){a.x - b.x, a.y - b.y, a.z - b.z}; }
static double dot(point a, point b) { return a.x * b.x + a.y * b.y + a.z * b.z; }
static point scale(double k, point a) { return (point){k * a.x, k * a.y, k * a.z}; }
static point unit(point a) { return scale(1.0 / sqrt(dot(a, a)), a); }

static double distance(const sphere *s, point eye, point direction) {
    point to_centre = minus(s->centre, eye);
    double along = dot(to_centre, direction);
    double inside = s->radius * s->radius - (dot(to_centre, to_centre) - along * along);
    return inside < 0.0 ? 1000.0 : along - sqrt(inside);
}

static double nearest(const sphere *s, point eye, point direction) {
    double best = 1000.0;
    for (; s; s = s->next) {
        double d = distance(s, eye, direction);
        if (d < best) best = d;
    }
    return best;
}

int main(void) {
    sphere *spheres = NULL;
    for (long i = 0; i < 40; i++) {
        sphere *s = malloc(sizeof *s);
        *s = (sphere){{1.5 * (i % 8) - 5.0, 1.5 * (i / 8) - 3.0, 10.0 + i % 3}, 0.7, spheres};
        spheres = s;
    }
    double sum = 0.0;
    for (long i = 0; i < 1400; i++)
        for (long j = 0; j < 1400; j++) {
            point direction = unit((point){i / 1400.0 - 0.5, j / 1400.0 - 0.5, 1.0});
            sum += nearest(spheres, (point){0.0, 0.0, 0.0}, direction);
        }
    printf("%ld\n", (long)floor(sum));
}
