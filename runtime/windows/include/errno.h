// This folder declares as much of ucrtbase.dll as the runtime uses, so that it needs no SDK.
#pragma once

__declspec(dllimport) int *_errno(void);
__declspec(dllimport) unsigned long *__doserrno(void);
#define errno (*_errno())

enum { EPIPE = 32 };
