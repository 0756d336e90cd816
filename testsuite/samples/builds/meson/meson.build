project('heater', 'c')

libm = meson.get_compiler('c').find_library('m')
tabulate = executable('tabulate', 'tabulate.c', dependencies: libm)
table = custom_target('table', output: 'table.c', command: tabulate, capture: true)

thermistor = library('thermistor', 'thermistor.c', table)
executable('heater', 'heater.c', link_with: thermistor)
