// Calls the library through its header. This is C99, and C++ too.
#include "kinds.h"

#include <assert.h>
#include <stdio.h>
#include <string.h>

static int32_t increment(int32_t number) {
    return number + 1;
}

static void pass_values(void) {
    assert(add_all(-1, 2, -3, 4, -5, 6, -7, 8) == 4 && negate(5) == -5);
    assert(scale(1.5f, 2, true) == -3 && later('a', 0x1F600) == 0x1F600);
    assert(other_mode(Mode_Fast) == Mode_VerySmall && reach(Suit_Hearts) == Distance_Far);
    assert(sizeof(Suit) == 1 && sizeof(Mode) == 4 && sizeof(Distance) == 8);
    Shape shape = {false, {{1, 2}, {3, 4}}, Mode_Fast, 'x', {{1, 2}, {3, 4}}, 9};
    shape = next_shape(shape);
    assert(shape.is_closed && shape.corners[0].x == 3 && shape.grid[1][0] == 4);
    assert(shape.serial == 10);
    Number number = {5};
    assert(whole_of(number) == 5 && double_wide((__int128_t)1 << 100) >> 100 == 2);
    assert(apply(increment, tripler(), 1) == 6 && apply(increment, NULL, 1) == 2);
    assert(kinds_version() == 7);
}

static void pass_pointers(void) {
    const uint8_t bytes[] = {1, 2, 3};
    const double axis[] = {1, 2, 3};
    Point point = {1, 2}, other = {3, 4};
    int32_t items[3];
    shift(&point, 2);
    count_up(items);
    assert(checksum(bytes, 3) == 6 && dot(axis, axis) == 14 && items[2] == 3);
    assert(midpoint(point, &other).x == 3 && text_length("four", 4) == 4);
    Counter *counter = counter_new(41);
    assert(counter_next(counter) == 42);
    counter_free(counter);
}

static void fail(void) {
    size_t count = 0;
    int32_t half = 0;
    assert(count_words("a b a", 5, &count) == CURSIVE_OK && count == 2);
    assert(count_words(NULL, 1, &count) == CURSIVE_NULL_POINTER);
    assert(count_words("\xff", 1, &count) == CURSIVE_INVALID_UTF8);
    assert(halve(3, &half) == CURSIVE_PANIC && strstr(kinds_last_error(), "3 is odd"));
}

int main(void) {
    pass_values();
    pass_pointers();
    fail();
    puts("done");
    return 0;
}
