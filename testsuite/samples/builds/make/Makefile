CFLAGS = -O2 -Wall -Werror

heater: heater.o libthermistor.a
libthermistor.a: thermistor.o table.o
	$(AR) rcs $@ $^
table.c: tabulate
	./tabulate >$@
tabulate: LDLIBS = -lm
