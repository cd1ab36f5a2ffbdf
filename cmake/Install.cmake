# The installed tree, which works wherever it is moved, and the .deb.
include(CMakePackageConfigHelpers)

get_property(modules GLOBAL PROPERTY IMP_MODULES)
set(package_dir "${CMAKE_INSTALL_LIBDIR}/cmake/imp")

# One export a module, so that a user of the codec loads no other's dependencies.
foreach(module IN LISTS modules)
  install(TARGETS imp_${module} EXPORT imp-${module}-targets)
  install(EXPORT imp-${module}-targets NAMESPACE imp:: DESTINATION "${package_dir}")
  install(DIRECTORY libimp/include/imp/${module} DESTINATION "${CMAKE_INSTALL_INCLUDEDIR}/imp")
endforeach()
install(FILES libimp/include/imp/imp.h libimp/include/imp/imp_words.h libimp/include/imp/version.h
  DESTINATION "${CMAKE_INSTALL_INCLUDEDIR}/imp")

configure_file(cmake/imp-config.cmake.in imp-config.cmake @ONLY)
write_basic_package_version_file(imp-config-version.cmake COMPATIBILITY AnyNewerVersion)
install(FILES "${PROJECT_BINARY_DIR}/imp-config.cmake" "${PROJECT_BINARY_DIR}/imp-config-version.cmake"
  DESTINATION "${package_dir}")

file(RELATIVE_PATH pc_to_prefix "${CMAKE_INSTALL_FULL_LIBDIR}/pkgconfig" "${CMAKE_INSTALL_PREFIX}")
function(imp_install_pkg_config name description requires libs)
  configure_file(cmake/libimp.pc.in ${name}.pc @ONLY)
  install(FILES "${PROJECT_BINARY_DIR}/${name}.pc" DESTINATION "${CMAKE_INSTALL_LIBDIR}/pkgconfig")
endfunction()
imp_install_pkg_config(libimp "the C API, codec, messages, analysis and link state machines" ""
  "-limp_link -limp_analysis -limp_host -limp_message -limp_codec -l${imp_cxx_library} -lm")
if(NOT IMP_CODEC_ONLY)
  if(IMP_PORTABLE AND CMAKE_SYSTEM_NAME STREQUAL "Linux")
    set(bsd " -lbsd")
  endif()
  imp_install_pkg_config(libimp-net "captures and Asio links" "libimp protobuf zlib"
    "-limp_net -limp_replay -limp_config -limp_capture -lpcap${bsd} -pthread")
endif()

install(DIRECTORY proto DESTINATION "${CMAKE_INSTALL_DATADIR}/imp")
install(FILES tools/wireshark/imp1822.lua DESTINATION "${CMAKE_INSTALL_DATADIR}/imp/wireshark")
install(FILES README.md LICENSE DESTINATION "${CMAKE_INSTALL_DATADIR}/doc/libimp")
install(DIRECTORY docs DESTINATION "${CMAKE_INSTALL_DATADIR}/doc/libimp" PATTERN ".*" EXCLUDE)

# What is compiled or linked in asks for its notice to go with it.
set(noticed ${imp_linked_packages})
if(IMP_SIMD)
  list(APPEND noticed libhwy-dev)
endif()
if(IMP_TOOLS)
  list(APPEND noticed libcli11-dev libfmt-dev)
endif()
foreach(package IN LISTS noticed)
  install(FILES "/usr/share/doc/${package}/copyright" RENAME ${package}.copyright OPTIONAL
    DESTINATION "${CMAKE_INSTALL_DATADIR}/doc/libimp")
endforeach()

if(IMP_TOOLS)
  install(TARGETS imptool)
  install(FILES tools/imptool/completion.bash RENAME imptool
    DESTINATION "${CMAKE_INSTALL_DATADIR}/bash-completion/completions")
  if(NOT CMAKE_CROSSCOMPILING)
    install(FILES "${PROJECT_BINARY_DIR}/imptool.1" DESTINATION "${CMAKE_INSTALL_MANDIR}/man1")
  endif()
endif()

if(PROJECT_IS_TOP_LEVEL)
  set(CPACK_GENERATOR DEB)
  set(CPACK_PACKAGE_NAME libimp)
  set(CPACK_PACKAGE_CONTACT "The libimp authors")
  set(CPACK_STRIP_FILES ON)
  set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
  set(CPACK_DEBIAN_PACKAGE_SECTION net)
  set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
  set(CPACK_DEBIAN_PACKAGE_DESCRIPTION "A C and C++ library, and the imptool command.")
  # imptool does not need these; a program that links imp::capture or imp::net does.
  set(CPACK_DEBIAN_PACKAGE_RECOMMENDS "libboost-dev, libpcap-dev, libprotobuf-dev, zlib1g-dev")
  include(CPack)
endif()
