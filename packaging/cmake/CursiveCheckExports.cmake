# A script that follows each build. A library with no export builds well, but makes no archive, and
# so no depfile beside one. The archive itself may be left from an earlier build.
if(NOT EXISTS "${DEPFILE}")
    message(FATAL_ERROR "The Cursive library ${NAME} has nothing for C to call. Mark a public "
        "procedure with [[export(\"C\")]].")
endif()
