// Vector floats: products of square matrices held in nested arrays.
// It is fast only if the bounds checks go and the inner loop is vectorised.
#include "../support.h"

enum { SIDE = 200, ROUNDS = 200 };

typedef struct {
    double at[SIDE][SIDE];
} Matrix;

static void fill(Matrix *matrix, Random *random) {
    for (size_t row = 0; row < SIDE; row++)
        for (size_t column = 0; column < SIDE; column++)
            matrix->at[row][column] = (double)(random_next(random) % 1000) / 8.0;
}

static void add_product(Matrix *restrict total, const Matrix *left, const Matrix *right) {
    for (size_t row = 0; row < SIDE; row++) {
        for (size_t inner = 0; inner < SIDE; inner++) {
            double factor = left->at[row][inner];
            for (size_t column = 0; column < SIDE; column++)
                total->at[row][column] += factor * right->at[inner][column];
        }
    }
}

int main(void) {
    Random random = {1};
    Matrix left = {0}, right = {0}, total = {0};
    for (int round = 0; round < ROUNDS; round++) {
        fill(&left, &random);
        fill(&right, &random);
        add_product(&total, &left, &right);
    }
    uint64_t checksum = 0;
    for (size_t row = 0; row < SIDE; row++)
        for (size_t column = 0; column < SIDE; column++)
            checksum = checksum * 31 + (uint64_t)total.at[row][column];
    print_checksum(checksum);
}
