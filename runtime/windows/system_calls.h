// As much of kernel32.dll and bcrypt.dll as the runtime uses, so that it needs no SDK. Functions
// and constants have Microsoft's names. A function that gives an `int` gives 0 if it fails.
#pragma once

#include <stddef.h>
#include <stdint.h>

#define IMPORTED __declspec(dllimport)

typedef void *Handle;
#define INVALID_HANDLE_VALUE ((Handle)(intptr_t)-1)

enum {
    ERROR_FILE_NOT_FOUND = 2,
    ERROR_PATH_NOT_FOUND = 3,
    ERROR_ACCESS_DENIED = 5,
    ERROR_NOT_ENOUGH_MEMORY = 8,
    ERROR_OUTOFMEMORY = 14,
    ERROR_INVALID_DRIVE = 15,
    ERROR_WRITE_PROTECT = 19,
    ERROR_SHARING_VIOLATION = 32,
    ERROR_LOCK_VIOLATION = 33,
    ERROR_HANDLE_EOF = 38,
    ERROR_BAD_NETPATH = 53,
    ERROR_BAD_NET_NAME = 67,
    ERROR_FILE_EXISTS = 80,
    ERROR_BROKEN_PIPE = 109,
    ERROR_INVALID_NAME = 123,
    ERROR_BAD_PATHNAME = 161,
    ERROR_BUSY = 170,
    ERROR_ALREADY_EXISTS = 183,
    ERROR_BAD_EXE_FORMAT = 193,
    ERROR_ENVVAR_NOT_FOUND = 203,
    ERROR_FILENAME_EXCED_RANGE = 206,
    ERROR_EXE_MACHINE_TYPE_MISMATCH = 216,
    ERROR_PIPE_BUSY = 231,
    ERROR_NO_DATA = 232,
    ERROR_PIPE_NOT_CONNECTED = 233,
    ERROR_DIRECTORY = 267,
    ERROR_ELEVATION_REQUIRED = 740,
    ERROR_IO_PENDING = 997,
    ERROR_USER_MAPPED_FILE = 1224,
    ERROR_PRIVILEGE_NOT_HELD = 1314,
    ERROR_CANT_RESOLVE_FILENAME = 1921,
};

IMPORTED uint32_t GetLastError(void);
IMPORTED void SetLastError(uint32_t error);
IMPORTED int CloseHandle(Handle handle);

// Text.

enum { CP_UTF8 = 65001, MB_ERR_INVALID_CHARS = 8, CSTR_EQUAL = 2 };

IMPORTED int MultiByteToWideChar(uint32_t page, uint32_t flags, const char *text, int length,
                                 wchar_t *wide, int room);
IMPORTED int CompareStringOrdinal(const wchar_t *left, int left_length, const wchar_t *right,
                                  int right_length, int ignores_case);

// The process and its threads.

typedef struct {
    void *state;
} SlimLock;

typedef struct {
    uint32_t code;
} ExceptionRecord; // Only its start.

typedef struct {
    const ExceptionRecord *record;
    void *context;
} ExceptionPointers;

#define EXCEPTION_STACK_OVERFLOW 0xC00000FDu
enum { EXCEPTION_CONTINUE_SEARCH = 0, ALL_PROCESSOR_GROUPS = 0xFFFF };
enum { BCRYPT_USE_SYSTEM_PREFERRED_RNG = 2 };

