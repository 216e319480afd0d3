# find_package(Cursive) gives the compiler, as Cursive::cursive and CURSIVE_EXECUTABLE, and
#
#   cursive_add_library(NAME [STATIC|SHARED] PATH folder [ASSEMBLY name])
#
# The compiler says what it will write (`--emit=plan`) and what it has read (`--emit=depfile`), so
# nothing here knows the layout of a project or of its outputs.

if(CMAKE_VERSION VERSION_LESS 3.21)
    set(Cursive_FOUND FALSE)
    set(Cursive_NOT_FOUND_MESSAGE "Cursive needs CMake 3.21 or later.")
    return()
endif()
cmake_policy(VERSION 3.21...3.25)

# The compiler is found from this file, so an installed copy can be moved.
file(REAL_PATH "${CMAKE_CURRENT_LIST_DIR}" CURSIVE_EXECUTABLE)
get_filename_component(CURSIVE_EXECUTABLE "${CURSIVE_EXECUTABLE}/../../../bin/cursive" ABSOLUTE)
if(NOT EXISTS "${CURSIVE_EXECUTABLE}")
    set(Cursive_FOUND FALSE)
    set(Cursive_NOT_FOUND_MESSAGE "The compiler is missing from ${CURSIVE_EXECUTABLE}.")
    return()
endif()
set_property(GLOBAL PROPERTY _CURSIVE_EXECUTABLE "${CURSIVE_EXECUTABLE}")
if(NOT TARGET Cursive::cursive)
    add_executable(Cursive::cursive IMPORTED)
    set_target_properties(Cursive::cursive PROPERTIES IMPORTED_LOCATION "${CURSIVE_EXECUTABLE}")
endif()

# Sets `result` to the options that choose the machine that CMake is building for.
function(_cursive_target_options result)
    string(TOLOWER "${CMAKE_SYSTEM_NAME} ${CMAKE_SYSTEM_PROCESSOR}" machine)
    if(NOT CMAKE_CROSSCOMPILING)
        set(${result} "" PARENT_SCOPE)
    elseif(machine MATCHES "^linux (x86_64|amd64)$")
        set(${result} --target x86_64-linux-gnu PARENT_SCOPE)
    elseif(machine MATCHES "^linux (aarch64|arm64)$")
        set(${result} --target aarch64-linux-gnu PARENT_SCOPE)
    elseif(machine MATCHES "^windows (x86_64|amd64|x64|)$")
        set(${result} --target x86_64-pc-windows-msvc PARENT_SCOPE)
    else()
        message(FATAL_ERROR
            "Cursive has no target for CMAKE_SYSTEM_NAME `${CMAKE_SYSTEM_NAME}` with "
            "CMAKE_SYSTEM_PROCESSOR `${CMAKE_SYSTEM_PROCESSOR}`. It builds for Linux on x86_64 "
            "and aarch64, and for Windows on x86_64.")
    endif()
endfunction()

# Sets `result` to the array that the plan has under `key`, as a list.
function(_cursive_plan_list result plan key)
    set(items "")
    string(JSON count LENGTH "${plan}" ${key})
    while(count GREATER 0)
        math(EXPR count "${count} - 1")
        string(JSON item GET "${plan}" ${key} ${count})
        list(PREPEND items "${item}")
    endwhile()
    set(${result} "${items}" PARENT_SCOPE)
endfunction()

# Sets `result` to the plan of the build that the other arguments run.
function(_cursive_read_plan result name)
    execute_process(COMMAND ${ARGN} --emit=plan
        RESULT_VARIABLE status OUTPUT_VARIABLE plan ERROR_VARIABLE errors)
    if(NOT status EQUAL 0)
        # CMake fills a line again unless it is indented.
        string(REPLACE "\n" "\n " errors " ${errors}")
        message(FATAL_ERROR "cursive_add_library(${name}) cannot read the project:\n${errors}")
    endif()
    string(JSON header ERROR_VARIABLE is_program GET "${plan}" outputs header)
    if(is_program)
        message(FATAL_ERROR "cursive_add_library(${name}) needs an assembly whose `kind` is "
            "\"library\", and this one is a program.")
    endif()
    _cursive_plan_list(manifests "${plan}" manifests)
    set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${manifests})
    set(${result} "${plan}" PARENT_SCOPE)
endfunction()

# Sets `header`, `static_library`, `shared_library` and `import_library` to their paths in `folder`,
# given a plan that has them in `top`. The plan's paths have no links in them.
function(_cursive_find_outputs plan top folder)
    file(REAL_PATH "${top}" planned_folder)
    foreach(kind header static_library shared_library import_library)
        string(JSON path ERROR_VARIABLE is_absent GET "${plan}" outputs ${kind})
        if(is_absent)
            set(${kind} "" PARENT_SCOPE)
        else()
            file(RELATIVE_PATH path "${planned_folder}" "${path}")
            set(${kind} "${folder}/${path}" PARENT_SCOPE)
        endif()
    endforeach()
endfunction()

