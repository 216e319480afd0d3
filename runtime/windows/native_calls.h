// As much of ntdll.dll as the runtime uses. Only this interface opens a name within an open folder.
// Functions and constants have Microsoft's names.
#pragma once

#include "system_calls.h"

// Negative if it is a failure.
typedef int32_t NativeStatus;

enum {
    STATUS_NO_MORE_FILES = (NativeStatus)0x80000006,
    STATUS_NOT_IMPLEMENTED = (NativeStatus)0xC0000002,
    STATUS_INVALID_INFO_CLASS = (NativeStatus)0xC0000003,
    STATUS_INVALID_PARAMETER = (NativeStatus)0xC000000D,
    STATUS_NO_SUCH_FILE = (NativeStatus)0xC000000F,
    STATUS_INVALID_DEVICE_REQUEST = (NativeStatus)0xC0000010,
    STATUS_DELETE_PENDING = (NativeStatus)0xC0000056,
    STATUS_FILE_IS_A_DIRECTORY = (NativeStatus)0xC00000BA,
    STATUS_NOT_SUPPORTED = (NativeStatus)0xC00000BB,
};

typedef struct {
    uint16_t size, capacity; // In bytes.
    const wchar_t *text;
} NativeText;

typedef struct {
    uint32_t size;
    Handle folder;
    const NativeText *name;
    uint32_t flags;
    const void *security, *quality;
} ObjectAttributes;

typedef struct {
    uintptr_t status, information;
} StatusBlock;

enum {
    OBJ_CASE_INSENSITIVE = 0x40,
    FILE_SHARE_ALL = 7,
    FILE_OPEN = 1,
    FILE_CREATE = 2,
    FILE_OPEN_IF = 3
};

// Kinds of access.
enum {
    FILE_LIST_DIRECTORY = 1,
    FILE_WRITE_DATA = 2,
    FILE_TRAVERSE = 0x20,
    FILE_READ_ATTRIBUTES = 0x80,
    DELETE = 0x10000,
    SYNCHRONIZE = 0x100000,
    FILE_GENERIC_READ = 0x120089,
    FILE_GENERIC_WRITE = 0x120116,
    FILE_ALL_ACCESS = 0x1F01FF,
};

// Options of opening.
enum {
    FILE_DIRECTORY_FILE = 1,
    FILE_SYNCHRONOUS_IO_NONALERT = 0x20,
    FILE_NON_DIRECTORY_FILE = 0x40,
    FILE_OPEN_REPARSE_POINT = 0x200000,
};

typedef enum {
    FileRenameInformation = 10,
    FileNamesInformation = 12,
    FileDispositionInformation = 13,
    FileAttributeTagInformation = 35,
    FileDispositionInformationEx = 64,
    FileRenameInformationEx = 65,
} InformationClass;

enum {
    FILE_DISPOSITION_DELETE = 1,
    FILE_DISPOSITION_POSIX_SEMANTICS = 2,
    FILE_DISPOSITION_IGNORE_READONLY_ATTRIBUTE = 0x10,
    FILE_RENAME_REPLACE_IF_EXISTS = 1,
    FILE_RENAME_POSIX_SEMANTICS = 2,
    FILE_RENAME_IGNORE_READONLY_ATTRIBUTE = 0x40,
};

IMPORTED NativeStatus NtCreateFile(Handle *file, uint32_t access, const ObjectAttributes *object,
                                   StatusBlock *result, const int64_t *size, uint32_t attributes,
                                   uint32_t sharing, uint32_t disposition, uint32_t options,
                                   void *extended, uint32_t extended_size);
IMPORTED NativeStatus NtQueryInformationFile(Handle file, StatusBlock *result, void *data,
                                             uint32_t size, InformationClass kind);
IMPORTED NativeStatus NtSetInformationFile(Handle file, StatusBlock *result, const void *data,
                                           uint32_t size, InformationClass kind);
IMPORTED NativeStatus NtQueryDirectoryFile(Handle folder, Handle event, void *routine,
                                           void *context, StatusBlock *result, void *data,
                                           uint32_t size, InformationClass kind, uint8_t only_one,
                                           const NativeText *pattern, uint8_t restarts);
IMPORTED uint32_t RtlNtStatusToDosError(NativeStatus status);

// Who may use a file.

typedef struct {
    uint8_t revision, reserved;
    uint16_t control;
    void *owner, *group, *audits, *permissions;
} SecurityDescriptor;

#define CURRENT_EFFECTIVE_TOKEN ((Handle)(intptr_t)-6)
enum { TokenUser = 1, ACL_REVISION = 2, SE_DACL_PRESENT = 4, SE_DACL_PROTECTED = 0x1000 };

IMPORTED NativeStatus NtQueryInformationToken(Handle token, int kind, void *data, uint32_t size,
                                              uint32_t *needed);
IMPORTED NativeStatus RtlCreateAcl(void *list, uint32_t size, uint32_t revision);
IMPORTED NativeStatus RtlAddAccessAllowedAce(void *list, uint32_t revision, uint32_t access,
                                             void *user);