IMPORTED const wchar_t *GetCommandLineW(void);
IMPORTED uint32_t GetEnvironmentVariableW(const wchar_t *key, wchar_t *value, uint32_t room);
IMPORTED wchar_t *GetEnvironmentStringsW(void);
IMPORTED int FreeEnvironmentStringsW(wchar_t *block);
IMPORTED Handle GetCurrentProcess(void);
IMPORTED uint32_t GetCurrentProcessId(void);
IMPORTED int GetProcessAffinityMask(Handle process, uint64_t *allowed, uint64_t *all);
IMPORTED uint32_t GetActiveProcessorCount(uint16_t group);
IMPORTED int TerminateProcess(Handle process, uint32_t status);
IMPORTED void AcquireSRWLockExclusive(SlimLock *lock);
IMPORTED void ReleaseSRWLockExclusive(SlimLock *lock);
IMPORTED int SetThreadStackGuarantee(uint32_t *size);
IMPORTED void *AddVectoredExceptionHandler(uint32_t is_first,
                                           int32_t (*handler)(ExceptionPointers *));
// Gives 0 if it succeeds.
IMPORTED int32_t BCryptGenRandom(Handle algorithm, char *data, uint32_t length, uint32_t flags);

// Memory and time.

enum { MEM_COMMIT = 0x1000, MEM_RESERVE = 0x2000, MEM_RELEASE = 0x8000, PAGE_READWRITE = 4 };

IMPORTED void *VirtualAlloc(void *address, size_t size, uint32_t kind, uint32_t protection);
IMPORTED int VirtualFree(void *address, size_t size, uint32_t kind);
IMPORTED int QueryPerformanceCounter(uint64_t *ticks);
IMPORTED int QueryPerformanceFrequency(uint64_t *ticks);
IMPORTED void GetSystemTimePreciseAsFileTime(uint64_t *time);
IMPORTED void Sleep(uint32_t milliseconds);

// Streams.

typedef struct {
    uintptr_t status, count;
    uint64_t offset;
    Handle event;
} Overlapped;

enum { STD_INPUT_HANDLE = -10, FILE_TYPE_DISK = 1, FILE_CURRENT = 1 };

IMPORTED Handle GetStdHandle(int32_t which);
IMPORTED uint32_t GetFileType(Handle file);
IMPORTED int GetFileSizeEx(Handle file, int64_t *size);
IMPORTED int SetFilePointerEx(Handle file, int64_t distance, int64_t *position, uint32_t origin);
IMPORTED int ReadFile(Handle file, void *data, uint32_t size, uint32_t *count, Overlapped *request);
IMPORTED int WriteFile(Handle file, const void *data, uint32_t length, uint32_t *count,
                       Overlapped *request);
IMPORTED int GetNamedPipeInfo(Handle pipe, uint32_t *flags, uint32_t *output_size,
                              uint32_t *input_size, uint32_t *instances);
IMPORTED int GetConsoleMode(Handle console, uint32_t *mode);
IMPORTED int ReadConsoleW(Handle console, wchar_t *text, uint32_t room, uint32_t *count,
                          void *control);
IMPORTED int WriteConsoleW(Handle console, const wchar_t *text, uint32_t length, uint32_t *count,
                           void *reserved);

// Files.

typedef struct __attribute__((packed, aligned(4))) {
    uint32_t attributes;
    uint64_t created, accessed, written;
    uint32_t volume, size_high, size_low, links, index_high, index_low;
} FileInformation;

#define INVALID_FILE_ATTRIBUTES UINT32_MAX
enum {
    FILE_ATTRIBUTE_DIRECTORY = 0x10,
    FILE_ATTRIBUTE_NORMAL = 0x80,
    FILE_ATTRIBUTE_REPARSE_POINT = 0x400,
    VOLUME_NAME_NT = 2,
};

IMPORTED uint32_t GetFullPathNameW(const wchar_t *path, uint32_t room, wchar_t *full,
                                   wchar_t **last);
IMPORTED uint32_t GetFinalPathNameByHandleW(Handle file, wchar_t *path, uint32_t room,
                                            uint32_t flags);
IMPORTED uint32_t GetFileAttributesW(const wchar_t *path);
IMPORTED int GetFileInformationByHandle(Handle file, FileInformation *information);
IMPORTED int SetEndOfFile(Handle file);
IMPORTED int DeviceIoControl(Handle file, uint32_t code, void *input, uint32_t input_size,
                             void *output, uint32_t output_size, uint32_t *count,
                             Overlapped *request);