# Makes the target NAME_build, which runs the other arguments when an input has changed.
function(_cursive_add_build name plan top)
    # `$<CONFIG>` is empty if there is no build type.
    set(folder "${top}/$<IF:$<BOOL:$<CONFIG>>,$<CONFIG>,Debug>")
    _cursive_find_outputs("${plan}" "${top}" "${folder}")
    string(REGEX REPLACE "\\.[a-z]+$" ".d" depfile "${static_library}")
    # With Make, CMake adds each new depfile to the old ones, so a source that has been removed
    # would stay out of date for ever.
    set(forget "")
    if(CMAKE_GENERATOR MATCHES "Makefiles")
        set(forget COMMAND "${CMAKE_COMMAND}" -E rm -f
            "CMakeFiles/${name}_build.dir/compiler_depend.internal")
    endif()
    add_custom_command(
        OUTPUT "${static_library}"
        BYPRODUCTS "${header}" "${shared_library}" ${import_library}
        COMMAND "${CMAKE_COMMAND}" -E rm -f "${depfile}"
        COMMAND ${ARGN} --out-dir "${folder}" --emit=depfile
            "$<$<CONFIG:Release,RelWithDebInfo,MinSizeRel>:--release>"
        COMMAND "${CMAKE_COMMAND}" "-DNAME=${name}" "-DDEPFILE=${depfile}"
            -P "${CMAKE_CURRENT_FUNCTION_LIST_DIR}/CursiveCheckExports.cmake"
        ${forget}
        DEPFILE "${depfile}"
        COMMENT "Building Cursive library ${name}"
        COMMAND_EXPAND_LISTS VERBATIM)
    add_custom_target(${name}_build ALL DEPENDS "${static_library}")
    add_dependencies(${name} ${name}_build)
endfunction()

# Tells the target where the files of one configuration are. `suffix` ends each property's name.
function(_cursive_locate name kind plan top configuration suffix)
    _cursive_find_outputs("${plan}" "${top}" "${top}/${configuration}")
    string(TOLOWER "${kind}_library" library)
    set_property(TARGET ${name} PROPERTY IMPORTED_LOCATION${suffix} "${${library}}")
    if(kind STREQUAL "SHARED" AND import_library)
        set_property(TARGET ${name} PROPERTY IMPORTED_IMPLIB${suffix} "${import_library}")
    elseif(kind STREQUAL "SHARED")
        cmake_path(GET shared_library FILENAME soname)
        set_property(TARGET ${name} PROPERTY IMPORTED_SONAME${suffix} "${soname}")
    endif()
    # CMake wants a folder of headers to exist before anything is built.
    cmake_path(GET header PARENT_PATH headers)
    file(MAKE_DIRECTORY "${headers}")
    if(suffix)
        set(headers "$<$<CONFIG:${configuration}>:${headers}>")
    endif()
    target_include_directories(${name} INTERFACE "${headers}")
endfunction()

# An archive leaves its C libraries to whatever links it.
function(_cursive_pass_on_libraries name plan)
    _cursive_plan_list(libraries "${plan}" link)
    _cursive_plan_list(folders "${plan}" link_paths)
    if(NOT WIN32)
        list(APPEND libraries m)
        # So that none is taken for a target of the same name.
        list(TRANSFORM libraries PREPEND -l)
    endif()
    set_target_properties(${name} PROPERTIES
        INTERFACE_LINK_LIBRARIES "${libraries}" INTERFACE_LINK_DIRECTORIES "${folders}")
endfunction()

function(cursive_add_library name)
    cmake_parse_arguments(PARSE_ARGV 1 given "STATIC;SHARED" "PATH;ASSEMBLY" "")
    if(NOT DEFINED given_PATH OR DEFINED given_UNPARSED_ARGUMENTS OR given_KEYWORDS_MISSING_VALUES
            OR (given_STATIC AND given_SHARED))
        message(FATAL_ERROR
            "Usage: cursive_add_library(NAME [STATIC|SHARED] PATH folder [ASSEMBLY name])")
    endif()
    set(kind STATIC)
    if(given_SHARED OR (BUILD_SHARED_LIBS AND NOT given_STATIC))
        set(kind SHARED)
    endif()

    get_property(compiler GLOBAL PROPERTY _CURSIVE_EXECUTABLE)
    get_filename_component(project "${given_PATH}" ABSOLUTE)
    _cursive_target_options(options)
    if(DEFINED given_ASSEMBLY)
        list(APPEND options --assembly "${given_ASSEMBLY}")
    endif()
    set(build "${compiler}" build "${project}" ${options})
    set(top "${CMAKE_CURRENT_BINARY_DIR}/${name}_cursive")
    file(MAKE_DIRECTORY "${top}")
    _cursive_read_plan(plan ${name} ${build} --out-dir "${top}")

    add_library(${name} ${kind} IMPORTED GLOBAL)
    _cursive_add_build(${name} "${plan}" "${top}" ${build})
    get_property(has_several GLOBAL PROPERTY GENERATOR_IS_MULTI_CONFIG)
    if(has_several)
        foreach(configuration IN LISTS CMAKE_CONFIGURATION_TYPES)
            string(TOUPPER "_${configuration}" suffix)
            _cursive_locate(${name} ${kind} "${plan}" "${top}" ${configuration} ${suffix})
        endforeach()
    elseif(CMAKE_BUILD_TYPE)
        _cursive_locate(${name} ${kind} "${plan}" "${top}" ${CMAKE_BUILD_TYPE} "")
    else()
        _cursive_locate(${name} ${kind} "${plan}" "${top}" Debug "")
    endif()
    if(kind STREQUAL "STATIC")
        _cursive_pass_on_libraries(${name} "${plan}")
    endif()
endfunction()
