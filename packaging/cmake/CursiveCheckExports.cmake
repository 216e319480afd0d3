# A script that follows each build. A library with no export builds well, but leaves nothing for C.
if(NOT EXISTS "${HEADER}")
    message(FATAL_ERROR "The Cursive library ${NAME} has nothing for C to call. Mark a public "
        "procedure with [[export(\"C\")]].")
endif()