// Child processes, and the pipes to them.

typedef struct {
    uint32_t size;
    void *descriptor;
    int is_inherited;
} SecurityAttributes;

typedef struct {
    uint32_t size;
    wchar_t *reserved, *desktop, *title;
    uint32_t window[7], flags;
    uint16_t show, reserved_size;
    void *reserved_data;
    Handle streams[3];
    void *attributes;
} StartupInformation; // STARTUPINFOEXW

typedef struct {
    Handle process, thread;
    uint32_t process_id, thread_id;
} ProcessInformation;

#define GENERIC_READ 0x80000000u
enum {
    GENERIC_WRITE = 0x40000000,
    OPEN_EXISTING = 3,
    PIPE_ACCESS_INBOUND = 1,
    PIPE_ACCESS_OUTBOUND = 2,
    PIPE_REJECT_REMOTE_CLIENTS = 8,
    FILE_FLAG_FIRST_PIPE_INSTANCE = 0x80000,
    FILE_FLAG_OVERLAPPED = 0x40000000,
    STARTF_USESTDHANDLES = 0x100,
    CREATE_UNICODE_ENVIRONMENT = 0x400,
    EXTENDED_STARTUPINFO_PRESENT = 0x80000,
    PROC_THREAD_ATTRIBUTE_HANDLE_LIST = 0x20002,
    WAIT_TIMEOUT = 258,
};

IMPORTED Handle CreateNamedPipeW(const wchar_t *name, uint32_t access, uint32_t mode,
                                 uint32_t instances, uint32_t output_size, uint32_t input_size,
                                 uint32_t timeout, SecurityAttributes *security);
IMPORTED Handle CreateFileW(const wchar_t *path, uint32_t access, uint32_t sharing,
                            SecurityAttributes *security, uint32_t disposition, uint32_t flags,
                            Handle model);
IMPORTED Handle CreateEventW(SecurityAttributes *security, int is_manual, int is_set,
                             const wchar_t *name);
IMPORTED int GetOverlappedResult(Handle file, Overlapped *request, uint32_t *count, int waits);
IMPORTED int CancelIoEx(Handle file, Overlapped *request);
IMPORTED uint32_t WaitForMultipleObjects(uint32_t count, const Handle *objects, int needs_all,
                                         uint32_t milliseconds);
IMPORTED int InitializeProcThreadAttributeList(void *list, uint32_t count, uint32_t flags,
                                               size_t *size);
IMPORTED int UpdateProcThreadAttribute(void *list, uint32_t flags, uintptr_t attribute, void *value,
                                       size_t size, void *previous, size_t *previous_size);
IMPORTED void DeleteProcThreadAttributeList(void *list);
IMPORTED int CreateProcessW(const wchar_t *program, wchar_t *line, SecurityAttributes *of_process,
                            SecurityAttributes *of_thread, int inherits_handles, uint32_t flags,
                            void *environment, const wchar_t *folder, StartupInformation *startup,
                            ProcessInformation *started);
IMPORTED int GetExitCodeProcess(Handle process, uint32_t *status);

// Unwinding.

typedef struct __attribute__((aligned(16))) {
    uint64_t before[31], instruction, after[122];
} Registers; // CONTEXT

typedef struct {
    uint32_t start, end, details; // As distances from the start of the image.
} UnwindEntry;

IMPORTED void RtlCaptureContext(Registers *registers);
IMPORTED const UnwindEntry *RtlLookupFunctionEntry(uint64_t address, uint64_t *image,
                                                   void *history);
IMPORTED void *RtlVirtualUnwind(uint32_t handler_kind, uint64_t image, uint64_t address,
                                const UnwindEntry *function, Registers *registers,
                                void **handler_data, uint64_t *frame, void *saved);
