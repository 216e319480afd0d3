// Calls: the doubly recursive Fibonacci function.
// Nearly all of the time goes on calling, returning and checking for overflow.
#include "../support.h"

static uint64_t fibonacci(uint64_t n) {
    if (n < 2) return n;
    return fibonacci(n - 1) + fibonacci(n - 2);
}

int main(void) {
    print_checksum(fibonacci(41));
}
