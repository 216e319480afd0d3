// Calls secrets.cursive, and gives it bytes that no `bool` of C's can be.
#include "secrets.h"

#include <assert.h>
#include <stdio.h>
#include <string.h>
#include <valgrind/memcheck.h>

uint32_t choose_by_byte(uint8_t condition, uint32_t a, uint32_t b) __asm__("choose");
uint8_t opposite_of_byte(uint8_t flag) __asm__("opposite");

// Under Valgrind, a branch on what lies between these two is an error.
#define HIDE(value) VALGRIND_MAKE_MEM_UNDEFINED(&(value), sizeof(value))
#define SHOW(value) VALGRIND_MAKE_MEM_DEFINED(&(value), sizeof(value))

static void any_byte_but_zero_is_true(uint8_t byte) {
    bool truth = byte != 0;
    uint8_t flags[] = {byte, 0, 1}, last = byte;
    assert(count_openly((const bool *)flags) == 1 + truth);
    Key key = {{1, 2, 3, 4}, false, 5};
    memcpy(&key.is_set, &byte, 1);
    HIDE(byte), HIDE(flags), HIDE(last), HIDE(key);
    uint32_t chosen = choose_by_byte(byte, 7, 9);
    uint8_t other = opposite_of_byte(byte);
    uint8_t count = count_set((const bool *)flags, sizeof flags, (bool *)&last);
    key = turn(key);
    SHOW(chosen), SHOW(other), SHOW(count), SHOW(last), SHOW(key);
    assert(chosen == (truth ? 7 : 9) && other == !truth && count == 1 + truth && last == !truth);
    assert(key.is_set == !truth && key.bias == -5 && key.material[3] == 4);
}

static uint16_t doubled(uint16_t value) {
    return 2 * value;
}

int main(void) {
    for (int byte = 0; byte <= UINT8_MAX; byte++) any_byte_but_zero_is_true((uint8_t)byte);
    uint8_t key[32] = {1}, guess[32] = {1}, data[] = {1, 2, 3}, pad[] = {16, 32};
    bool is_same = false;
    assert(same(key, guess, sizeof guess, &is_same) == CURSIVE_OK && is_same);
    assert(same(NULL, guess, sizeof guess, &is_same) == CURSIVE_NULL_POINTER);
    int64_t n = 0;
    conceal(data, sizeof data, pad, &n);
    assert(data[1] == 34 && data[2] == 19 && pad[0] == 0 && n == -1);
    assert(narrow(0x1ff) == -1 && is_missing(NULL) && through(doubled) == 40);
    puts("done");
}
