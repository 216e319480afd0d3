// Name lookup in a program that is linked with `--static`, which sends each call of `getaddrinfo`
// here. No other link takes this file from the archive.
#include <netdb.h>
#include <nss.h>
#include <pthread.h>
#include <strings.h>

// NOLINTBEGIN(bugprone-reserved-identifier): the linker chooses these names.
__typeof__(getaddrinfo) __wrap_getaddrinfo, __real_getaddrinfo;

// These two are inside the C library. Any other that /etc/nsswitch.conf names would be loaded from
// the machine, and would bring in a second C library, perhaps of another version.
static void use_built_in_services(void) {
    __nss_configure_lookup("hosts", "files dns");
}

int __wrap_getaddrinfo(const char *host, const char *service, const struct addrinfo *hints,
                       struct addrinfo **found) {
    static pthread_once_t once = PTHREAD_ONCE_INIT;
    pthread_once(&once, use_built_in_services);
    int error = __real_getaddrinfo(host, service, hints, found);
    // An empty container has no /etc/hosts.
    if (error && host && strcasecmp(host, "localhost") == 0)
        return __real_getaddrinfo("127.0.0.1", service, hints, found);
    return error;
}
// NOLINTEND(bugprone-reserved-identifier)
