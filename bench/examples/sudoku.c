// The twin of examples/sudoku: solves the puzzles in SUDOKU_FILE, and draws them.
#include <err.h>
#include <inttypes.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { CELLS = 81, ALL_DIGITS = 0x3FE };

typedef struct {
    uint8_t cells[CELLS];
    uint16_t row_lacks[9], column_lacks[9], box_lacks[9];
    uint64_t guesses;
} Board;

static size_t box_of(size_t cell) {
    return cell / 27 * 3 + cell % 9 / 3;
}

static unsigned candidates(const Board *board, size_t cell) {
    return board->row_lacks[cell / 9] & board->column_lacks[cell % 9] &
           board->box_lacks[box_of(cell)];
}

static void place(Board *board, size_t cell, unsigned digit) {
    board->cells[cell] = digit;
    board->row_lacks[cell / 9] &= ~(1u << digit);
    board->column_lacks[cell % 9] &= ~(1u << digit);
    board->box_lacks[box_of(cell)] &= ~(1u << digit);
}

static void erase(Board *board, size_t cell) {
    unsigned digit = board->cells[cell];
    board->cells[cell] = 0;
    board->row_lacks[cell / 9] |= 1u << digit;
    board->column_lacks[cell % 9] |= 1u << digit;
    board->box_lacks[box_of(cell)] |= 1u << digit;
}

static bool parse(Board *board, const char *text) {
    if (strcspn(text, "\r\n") != CELLS) return false;
    *board = (Board){0};
    for (int at = 0; at < 9; at++)
        board->row_lacks[at] = board->column_lacks[at] = board->box_lacks[at] = ALL_DIGITS;
    for (size_t cell = 0; cell < CELLS; cell++) {
        if (text[cell] == '.' || text[cell] == '0') continue;
        unsigned digit = text[cell] - '0';
        if (digit > 9 || !(candidates(board, cell) & 1u << digit)) return false;
        place(board, cell, digit);
    }
    return true;
}

// Gives CELLS if there is no blank.
static size_t tightest_blank(const Board *board) {
    size_t best = CELLS;
    int fewest = 10;
    for (size_t cell = 0; cell < CELLS; cell++) {
        if (board->cells[cell] != 0) continue;
        int count = __builtin_popcount(candidates(board, cell));
        if (count <= 1) return cell;
        if (count < fewest) {
            fewest = count;
            best = cell;
        }
    }
    return best;
}

static bool solve(Board *board) {
    size_t cell = tightest_blank(board);
    if (cell == CELLS) return true;
    unsigned options = candidates(board, cell);
    for (unsigned digit = 1; digit <= 9; digit++) {
        if (!(options & 1u << digit)) continue;
        if (__builtin_popcount(options) > 1) board->guesses++;
        place(board, cell, digit);
        if (solve(board)) return true;
        erase(board, cell);
    }
    return false;
}

static void print_rule(const char *rule) {
    printf("%s     %s\n", rule, rule);
}

static void print_row(const Board *board, int row) {
    for (int column = 0; column < 9; column++) {
        if (column % 3 == 0) printf("│ ");
        int digit = board->cells[row * 9 + column];
        if (digit == 0)
            printf("· ");
        else
            printf("%d ", digit);
    }
    printf("│");
}

static void print_side_by_side(const Board *left, const Board *right) {
    print_rule("┌───────┬───────┬───────┐");
    for (int row = 0; row < 9; row++) {
        if (row == 3 || row == 6) print_rule("├───────┼───────┼───────┤");
        print_row(left, row);
        fputs(row == 4 ? "  →  " : "     ", stdout);
        print_row(right, row);
        putchar('\n');
    }
    print_rule("└───────┴───────┴───────┘");
}

int main(void) {
    const char *path = getenv("SUDOKU_FILE");
    FILE *file = path ? fopen(path, "r") : NULL;
    if (!file) errx(1, "SUDOKU_FILE must name a file of puzzles");
    char line[128];
    for (int number = 1; fgets(line, sizeof line, file); number++) {
        Board puzzle;
        if (!parse(&puzzle, line)) errx(1, "line %d is not a puzzle", number);
        Board solution = puzzle;
        if (!solve(&solution)) errx(1, "puzzle %d has no solution", number);
        printf("Puzzle %d: solved; guesses: %" PRIu64 "\n", number, solution.guesses);
        print_side_by_side(&puzzle, &solution);
        putchar('\n');
    }
    fclose(file);
}
