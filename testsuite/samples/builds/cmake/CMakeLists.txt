cmake_minimum_required(VERSION 3.16)
project(heater C)

add_executable(tabulate tabulate.c)
target_link_libraries(tabulate m)
add_custom_command(OUTPUT table.c COMMAND tabulate > table.c)

add_library(thermistor thermistor.c table.c)
add_executable(heater heater.c)
target_link_libraries(heater thermistor)
