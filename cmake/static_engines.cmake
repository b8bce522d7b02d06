# Loading the engines' shared libraries takes longer than solving a small model, so this points their targets at
# Debian's archives. Where one is missing they stay as pkg-config has them, and only time is lost.
option(MINLPD_STATIC_ENGINES "Link Ipopt, Cbc and their libraries statically" ON)

function(minlp_link_engines_statically)
  set(ipopt libipopt.a libdmumps_seq.a libmumps_common_seq.a libpord_seq.a libmpiseq_seq.a libesmumps-7.0.so
            libscotch-7.0.so)
  set(cbc libCbcSolver.a libCbc.a libCgl.a libOsiClp.a libClpSolver.a libClp.a libOsi.a libCoinUtils.a libbz2.so libz.so)
  set(algebra libopenblas.a libgfortran.a libquadmath.a)
  foreach(group ipopt cbc algebra)
    foreach(file ${${group}})
      find_library(found_${file} ${file} HINTS ${CMAKE_CXX_IMPLICIT_LINK_DIRECTORIES} PATH_SUFFIXES openblas-serial
                   NO_CACHE)
      if(NOT found_${file})
        message(STATUS "No ${file}: the programs use the engines' shared libraries, and start more slowly")
        return()
      endif()
      list(APPEND ${group}_paths ${found_${file}})
    endforeach()
  endforeach()
  pkg_check_modules(IPOPT REQUIRED IMPORTED_TARGET ipopt)
  pkg_check_modules(CBC REQUIRED IMPORTED_TARGET cbc)
  set_property(TARGET PkgConfig::IPOPT PROPERTY INTERFACE_LINK_LIBRARIES ${ipopt_paths} ${algebra_paths})
  set_property(TARGET PkgConfig::CBC PROPERTY INTERFACE_LINK_LIBRARIES ${cbc_paths} ${algebra_paths})
  set(engines_are_static ON PARENT_SCOPE)
endfunction()

# Does the same for the other C++ libraries of one program, and for the C++ runtime. No shared library may then use that
# runtime, and the sanitizers need it shared.
function(minlp_link_runtime_statically program)
  if(NOT engines_are_static OR CMAKE_CXX_FLAGS MATCHES "-fsanitize" OR NOT CMAKE_CXX_COMPILER_ID STREQUAL "GNU")
    return()
  endif()
  foreach(name pugixml bliss gmp stdc++)
    find_library(${name}_archive lib${name}.a HINTS ${CMAKE_CXX_IMPLICIT_LINK_DIRECTORIES} NO_CACHE)
    if(NOT ${name}_archive)
      return()
    endif()
  endforeach()
  # Whole, because they come before their users on the command line. Their shared forms are then not needed.
  target_link_libraries(${program} PRIVATE "$<LINK_LIBRARY:WHOLE_ARCHIVE,${pugixml_archive},${bliss_archive}>"
                        ${gmp_archive})
  target_link_options(${program} PRIVATE -static-libstdc++ -static-libgcc)
endfunction()

if(MINLPD_STATIC_ENGINES)
  minlp_link_engines_statically()
endif()
