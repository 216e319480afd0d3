// Scalar floats: the escape times of a grid of points around the Mandelbrot set.
// The inner loop is one chain of dependent multiplications and additions.
#include "../support.h"

enum { SIDE = 1400, LIMIT = 250 };

static uint32_t escape_time(double real, double imaginary) {
    double x = 0.0, y = 0.0;
    for (uint32_t step = 0; step < LIMIT; step++) {
        if (x * x + y * y > 4.0) return step;
        double next = x * x - y * y + real;
        y = 2.0 * x * y + imaginary;
        x = next;
    }
    return LIMIT;
}

int main(void) {
    double scale = 2.5 / SIDE;
    uint64_t total = 0;
    for (uint32_t row = 0; row < SIDE; row++)
        for (uint32_t column = 0; column < SIDE; column++)
            total += escape_time(column * scale - 2.0, row * scale - 1.25);
    print_checksum(total);
}
