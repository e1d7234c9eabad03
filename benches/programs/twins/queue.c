#include <stdio.h>
#include <stdlib.h>

struct queue { long *items, size, capacity; };

static void insert(struct queue *queue, long item) {
    if (queue->size == queue->capacity) {
        queue->capacity *= 2;
        queue->items = realloc(queue->items, queue->capacity * sizeof item);
    }
    long *heap = queue->items, place = queue->size++;
    while (place > 0 && item < heap[(place - 1) / 2]) {
        heap[place] = heap[(place - 1) / 2];
        place = (place - 1) / 2;
    }
    heap[place] = item;
}

static long remove_least(struct queue *queue) {
    long *heap = queue->items, last = --queue->size, least = heap[0], item = heap[last], place = 0;
    for (;;) {
        long child = 2 * place + 1;
        if (child + 1 < last && heap[child + 1] < heap[child]) child++;
        if (child >= last || heap[child] >= item) break;
        heap[place] = heap[child];
        place = child;
    }
    heap[place] = item;
    return least;
}

int main(void) {
    struct queue waiting = {malloc(4 * sizeof(long)), 0, 4};
    long seed = 1, sum = 0;
    for (long round = 0; round < 4000000; round++) {
        insert(&waiting, seed);
        if (round % 2) sum += remove_least(&waiting);
        seed = seed * 48271 % 2147483647;
    }
    printf("%ld\n", sum);
}
