bin_PROGRAMS = heater
heater_LDADD = libthermistor.la
noinst_PROGRAMS = tabulate

lib_LTLIBRARIES = libthermistor.la
libthermistor_la_SOURCES = thermistor.c
nodist_libthermistor_la_SOURCES = table.c
libthermistor_la_LDFLAGS = -no-undefined

table.c: tabulate$(EXEEXT)
	./tabulate >$@
