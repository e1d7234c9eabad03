#include <stdio.h>
#include <stdlib.h>

struct node {
    long key, visits;
    struct node *left, *right;
};

static struct node *visit(struct node *tree, long wanted) {
    if (!tree) {
        tree = malloc(sizeof *tree);
        *tree = (struct node){wanted, 1, NULL, NULL};
    } else if (wanted < tree->key) {
        tree->left = visit(tree->left, wanted);
    } else if (wanted > tree->key) {
        tree->right = visit(tree->right, wanted);
    } else {
        tree->visits++;
    }
    return tree;
}

static long weight(struct node *tree, long depth) {
    if (!tree) return 0;
    return depth * tree->visits + weight(tree->left, depth + 1) + weight(tree->right, depth + 1);
}

int main(void) {
    struct node *tree = NULL;
    for (long round = 0, seed = 1; round < 2000000; round++, seed = seed * 48271 % 2147483647)
        tree = visit(tree, seed % 20000);
    printf("%ld\n", weight(tree, 1));
}
