cmake_minimum_required(VERSION 3.20)
project(crane_twin)

option(CRANE_TWIN_MESSAGES_ONLY "Build the interfaces alone, as a pip install does on first use" OFF)

find_package(action_msgs REQUIRED)
find_package(ament_cmake REQUIRED)
find_package(builtin_interfaces REQUIRED)
find_package(rosidl_default_generators REQUIRED)
find_package(std_msgs REQUIRED)

# The ROS 2 wheels on PyPI export include folders of the machine that built them.
foreach(package action_msgs builtin_interfaces service_msgs std_msgs unique_identifier_msgs)
  set(target ${package}::${package}__rosidl_generator_py)
  if(TARGET ${target})
    get_target_property(folders ${target} INTERFACE_INCLUDE_DIRECTORIES)
    if(folders MATCHES "^/opt/python/")
      set_target_properties(${target} PROPERTIES INTERFACE_INCLUDE_DIRECTORIES "")
    endif()
  endif()
endforeach()

if(CRANE_TWIN_MESSAGES_ONLY)
  # Python does not use the C++ type support, which is the slowest to compile.
  list(FILTER AMENT_EXTENSIONS_rosidl_generate_idl_interfaces EXCLUDE REGEX "_cpp:")
endif()

file(GLOB interfaces CONFIGURE_DEPENDS RELATIVE "${PROJECT_SOURCE_DIR}"
  msg/*.msg srv/*.srv action/*.action)
rosidl_generate_interfaces(${PROJECT_NAME} ${interfaces}
  DEPENDENCIES action_msgs builtin_interfaces std_msgs)
ament_export_dependencies(rosidl_default_runtime)

if(CRANE_TWIN_MESSAGES_ONLY)
  return()
endif()

# The interfaces have installed a Python package of this name, and ament_python_install_package
# refuses a second (ros2/rosidl_python#141). So the sources are laid over the first.
find_package(ament_cmake_python REQUIRED)
ament_get_python_install_dir(python_dir)
install(DIRECTORY crane_twin/ DESTINATION "${python_dir}/crane_twin"
  PATTERN "__pycache__" EXCLUDE PATTERN "*.pyc" EXCLUDE)
install(DIRECTORY config launch DESTINATION share/${PROJECT_NAME}
  PATTERN "__pycache__" EXCLUDE PATTERN "*.pyc" EXCLUDE)
# For compiling the messages where ROS 2 is found but this workspace is not sourced.
install(FILES CMakeLists.txt DESTINATION share/${PROJECT_NAME})

# Install an executable that runs `prelude` and a module's main() into each remaining argument.
function(install_main name module prelude)
  set(script "${PROJECT_BINARY_DIR}/scripts/${name}")
  file(GENERATE OUTPUT "${script}"
    CONTENT "#!${Python3_EXECUTABLE}\n${prelude}from ${module} import main\n\nraise SystemExit(main())\n"
    FILE_PERMISSIONS
      OWNER_READ OWNER_WRITE OWNER_EXECUTE GROUP_READ GROUP_EXECUTE WORLD_READ WORLD_EXECUTE)
  foreach(destination ${ARGN})
    install(PROGRAMS "${script}" DESTINATION ${destination})
  endforeach()
endfunction()

install_main(crane-twin crane_twin.cli.main "" bin lib/${PROJECT_NAME})
# Ctrl-C under `ros2 launch` also reaches nodes that are still importing.
set(quiet_start "import os, signal\nsignal.signal(signal.SIGINT, lambda *_: os._exit(0))\n")
file(GLOB nodes CONFIGURE_DEPENDS crane_twin/ros/nodes/[a-z]*.py)
foreach(node ${nodes})
  cmake_path(GET node STEM name)
  install_main(${name} crane_twin.ros.nodes.${name} "${quiet_start}" lib/${PROJECT_NAME})
endforeach()

if(BUILD_TESTING)
  find_package(ament_cmake_pytest REQUIRED)
  # Run from the build folder, so that the tests import the installed package.
  ament_add_pytest_test(pytest test TIMEOUT 1800 WORKING_DIRECTORY "${PROJECT_BINARY_DIR}"
    ENV ROS_AUTOMATIC_DISCOVERY_RANGE=LOCALHOST)
endif()

ament_package()
