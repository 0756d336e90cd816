CFLAGS = -O2 -Wall

libstepper.a: stepper.o
	$(AR) rcs $@ $^

stepper.o: stepper.h
