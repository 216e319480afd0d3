// Strided stores: the sieve of Eratosthenes over slices of many lengths.
// The lengths vary, so the bounds are not known when compiling.
#include "../support.h"

enum { LARGEST = 1000000, ROUNDS = 200 };

static uint64_t count_primes(bool *is_prime, size_t limit) {
    for (size_t number = 0; number < limit; number++) is_prime[number] = true;
    uint64_t count = 0;
    for (size_t number = 2; number < limit; number++) {
        if (!is_prime[number]) continue;
        count++;
        for (size_t multiple = number * number; multiple < limit; multiple += number)
            is_prime[multiple] = false;
    }
    return count;
}

int main(void) {
    bool flags[LARGEST] = {false};
    uint64_t total = 0;
    for (size_t round = 0; round < ROUNDS; round++)
        total += count_primes(flags, LARGEST - round * 1000);
    print_checksum(total);
}
