// What the files of the platform layer for Linux share.
#pragma once

#include "platform.h"

#include <poll.h>

// When a standard stream is closed, nothing else may take its number and receive its output.
// Gives the descriptor or its replacement, or -1.
int cursive_linux_avoid_streams(int file);
// As `poll`, until a time on the monotonic clock, and not cut short by a signal.
int cursive_linux_poll(struct pollfd *requests, size_t count, uint64_t deadline);
// Parks the task until the socket is ready for POLLIN or for POLLOUT.
NetworkStatus cursive_linux_park_on_socket(int file, short event, uint64_t deadline);
