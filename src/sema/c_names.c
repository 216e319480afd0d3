// The names that C can have, and those that are not free for an export.
#include "sema/foreign.h"

#include <string.h>

static bool is_listed(const char *list, const char *word) {
    size_t length = strlen(word);
    for (const char *at = list; (at = strstr(at + 1, word));)
        if (at[-1] == ' ' && at[length] == ' ') return true;
    return false;
}

bool is_reserved_in_c(const char *name) {
    return is_listed(
        " alignas alignof and and_eq asm auto bitand bitor bool break case catch char char16_t"
        " char32_t char8_t class co_await co_return co_yield compl concept const const_cast"
        " consteval constexpr constinit continue decltype default delete do double dynamic_cast"
        " else enum errno explicit export extern false float for friend goto if inline int int16_t"
        " int32_t int64_t int8_t linux long mutable namespace new noexcept not not_eq NULL nullptr"
        " offsetof operator or or_eq private protected ptrdiff_t public register reinterpret_cast"
        " requires restrict return short signed size_t sizeof static static_assert static_cast"
        " struct switch template this thread_local throw true try typedef typeid typename typeof"
        " uint16_t uint32_t uint64_t uint8_t union unix unsigned using virtual void volatile"
        " wchar_t while xor xor_eq ",
        name);
}

bool is_needed_by_runtime(const char *name) {
    static const char *const PREFIXES[] = {"cursive_", "posix_", "pthread_", "__"};
    for (size_t i = 0; i < COUNT_OF(PREFIXES); i++)
        if (strncmp(name, PREFIXES[i], strlen(PREFIXES[i])) == 0) return true;
    return is_listed(
        " abort accept4 access acos asin atan atan2 bcmp bind calloc cbrt ceil clock_gettime"
        " close closedir connect copysign cos environ exit exp exp2 explicit_bzero fabs fcntl"
        " fdopendir fflush flockfile floor fma fmod free freeaddrinfo frexp fstat fstatat"
        " funlockfile fwrite getaddrinfo getcontext getcwd getauxval getenv getnameinfo getpagesize"
        " getpeername getrandom getsockname getsockopt hypot ilogb isatty kill ldexp listen"
        " llrint log log10 log2 lseek madvise main makecontext malloc mallopt memchr memcmp"
        " memcpy memmem memmove mempcpy memset mkdirat mmap mprotect munmap nanosleep nearbyint"
        " open openat pipe2 poll pow ppoll qsort raise read readdir readlinkat realloc recv"
        " remainder renameat round sched_getaffinity send setsockopt shutdown sigaction"
        " sigaddset sigaltstack sigemptyset signal sin sincos snprintf socket sqrt stat stdin"
        " stdout stpcpy strcasecmp strcmp strcspn strlen strncmp strndup strrchr strtod strtof"
        " strtol swapcontext sysconf tan trunc unlinkat waitpid write"
        " epoll_create1 epoll_ctl epoll_wait getrlimit mincore sched_yield sigdelset sigfillset"
        " strchr strspn syscall ",
        name);
}

// The functions of Windows itself are reached through the table of imports, whatever is exported.
bool is_needed_on_windows(const char *name) {
    return is_listed(
        " _DllMainCRTStartup _crt_atexit _execute_onexit_table _exit _fltused"
        " _initialize_narrow_environment _initialize_onexit_table _lock_file"
        " _register_onexit_function _set_app_type _set_invalid_parameter_handler _setmode"
        " _tls_index _tls_used _unlock_file atexit bsearch fabsf fprintf frexpf fscanf fwprintf"
        " ldexpf mainCRTStartup printf scanf sprintf sscanf swprintf vfprintf vfscanf vfwprintf"
        " vprintf vscanf vsnprintf vsprintf vsscanf vswprintf wcschr wcscspn wcslen wprintf ",
        name);
}

bool is_c_name(const char *name) {
    static const char LETTERS[] = "0123456789_abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ";
    return name[0] && !(name[0] >= '0' && name[0] <= '9') && !name[strspn(name, LETTERS)];
}

// A C compiler knows these by name, and compiles their callers with special care.
bool returns_twice(const char *c_name) {
    static const char *const NAMES[] = {"setjmp", "sigsetjmp", "vfork", "getcontext"};
    for (size_t i = 0; i < COUNT_OF(NAMES); i++)
        if (strcmp(c_name + strspn(c_name, "_"), NAMES[i]) == 0) return true;
    return false;
}
