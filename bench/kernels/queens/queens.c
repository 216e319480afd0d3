// Branches: counts the ways to place queens that do not attack each other, by backtracking.
// Whether a square is free is hard to predict.
#include "../support.h"

enum { SIDE = 13 };

typedef struct {
    bool columns[SIDE], rising[2 * SIDE], falling[2 * SIDE];
} Board;

static void mark(Board *board, size_t row, size_t column, bool taken) {
    board->columns[column] = taken;
    board->rising[row + column] = taken;
    board->falling[row + SIDE - column] = taken;
}

static bool is_attacked(const Board *board, size_t row, size_t column) {
    return board->columns[column] || board->rising[row + column] ||
           board->falling[row + SIDE - column];
}

static uint64_t solutions(Board *board, size_t row) {
    if (row == SIDE) return 1;
    uint64_t count = 0;
    for (size_t column = 0; column < SIDE; column++) {
        if (is_attacked(board, row, column)) continue;
        mark(board, row, column, true);
        count += solutions(board, row + 1);
        mark(board, row, column, false);
    }
    return count;
}

int main(void) {
    Board board = {0};
    print_checksum(solutions(&board, 0));
}
