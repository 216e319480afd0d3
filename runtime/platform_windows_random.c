// The platform layer for Windows: random bytes. Only a program that uses them loads their DLL.
#include "platform_windows.h"

bool cursive_os_random(char *data, size_t length) {
    while (length > 0) {
        uint32_t step = length < INT32_MAX ? (uint32_t)length : INT32_MAX;
        if (BCryptGenRandom(NULL, data, step, BCRYPT_USE_SYSTEM_PREFERRED_RNG) != 0) return false;
        data += step;
        length -= step;
    }
    return true;
}
