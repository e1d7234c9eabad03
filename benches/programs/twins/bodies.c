#include <math.h>
#include <stdio.h>

struct body { double mass, x, y, vx, vy; };

enum { COUNT = 40 };
static const double step = 0.001;
static struct body bodies[COUNT];

static void attract(struct body *a, struct body *b) {
    double dx = a->x - b->x, dy = a->y - b->y;
    double squared = dx * dx + dy * dy + 4.0;
    double pull = step / (squared * sqrt(squared));
    a->vx -= dx * b->mass * pull;
    a->vy -= dy * b->mass * pull;
    b->vx += dx * a->mass * pull;
    b->vy += dy * a->mass * pull;
}

static void advance(void) {
    for (int i = 0; i < COUNT; i++)
        for (int j = i + 1; j < COUNT; j++) attract(&bodies[i], &bodies[j]);
    for (int i = 0; i < COUNT; i++) {
        bodies[i].x += step * bodies[i].vx;
        bodies[i].y += step * bodies[i].vy;
    }
}

int main(void) {
    for (int i = 0; i < COUNT; i++)
        bodies[i] = (struct body){1.0 + i * 3 % 41, i * 7 % 41, i * 11 % 41, 0, 0};
    for (int round = 0; round < 50000; round++) advance();
    printf("%ld\n", (long)(1000.0 * bodies[1].x));
}
