// Sockets. The program's handle on one is that of an open file, and is closed and checked alike.
#include "interp/machine.h"

static Socket socket_at(Machine *machine, Address address) {
    Address handle = host_load_word(machine, address + offsetof(Socket, handle));
    return (Socket){host_file(machine, handle),
                    host_grant(machine, host_load_word(machine, address + offsetof(Socket, grant))),
                    host_load_word(machine, address + offsetof(Socket, timeout))};
}

static uint64_t socket_connect(Machine *machine, const uint64_t *words) {
    const Grant *grant = host_grant(machine, words[0]);
    size_t handle = 0;
    NetworkStatus status =
        cursive_rt_socket_connect(grant, memory_text(machine, words[1], words[2]), words[2],
                                  (uint16_t)words[3], words[4], &handle);
    if (status == NETWORK_OK) host_store_file(machine, words[5], handle);
    return status;
}

static uint64_t socket_listen(Machine *machine, const uint64_t *words) {
    const Grant *grant = host_grant(machine, words[0]);
    size_t handle = 0;
    NetworkStatus status = cursive_rt_socket_listen(grant, memory_text(machine, words[1], words[2]),
                                                    words[2], (uint16_t)words[3], &handle);
    if (status == NETWORK_OK) host_store_file(machine, words[4], handle);
    return status;
}

static uint64_t socket_accept(Machine *machine, const uint64_t *words) {
    Socket socket = socket_at(machine, words[0]);
    size_t handle = 0;
    NetworkStatus status = cursive_rt_socket_accept(&socket, &handle);
    if (status == NETWORK_OK) host_store_file(machine, words[1], handle);
    return status;
}

static uint64_t socket_read(Machine *machine, const uint64_t *words) {
    Socket socket = socket_at(machine, words[0]);
    Buffer data = {0};
    NetworkStatus status =
        cursive_rt_socket_read(&socket, words[1], host_heap(machine, words[2]), NULL, &data);
    host_store_buffer(machine, words[4], data);
    return status;
}

static uint64_t socket_write(Machine *machine, const uint64_t *words) {
    Socket socket = socket_at(machine, words[0]);
    return cursive_rt_socket_write(&socket, memory_text(machine, words[1], words[2]), words[2]);
}

static uint64_t socket_shutdown(Machine *machine, const uint64_t *words) {
    Socket socket = socket_at(machine, words[0]);
    return cursive_rt_socket_shutdown(&socket, (Direction)words[1]);
}

static uint64_t socket_address(Machine *machine, const uint64_t *words) {
    Socket socket = socket_at(machine, words[0]);
    Buffer host = {0};
    uint16_t port = 0;
    NetworkStatus status = cursive_rt_socket_address(&socket, words[1], &host, &port);
    host_store_buffer(machine, words[2], host);
    host_store(machine, words[3], sizeof port, port);
    return status;
}

const HostProcedure HOST_NETWORK[] = {
    {"socket_connect", socket_connect}, {"socket_listen", socket_listen},
    {"socket_accept", socket_accept},   {"socket_read", socket_read},
    {"socket_write", socket_write},     {"socket_shutdown", socket_shutdown},
    {"socket_address", socket_address}, {0},
};
